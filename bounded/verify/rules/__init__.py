"""Judges a lower bound: the rules that its clauses follow, and the proof that they clash."""
