"""A machine in play: simulating it, and following a log."""
