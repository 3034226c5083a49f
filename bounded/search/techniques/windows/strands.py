"""The exact search on windows of a symbolic game. Its refutations have no rules, so they count in no certificate.

Forbidding cycles one by one suits windows with few of them, and annotations the others, so both run. The first has a
heavy tail, so the second tries the moves in the opposite order and also starts with single cycles if the annotation is
large. Beside them run a search for cliques, and one for machines that ignore the inputs. Those are simpler, and far
easier to find.
"""

import contextlib
import functools
import math

from attrs import evolve

from bounded.runtime import effort
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.state import Search
from bounded.search.techniques.cliques.bounds import ever_wider
from bounded.search.techniques.cliques.turns import turns_of_positions
from bounded.search.techniques.windows.view import Positions, TooLarge, WindowView
from bounded.search.tuning import Tuning

_EAGER_CLAUSES = 1_000_000
_SMALL_WINDOW = 30_000  # steps


def search_on_windows(search: Search) -> None:
    assert search.regions
    search.regions.confirm()
    positions = Positions(search.regions)
    blind, whole = positions.state, positions.observed
    lazy, eager = (
        evolve(search.tuning, patience=math.inf),
        evolve(search.tuning, eager_clauses=_EAGER_CLAUSES, patience=1),
    )
    search.windows_suffice = not (search.method.certify or search.question.overridable)
    side = UPPER if search.method.certify else LOWER

    def exactly() -> None:
        _try_sizes(search, WindowView(positions, whole), lazy)
        search.windows_suffice = False

    def beside(view: WindowView, share: float) -> None:
        """Annotations pay on small windows only."""
        search.scheduler.start(
            lambda: _try_sizes(search, view, eager), UPPER, lambda: share if view.steps < _SMALL_WINDOW else 1
        )

    search.scheduler.start(exactly, side, 4)
    beside(WindowView(positions, whole, backwards=True), 1)
    if blind != whole:
        beside(WindowView(positions, blind), 6)
    if "cliques" in search.tuning.techniques and not search.method.certify:
        search.scheduler.start(
            lambda: _bound_by_cliques(search, positions),
            LOWER,
            0.5,
            ready=lambda: search.known.lower >= search.tuning.cliques_from,
        )


def _bound_by_cliques(search: Search, positions: Positions) -> None:
    for clique in ever_wider(functools.partial(turns_of_positions, positions)):
        if len(clique.situations) > search.known.lower:
            search.refute(len(clique.situations) - 1, None)


def _try_sizes(search: Search, view: WindowView, tuning: Tuning) -> None:
    positions, size = view.positions, search.known.lower
    with contextlib.suppress(TooLarge):
        while search.is_open(size):
            attempt = functools.partial(decide, view, size, search.solver, tuning)
            outcome = effort.as_long_as(lambda _, size=size: search.is_open(size), attempt)  # type: ignore[misc]
            if isinstance(outcome, Refuted):
                if view.sight == positions.observed:
                    search.refute(size, None)
            elif outcome:
                search.offer(outcome, positions.checked.verified)
            size = max(size + 1, search.known.lower)
