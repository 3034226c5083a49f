"""States other than the initial one can be renamed, so ask for them in order of first use.

Number the states as a breadth-first search over some of the update keys meets them, starting anew where it
runs dry. Then a state that is two or more ahead of the current one comes after a use of the one before it.
"""

import itertools
from collections.abc import Mapping, Sequence

from solver_backends.protocol import Solver

KEYS = 24  # the clauses grow with the square of this

Rows = Sequence[Sequence[int]]  # the literals of one key, by state and next state


def some_keys(update: Mapping[int, Rows]) -> list[int]:
    return list(itertools.islice(update, KEYS))


def break_symmetry(solver: Solver, update: Mapping[int, Rows], size: int) -> None:
    keys = some_keys(update)
    solver.because("symmetry", update_keys=keys)
    order_by_first_use(solver, [update[key] for key in keys], size, 0)


def order_by_first_use(solver: Solver, tables: Sequence[Rows], size: int, last_fixed: int) -> None:
    """The search starts from all the states whose numbers are fixed."""
    cells = [(state, rows[state]) for state in range(size) for rows in tables]
    for index, (state, row) in enumerate(cells):
        for later in range(max(state, last_fixed) + 2, size):
            solver.add([-row[later], *(earlier[later - 1] for _, earlier in cells[:index])])
