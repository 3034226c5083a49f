"""Solving games. `solved.py` says what any solved game can answer, and each path has a folder."""
