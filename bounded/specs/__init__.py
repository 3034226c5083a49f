"""What the user asks: a game or signals, an objective, and a question about them."""
