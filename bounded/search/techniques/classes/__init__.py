"""The technique `classes`."""
