"""Strategies in JSON."""
