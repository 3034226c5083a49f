"""A machine that treats the vertices of a class alike: one update and one option for each state and class."""

from collections.abc import Callable, Iterable, Sequence

from encoders.symmetry import break_symmetry
from encoders.tables import exactly_one, one_choice
from solver_backends.protocol import Solver

Cell = tuple[int, int, int]  # a class, a state, and a next state or an option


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
        self.update = [[self._one_of(size, exactly_one) for _ in states] for _ in range(update_classes)]
        self.option = [[self._one_of(count, one_choice) for _ in states] for count in options]
        for rows, laters in zip(self.update, given):
            for row, later in zip(rows, laters):
                if later >= 0:
                    solver.add([row[later]])
        if not given:
            break_symmetry(solver, dict(enumerate(self.update)), size)

    def _one_of(self, count: int, choose: Callable[[Solver, list[int]], None]) -> list[int]:
        literals = [self.solver.variable(()) for _ in range(count)]
        choose(self.solver, literals)
        return literals

    def forbid(self, updates: Iterable[Cell], options: Iterable[Cell], escapes: Iterable[Cell]) -> None:
        """Change one of the updates or of the options, or take one of the escapes."""
        changed = [-self.update[kind][state][later] for kind, state, later in updates]
        changed += [-self.option[kind][state][option] for kind, state, option in options]
        self.solver.add([*changed, *(self.option[kind][state][option] for kind, state, option in escapes)])
