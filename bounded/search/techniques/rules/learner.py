"""The laws of one shape that avoid some losses, as a problem for SAT.

Its variables say which tests and which value each rule has. A loss becomes "somewhere along it, the machine deviates".
Observations count only by the conditions that hold at them, so one loss speaks of all that look alike.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from bounded.bdd.points import bits_in
from bounded.runtime.effort import spend
from bounded.search.sat.one_size import solve_in_slices
from bounded.search.techniques.rules.law import Case, Law, Literal
from bounded.search.techniques.rules.meaning import LawMeaning, Pick
from bounded.search.techniques.rules.trials import Loss, Step, Trials
from solver_backends.protocol import Solver

_CHUNK = 4  # conditions, whose tests share a variable for each way in which they can hold
_LONGEST_CHAIN = 80  # steps times states


class Shape(NamedTuple):
    rules: int  # in the list of a Boolean, beside its default
    tests: int  # in a rule
    grade: int  # of the finest conditions
    is_anywhere: bool  # a loss counts wherever it starts. That says far more, but may rule out a right law
    heads: bool = False  # a rule may also say "as on the way to this goal"


class _Slot(NamedTuple):
    """The literals of one rule. With no value, it is left out."""

    tests: list[tuple[int, int]]  # by condition: that it is tested to fail, and to hold
    not_in: list[int]
    values: list[int]


class LawLearner:
    def __init__(self, meaning: LawMeaning, states: int, shape: Shape, solver: Solver, trials: Trials) -> None:
        self.meaning, self.states, self._shape, self._solver = meaning, states, shape, solver
        self._is_overridable, self._idle = trials.checked.question.overridable, trials.idle
        self._charged, self._last = 0.0, list[int]()
        self._conditions = sum(grade <= shape.grade for grade in meaning.words.grades)
        self._lists = [
            self._list(len(values), shape.rules + (0 if shape.heads else min(len(values), 5) - 2), True)
            for values in meaning.words.values
        ]
        self._lists.append(self._list(states, max(shape.rules, states) if states > 1 else 0, False))
        self._failing: dict[tuple[int, int, int, int], int] = {}
        self._firing: dict[tuple[int, int, int], list[int]] = {}
        self._deviating: dict[tuple[Pick, int, int], int] = {}

    def _new(self) -> int:
        """Solvers try true first, so this literal starts false, and rules start short."""
        return -self._solver.variable(())

    def _list(self, values: int, rules: int, has_default: bool) -> list[_Slot]:
        slots = []
        for number in range(max(rules, 0) + has_default):
            tests = [(self._new(), self._new()) for _ in range(self._conditions if number < rules else 0)]
            not_in = [self._new() for _ in range(self.states if self.states > 1 else 0)]
            slots.append(slot := _Slot(tests, not_in, [self._new() for _ in range(values)]))
            self._at_most(self._shape.tests, [literal for pair in tests for literal in pair])
            self._at_most(1, slot.values)
        return slots

    def _at_most(self, most: int, literals: Sequence[int]) -> None:
        """A sequential counter."""
        add, before = self._solver.add, list[int]()
        for literal in literals:
            if len(before) == most:
                add([-literal, *(-count for count in before[-1:])])
            counts = [self._new() for _ in range(min(len(before) + 1, most))]
            for number, count in enumerate(counts):
                add([-literal, *([-before[number - 1]] if number else []), count])
                if number < len(before):
                    add([-before[number], count])
            before = counts

    def _tests(self) -> list[int]:
        return [literal for slots in self._lists for slot in slots for pair in slot.tests for literal in pair]

    def allow_conditions(self, most: int) -> None:
        self._at_most(most, self._tests())

    def law(self) -> Law | None:
        """None if no law of this shape is left."""
        spend(self._solver.work - self._charged)
        is_found = solve_in_slices(self._solver)
        self._charged = self._solver.work
        if not is_found:
            return None
        model = self._solver.model()

        def chosen(literals: Sequence[int]) -> list[int]:
            return [number for number, literal in enumerate(literals) if model[abs(literal) - 1] == literal]

        def rule(slot: _Slot, value: int) -> Case:
            tests = (
                Literal(number // 2, bool(number % 2)) for number in chosen([x for pair in slot.tests for x in pair])
            )
            return Case(tuple(tests), frozenset(chosen(slot.not_in)), value)

        spend(100 + sum(map(len, self._lists)) * self._conditions / 2)
        own = (x for slots in self._lists for slot in slots for x in (*slot.values, *slot.not_in))
        self._last = [literal for literal in (*own, *self._tests()) if model[abs(literal) - 1] == literal]
        lists = (tuple(rule(slot, value) for slot in slots for value in chosen(slot.values)) for slots in self._lists)
        return Law(self.states, tuple(lists))

    def close(self) -> None:
        self._solver.close()

    def skip(self) -> None:
        """Rules out the last law, and those that only add to it."""
        self._solver.add([-literal for literal in self._last])

    def avoid(self, loss: Loss) -> None:
        stem = () if self._shape.is_anywhere else loss.stem
        spend(2 * (len(stem) + len(loss.core)))
        core = self._runs(loss.core)
        if self.states > 1 and loss.is_path and len(core) * self.states <= _LONGEST_CHAIN:
            self._avoid_in_any_state(stem, core, loss)
            return
        deviations = self._deviations(stem, not self._is_overridable) | self._deviations(loss.core, True)
        self._solver.add(list(deviations))

    def _view(self, step: Step) -> tuple[int, tuple[Pick, ...]]:
        """All that the rules can tell of a step."""
        truths = self.meaning.words.truths(step.observation) & (1 << self._conditions) - 1
        idle = 0 if step.point is None else self._idle(step.point | step.outputs, step.needed)
        return truths, self.meaning.picks(step.observation, step.outputs, idle)

    def _runs(self, steps: Sequence[Step]) -> list[tuple[int, tuple[Pick, ...]]]:
        """Of like steps in a row that keep the state, one stands for all. That may lose a law that counts them."""
        runs = itertools.groupby((self._view(step), step.state, step.next_state) for step in steps)
        return [view for (view, _, _), _ in runs]

    def _deviations(self, steps: Sequence[Step], with_outputs: bool) -> dict[int, None]:
        literals: dict[int, None] = {}
        for (truths, picks), state, following in dict.fromkeys((self._view(s), s.state, s.next_state) for s in steps):
            own = [*(picks if with_outputs else ()), *([self._going(state, following)] if self.states > 1 else [])]
            literals |= dict.fromkeys(self._deviates(pick, truths, state) for pick in own)
        return literals

    def _going(self, state: int, following: int) -> Pick:
        return Pick(len(self._lists) - 1, 1 << following, (1 << self.states) - 1 ^ 1 << following, state == following)

    def _avoid_in_any_state(
        self, stem: Sequence[Step], core: Sequence[tuple[int, tuple[Pick, ...]]], loss: Loss
    ) -> None:
        """The moves lose whichever states the machine passes through while it makes them."""
        add, states, way = self._solver.add, range(self.states), self._runs(stem)
        arrived: dict[int, list[int]]  # by state: literals of which one holds unless the machine can be in it there
        if not stem:
            arrived = {
                state: [] for state in (states if self._shape.is_anywhere and loss.is_cycle else [loss.core[0].state])
            }
        elif len(way) * self.states <= _LONGEST_CHAIN:
            arrived = self._chain({0: []}, way, not self._is_overridable)
        else:
            arrived = {loss.core[0].state: list(self._deviations(stem, not self._is_overridable))}
        for state, unless in arrived.items():
            if loss.is_cycle:
                add(self._chain({state: unless}, core, True)[state])
            else:
                add([*unless, *(self._deviates(pick, core[0][0], state) for pick in core[0][1])])

    def _chain(
        self, at: dict[int, list[int]], views: Sequence[tuple[int, tuple[Pick, ...]]], with_outputs: bool
    ) -> dict[int, list[int]]:
        for truths, picks in views:
            later = [self._new() for _ in range(self.states)]
            for state, unless in at.items():
                deviations = [*unless, *(self._deviates(pick, truths, state) for pick in picks if with_outputs)]
                for following, reached in enumerate(later):
                    self._solver.add(
                        [*deviations, self._deviates(self._going(state, following), truths, state), reached]
                    )
            at = {state: [-reached] for state, reached in enumerate(later)}
            spend(3 * self.states**2)
        return at

    def _deviates(self, pick: Pick, truths: int, state: int) -> int:
        """A literal that holds only if the list gives another value."""
        if (pick, truths, state) not in self._deviating:
            add, rest = self._solver.add, self._new()  # that the rules from some slot on deviate
            add([-rest if pick.is_fallback else rest])
            for slot, fires in zip(self._lists[pick.target][::-1], self._fires(pick.target, truths, state)[::-1]):
                here = self._new()
                for value in bits_in(pick.giving):
                    add([-here, -fires, -slot.values[value]])
                add([-here, rest, fires])
                add([-here, rest, *(slot.values[value] for value in bits_in(pick.others))])
                rest = here
            self._deviating[pick, truths, state] = rest
        return self._deviating[pick, truths, state]

    def _fires(self, target: int, truths: int, state: int) -> list[int]:
        """For each rule of a list, that all its tests hold."""
        if (target, truths, state) not in self._firing:
            self._firing[target, truths, state] = [
                -self._any(
                    [
                        *slot.not_in[state : state + 1],
                        *(self._fails(target, n, at, truths) for at in range(0, len(slot.tests), _CHUNK)),
                    ]
                )
                for n, slot in enumerate(self._lists[target])
            ]
        return self._firing[target, truths, state]

    def _fails(self, target: int, number: int, first: int, truths: int) -> int:
        key = target, number, first, truths >> first & (1 << _CHUNK) - 1
        if key not in self._failing:
            tests = self._lists[target][number].tests[first : first + _CHUNK]
            self._failing[key] = self._any([pair[1 - (key[3] >> at & 1)] for at, pair in enumerate(tests)])
        return self._failing[key]

    def _any(self, literals: Sequence[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        some = self._new()
        self._solver.add([-some, *literals])
        for literal in literals:
            self._solver.add([-literal, some])
        return some
