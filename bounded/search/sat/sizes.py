"""The loops over sizes.

A machine can be padded with states that it never enters. So a refutation of one size rules out all below it, and
a machine found at the least size that is not refuted is a least one.
"""

import functools
import itertools
from collections.abc import Callable

from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.search.sat.one_size import Refuted, Relaxation, decide
from bounded.search.state import Search
from solver_backends.protocol import Solver

_FIRST_ALLOWANCE = 300_000
_EFFORT_PER_PAIR_OF_STATES = 3_000  # with less than this, an attempt would not even write its clauses


def try_each_size(search: Search, view: Relaxation, solver: Callable[[], Solver], of_goal: bool = True) -> None:
    """Ask for 1, 2, 3, ... states, skipping the sizes that other techniques settle meanwhile. A view of the search's
    goal game uses the clique, and starts a size again for a new one."""
    size = search.lower
    while search.is_open(size):
        outcome = _decide_while_open(search, view, size, solver, of_goal)
        if isinstance(outcome, Refuted):
            search.refute(size, outcome.evidence)
        elif outcome:
            search.offer(outcome)
        size = max(size + (outcome is not None), search.lower)


def _decide_while_open(
    search: Search, view: Relaxation, size: int, solver: Callable[[], Solver], of_goal: bool
) -> Machine | Refuted | None:
    clique = search.clique if of_goal else None
    return effort.as_long_as(
        lambda _: search.is_open(size) and (not of_goal or search.clique is clique),
        lambda: decide(view, size, solver, search.tuning, clique),
    )


def try_larger_sizes(search: Search, view: Relaxation, of_goal: bool = True) -> None:
    """Refuting the least open size may be out of reach while a machine just above it is easy to find.
    So try some larger sizes with a bounded effort each, and then again with twice the effort."""
    refuted = 0
    for doubling in itertools.count():
        allowance, size = _FIRST_ALLOWANCE << doubling, max(search.lower, refuted) + 1
        if not search.is_open(size):
            return
        while search.is_open(size) and size**2 * _EFFORT_PER_PAIR_OF_STATES < allowance:
            outcome = effort.within(
                allowance, functools.partial(_decide_while_open, search, view, size, search.solver, of_goal)
            )
            if isinstance(outcome, Refuted):
                refuted = size
                search.refute(size, None)
            elif outcome:
                search.offer(outcome)
            size = max(size + 1, int(min(size * 3 // 2, search.known.upper(search.method) - 1)))
