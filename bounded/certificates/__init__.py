"""Gathers the evidence for a claim, and writes it."""
