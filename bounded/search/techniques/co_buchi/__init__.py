"""The technique `co_buchi`."""
