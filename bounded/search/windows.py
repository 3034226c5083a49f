"""The exact search on windows of a symbolic game. Its refutations have no rules, so they count in no certificate.

Forbidding cycles one by one suits windows with few of them, and annotations the others, so both run. Beside them runs
a search for machines that ignore the inputs. Those are simpler, and far easier to find.
"""

import contextlib
import functools

from attrs import evolve

from bounded.runtime import effort
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.search.exact import Refuted, decide
from bounded.search.state import Search
from bounded.search.tuning import Tuning
from bounded.search.views.window import Positions, TooLarge, WindowView

_EAGER_CLAUSES = 4_000_000


def search_on_windows(search: Search) -> None:
    assert search.regions
    search.regions.confirm()
    positions = Positions(search.regions)
    blind, whole = positions.state, positions.observed
    lazy, eager = search.tuning, evolve(search.tuning, eager_clauses=_EAGER_CLAUSES)
    search.windows_suffice = not (search.method.certify or search.question.overridable)
    side = UPPER if search.method.certify else LOWER

    def exactly() -> None:
        _try_sizes(search, positions, whole, lazy)
        search.windows_suffice = False

    search.scheduler.start(exactly, side, 5)
    search.scheduler.start(lambda: _try_sizes(search, positions, whole, eager), side, 1)
    if blind != whole:
        search.scheduler.start(lambda: _try_sizes(search, positions, blind, eager), UPPER, 3)


def _try_sizes(search: Search, positions: Positions, sight: int, tuning: Tuning) -> None:
    view, size = WindowView(positions, sight), search.known.lower
    with contextlib.suppress(TooLarge):
        while search.is_open(size):
            attempt = functools.partial(decide, view, size, search.solver, tuning)
            outcome = effort.as_long_as(lambda _, size=size: search.is_open(size), attempt)  # type: ignore[misc]
            if isinstance(outcome, Refuted):
                if sight == positions.observed:
                    search.refute(size, None)
            elif outcome:
                search.offer(outcome, positions.checked.verified)
            size = max(size + 1, search.known.lower)
