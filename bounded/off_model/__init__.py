"""Makes a plant's machine one function on all observations in range, also on those that its model rules out."""
