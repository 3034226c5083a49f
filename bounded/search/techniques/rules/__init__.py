"""The technique `rules`."""
