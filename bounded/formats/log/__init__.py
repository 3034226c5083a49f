"""Recorded runs in CSV."""
