"""A plant beside the monitors of some formulas, as decision diagrams. No state of either is listed."""
