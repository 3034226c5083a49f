"""What a goal asks of a machine, as a problem for the encoders."""
