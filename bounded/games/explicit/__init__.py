"""The explicit path: the extended game in arrays, its values and summaries, and a strategy for each goal."""
