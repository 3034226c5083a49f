"""All that a "Proved", a "Holds" or a shown machine rests on: `judge.py` and `certificate.py`, and what they use.

Nothing here solves a game, translates a formula or runs a SAT solver. Automata, regions and strategies come from
outside, and are checked before anything rests on them. The formulas, the specifications, the diagrams and the symbolic
product are shared with the solvers, and so are trusted; no fixpoint is.
"""
