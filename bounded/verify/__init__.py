"""Judges machines and certificates by the definitions.

Nothing here solves a game or runs a SAT solver, and nothing is imported from the code that does:
the little that both need, such as components of a graph, is written a second time on purpose.
"""
