"""Prefixes, moves and steps as users type them."""
