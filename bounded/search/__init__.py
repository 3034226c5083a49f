"""The search for a least machine: its techniques, their schedule, and the processes that run them."""
