"""Judges with sets of states held as BDDs."""
