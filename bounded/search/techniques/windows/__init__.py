"""The technique `windows`."""
