"""Formulas, their robust values, and the plain LTL thresholds of those values."""
