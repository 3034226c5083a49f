"""Evidence and explanations, read off a solved game: for the checker, and for people."""
