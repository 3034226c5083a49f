"""The two formats of the GR(1) tool slugs."""
