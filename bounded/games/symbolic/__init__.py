"""The symbolic path: games on a product that is kept as decision diagrams."""
