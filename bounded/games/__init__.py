"""The explicit path: the extended game, its values and summaries, and a strategy for each goal."""
