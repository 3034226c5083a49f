"""The exact search on windows of a symbolic game.

Forbidding cycles one by one suits windows with few of them, and annotations the others, so both run. The first has a
heavy tail, so the second tries the moves in the opposite order and also starts with single cycles if the annotation is
large. Beside them runs a search for machines that ignore the inputs. Those are simpler, and far easier to find.
"""

import contextlib
import functools
import math
from typing import Any

from attrs import evolve

from bounded.runtime import effort
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.state import Evidence, PhysicsSearch, Search
from bounded.search.technique import Technique, is_tuned
from bounded.search.techniques.compromise import end_unproved
from bounded.search.techniques.symbolic.solving import solve_with_physics
from bounded.search.techniques.windows.positions import Positions
from bounded.search.techniques.windows.pumping import pumping_bounds
from bounded.search.techniques.windows.view import TooLarge, WindowView
from bounded.search.tuning import Tuning

_EAGER_CLAUSES = 1_000_000
_SMALL_WINDOW = 30_000  # steps
_LAST_TRY = 2_000_000  # effort


def _applies(search: Search) -> bool:
    return is_tuned(search) and solve_with_physics.takes_part(search)


def _has_symbolic_machine(search: Search) -> bool:
    known, method = search.known, search.method
    has_game = search.regions is not None and (known.symbolic_evidence is not None or not method.certify)
    return has_game and (known.machine is not None or method.max_states is not None or method.may_add_timers)


@Technique("windows", PhysicsSearch, share=5, applies=_applies, ready=_has_symbolic_machine, lists=False)
def list_positions(search: PhysicsSearch) -> Positions:
    """They leave out the preferences that do not fit, since a lower bound must hold without those. The strands that
    only seek machines keep to all."""
    assert search.regions
    search.regions.confirm()
    game, eager = search.symbolic.game, evolve(search.tuning, eager_clauses=_EAGER_CLAUSES, patience=1)
    positions = Positions(game, search.regions.for_the_goal_alone())
    wished = positions if positions.checked is search.regions else Positions(game, search.regions)

    def beside(view: WindowView, share: float) -> None:
        """Annotations pay on small windows only."""
        search.scheduler.start(
            lambda: _try_sizes(search, view, eager), UPPER, lambda: share if view.steps < _SMALL_WINDOW else 1
        )

    beside(WindowView(wished, wished.observed, backwards=True), 1 if wished is positions else 4)
    if wished.state != wished.observed:
        beside(WindowView(wished, wished.state), 6)
    search.scheduler.start(
        lambda: _pump(search, positions),
        LOWER,
        lambda: 8,
        ready=lambda: search.known.machine is not None and search.known.lower >= search.tuning.cliques_from,
    )
    return positions


def _prove(search: PhysicsSearch, positions: Positions, size: int, evidence: Evidence | None) -> None:
    from bounded.search.techniques.windows.evidence import exactness

    def with_strategies() -> dict[str, Any]:
        assert evidence
        refutation = evidence()
        if exactness not in search.notes:
            search.notes[exactness] = exactness(search.symbolic, positions.checked)
        refutation["window"]["strategies"] = search.notes[exactness]
        return refutation

    search.prove(size, with_strategies if evidence and search.known.machine else None)  # its certificate needs one


def _pump(search: PhysicsSearch, positions: Positions) -> None:
    from bounded.search.techniques.windows.evidence import pumping_refutation

    assert search.known.machine
    for pumping in pumping_bounds(positions, 2 * search.known.machine.states + 2):
        if pumping.bound > search.known.lower:
            _prove(search, positions, pumping.bound - 1, functools.partial(pumping_refutation, pumping))


@Technique("windows", PhysicsSearch, LOWER, 4, _applies, ready=list_positions.has_ended, lists=False, certified=True)
def decide_on_windows(search: PhysicsSearch) -> None:
    positions = list_positions.outcome(search)
    _try_sizes(search, WindowView(positions, positions.observed), evolve(search.tuning, patience=math.inf))


def suffice(search: Search) -> bool:
    """Whether the search on windows is under way, and can settle the question alone."""
    is_under_way = list_positions.has_ended(search) and not decide_on_windows.has_ended(search)
    asks_more = search.question.overridable or search.question.goal.best_summary_at_start
    return is_under_way and not (search.method.certify or asks_more)


def _end_soon(search: Search) -> None:
    """After the strategy's machines, and once the other techniques have had as much effort again."""
    enough, upper = 2 * search.scheduler.spent + _LAST_TRY, functools.partial(search.known.upper, search.method)
    search.scheduler.start(
        lambda: search.pass_over(int(upper()) - 1),
        ready=lambda: solve_with_physics.has_ended(search) and search.scheduler.spent >= enough and upper() < math.inf,
    )
    end_unproved(search)


def _try_sizes(search: PhysicsSearch, view: WindowView, tuning: Tuning) -> None:
    positions, size = view.positions, search.known.lower
    sees_all, is_unguided = view.sight == positions.observed, positions.checked is not search.regions
    is_exact = sees_all and not positions.checked.guide

    def least() -> int:
        """A size that was passed over still needs its proof."""
        return search.known.lower if is_exact else search.lower

    def is_open(size: int) -> bool:
        return least() <= size < search.known.upper(search.method)

    with contextlib.suppress(TooLarge):
        while is_open(size := max(size, least())):
            attempt = functools.partial(
                decide, view, size, search.proving_solver if is_exact else search.solver, tuning
            )
            outcome = effort.as_long_as(lambda _, size=size: is_open(size), attempt)  # type: ignore[misc]
            if isinstance(outcome, Refuted):
                if is_exact:
                    _prove(search, positions, size, outcome.evidence)
                elif sees_all:
                    search.pass_over(size)
            elif outcome and is_unguided and not search.judge(search.regions).ruling(outcome).holds:
                _end_soon(search)  # it ignores a preference that is set aside, so no higher bound holds without that
                return
            elif outcome:
                search.offer(outcome, search.regions)
            size += 1
