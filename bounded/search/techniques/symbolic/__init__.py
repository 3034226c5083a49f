"""The technique `symbolic`."""
