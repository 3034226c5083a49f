"""Parity games in PGSolver's format."""
