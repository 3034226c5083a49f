"""A machine that treats the vertices of a class alike: one update and one option for each state and class."""

from collections.abc import Iterable, Sequence

from encoders.symmetry import break_symmetry
from encoders.tables import exactly_one
from solver_backends.protocol import Solver


class ClassTables:
    """`options[c]` is the number of ways to move in class c. Updates may have coarser classes than moves,
    and may be `given`, by class and state; a negative entry is left open."""

    def __init__(
        self,
        solver: Solver,
        size: int,
        update_classes: int,
        options: Sequence[int],
        given: Sequence[Sequence[int]] = (),
    ) -> None:
        self.solver = solver
        states = range(size)
        self.update = [[self._one_of(size) for _ in states] for _ in range(update_classes)]
        self.option = [[self._one_of(count) for _ in states] for count in options]
        for rows, laters in zip(self.update, given):
            for row, later in zip(rows, laters):
                if later >= 0:
                    solver.add([row[later]])
        if not given:
            break_symmetry(solver, dict(enumerate(self.update)), size)

    def _one_of(self, count: int) -> list[int]:
        literals = [self.solver.variable(()) for _ in range(count)]
        exactly_one(self.solver, literals)
        return literals

    def forbid(self, updates: Iterable[tuple[int, int, int]], escapes: Iterable[tuple[int, int, int]]) -> None:
        """Change one of the updates (class, state, next state), or take one of the escapes (class, state, option)."""
        changed = [-self.update[kind][state][later] for kind, state, later in updates]
        self.solver.add([*changed, *(self.option[kind][state][option] for kind, state, option in escapes)])
