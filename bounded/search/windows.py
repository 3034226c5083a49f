"""The exact search on windows of a symbolic game. Its refutations have no rules, so they count in no certificate."""

import contextlib

from bounded.runtime.scheduler import UPPER
from bounded.search.sizes import try_each_size, try_larger_sizes
from bounded.search.state import Search
from bounded.search.views.window import Positions, TooLarge, WindowView


def search_on_windows(search: Search) -> None:
    assert search.regions
    checked = search.regions
    checked.confirm()
    positions = Positions(checked)

    def larger() -> None:
        with contextlib.suppress(TooLarge):
            try_larger_sizes(search, WindowView(positions), checked.verified)

    search.scheduler.start(larger, UPPER, weight=1)
    with contextlib.suppress(TooLarge):
        try_each_size(search, WindowView(positions), checked.verified, search.solver)
