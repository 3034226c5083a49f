"""The technique `cliques`."""
