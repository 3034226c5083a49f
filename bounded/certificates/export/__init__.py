"""The files of `--export`: a claim, restated as problems that outside tools decide."""
