"""The plant language: from text to a compiled model."""
