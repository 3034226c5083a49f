"""The search for a least machine: its techniques, and the planner that picks them."""
