"""States other than the initial one can be renamed, so ask for them in order of first use.

Number the states as a breadth-first search over some of the update keys meets them, starting anew where it
runs dry. Then a state that is two or more ahead of the current one comes after a use of the one before it.
"""

import itertools
from collections.abc import Mapping, Sequence

from solver_backends.protocol import Solver

_KEYS = 24  # the clauses grow with the square of this


def break_symmetry(solver: Solver, update: Mapping[int, Sequence[Sequence[int]]], size: int) -> None:
    keys = list(itertools.islice(update, _KEYS))
    solver.because("symmetry", update_keys=keys)
    cells = [(state, update[key][state]) for state in range(size) for key in keys]
    for index, (state, row) in enumerate(cells):
        for later in range(state + 2, size):
            solver.add([-row[later], *(earlier[later - 1] for _, earlier in cells[:index])])
