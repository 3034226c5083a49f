"""Constraints on a machine of a given size, over plain integer graphs. Not a public interface."""
