"""The benchmark: each suite prints a table, with its peer measured in the same run."""
