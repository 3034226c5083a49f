"""A first machine: the strategy of the solved game, with compatible states merged.

The strategy meets the goal by the construction of the explicit path, and merging changes it only where it was
unspecified. So there is always an upper bound, and the search over sizes ends.
"""

from bounded.search.state import Search


def offer_strategy(search: Search) -> None:
    search.offer_explicit(search.game.solved.machine(search.question), search.verify_on_game)
