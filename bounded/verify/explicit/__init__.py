"""Judges on the extended game, node by node."""
