"""Circuits in ASCII and binary AIGER."""
