"""Finite-state strategies: their two forms, and merging their states."""
