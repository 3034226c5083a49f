"""Decides, for each component with losing cycles, between forbidding them one by one and writing its annotation.

Either is exact. Small annotations are written at once. A larger one is written once the search has spent on the
component's cycles a set part of what the annotation costs, which bounds the price of a wrong guess.
"""

from collections.abc import Sequence

import numpy as np
from attrs import define

from bounded.base.kernels import Array
from bounded.runtime.effort import spend
from bounded.search.sat.flaws import PLAY, StepArrays, losing_components
from bounded.search.tuning import Tuning
from encoders import co_buchi
from encoders.problem import DEAD, GuardedStep
from encoders.tables import Tables


@define
class _Component:
    numbers: list[int]  # of its steps
    clauses: int
    by_marks: bool
    spent: float = 0
    is_annotated: bool = False


class Cycles:
    def __init__(self, tables: Tables, tuning: Tuning) -> None:
        self._tables, self._tuning = tables, tuning
        self._clauses, self._spent = 0, 0.0  # of all components
        self._known: dict[bytes, _Component] = {}
        self._of_step: dict[tuple[int, int], _Component] = {}  # by the number of a step and the rejecting colour

    def take(self, arrays: StepArrays, numbers: Array) -> None:
        """The components of a new problem, whose steps have these numbers."""
        plays = (arrays.roles == PLAY) & (arrays.graph.targets != DEAD)
        components = []
        for edges, inside, colour in losing_components(arrays.graph.keeping(plays), arrays.colour[plays]):
            order = np.argsort(inside, kind="stable")
            for group in np.split(numbers[plays][edges[order]], np.flatnonzero(np.diff(inside[order])) + 1):
                if (name := np.sort(group).tobytes()) not in self._known:
                    self._known[name] = self._priced(group.tolist(), colour)
                components.append(self._known[name])
                self._of_step.update(((number, colour), components[-1]) for number in group.tolist())
        # Many small annotations slow the solver down as much as one large one does.
        self._clauses = sum(component.clauses for component in components)
        if self._clauses <= self._tuning.eager_clauses:
            for component in components:
                self._annotate(component)

    def _priced(self, numbers: list[int], rejecting: int) -> _Component:
        spend(len(numbers))
        tables = self._tables
        steps = [tables.steps[number] for number in numbers]
        sources = {step.source for step in steps if step.colour == rejecting}
        marks = sum(len(tables.states_at(node)) for node in sources) * _moves(tables, steps)
        counters = counter_clauses(tables, steps)
        return _Component(numbers, counters, marks <= self._tuning.marks_per_counter * counters)

    def _annotate(self, component: _Component) -> None:
        if not component.is_annotated:
            component.is_annotated = True
            (co_buchi.forbid_returns if component.by_marks else co_buchi.annotate)(self._tables, component.numbers)

    def forbid(self, numbers: list[int], states: list[int], cost: float) -> None:
        """One cycle, which it cost so much effort to meet."""
        spend(3 * len(numbers))
        co_buchi.forbid_cycle(self._tables, numbers, states)
        component = self._of_step[numbers[0], max(self._tables.steps[number].colour for number in numbers)]
        component.spent += cost
        self._spent += cost
        patience = self._tuning.patience
        if component.spent >= patience * component.clauses and self._spent >= patience * self._clauses / 4:
            self._annotate(component)


def _moves(tables: Tables, steps: Sequence[GuardedStep]) -> int:
    """Between positions, which are nodes with states."""
    return sum(len(tables.states_at(step.source)) * len(tables.states_at(step.target)) for step in steps)


def counter_clauses(tables: Tables, steps: Sequence[GuardedStep]) -> int:
    return _moves(tables, steps) * 3 * (len(steps) * len(tables.states)).bit_length()
