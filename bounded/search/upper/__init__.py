"""Techniques that find machines."""
