"""Techniques that rule machines out."""
