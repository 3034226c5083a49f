"""Deciding sizes by SAT: the loops over sizes, one size, and the views of a goal game that the encoders take."""
