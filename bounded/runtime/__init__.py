"""Effort, scheduling, processes and limits. Nothing here knows of games."""
