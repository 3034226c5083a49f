"""Plays against a machine: from a list of moves, or as a best, kind or random opponent."""

import random
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from attrs import frozen

from bounded.api.synthesis import by_initial_vertex
from bounded.base.errors import InputError
from bounded.base.numbering import Numbering
from bounded.explain.grades import enforced_ranks
from bounded.explain.plays import Option, Plays, Situation
from bounded.games.solving import solve
from bounded.machines.machine import Machine
from bounded.reports.kinds import presenter_of
from bounded.runtime.effort import spend
from bounded.specs.margins import NO_MARGIN, UNBOUNDED, Margin

_HORIZON = 200_000  # situations that a kind opponent searches for a bad move


@frozen
class Step:
    """`state` is the machine's on arriving, and `value` the best one that is still possible then."""

    step: int
    vertex: str  # over signals, the letter
    by: str | None
    action: str | None
    state: int
    value: str
    bad_move: bool
    overridden: bool
    margin: Margin = None
    fault: bool = False


class Simulation:
    def __init__(self, machine: Machine, seed: int = 0) -> None:
        self.spec, self.player = machine.spec, machine.player
        self.solved = solve(machine.spec, machine.player)
        self.plays = cast(Plays, presenter_of(self.spec).plays(self.solved, machine))
        self.enforces = by_initial_vertex(self.spec, self.player, enforced_ranks(machine))
        self.situation: Situation = (self.solved.starts[0], 0)
        self._count = 0
        self._random = random.Random(seed)
        self._plan: dict[Situation, Option | None] = {}

    def start(self) -> Step:
        plays, here = self.plays, self.situation
        is_fault = bool(self.solved.faults) and self.solved.is_fault(here[0])
        return Step(
            0, plays.name_at(here), None, None, 0, plays.value_at(here), False, False, plays.margin_at(here), is_fault
        )

    @property
    def options(self) -> list[Option]:
        return self.plays.options(self.situation)

    def automatic(self) -> Option | None:
        """The machine's move, or the only one; None where the opponent must choose."""
        options = self.options
        if options[0].own:
            chosen = next((option for option in options if not option.overrides), None)
            if chosen is None:
                raise InputError(
                    f"the strategy has no move at '{self.plays.name_at(self.situation)}' in state {self.situation[1]}"
                )
            return chosen
        return self.plays.only_option(self.situation)

    def take(self, option: Option) -> Step:
        spend(20)
        self.situation, self._count = option.target, self._count + 1
        state, value, bad = option.target[1], self.plays.value_at(option.target), self.plays.is_bad(option)
        return Step(
            self._count,
            option.name,
            option.by,
            option.action,
            state,
            value,
            bad,
            option.overrides,
            self.plays.margin_at(option.target),
            self.plays.is_fault(option),
        )

    def script(self, moves: Sequence[str]) -> Iterator[Option]:
        """In a game, the list is the whole path if it is one. Otherwise it holds only the opponent's choices,
        and overriding moves with a `!` in front. Call it before the first step: it may pick the initial vertex."""
        if whole := self.plays.whole_path(moves):
            self.situation, path = whole
            return iter(path)
        return self.choices(moves)

    def choices(self, moves: Iterable[str]) -> Iterator[Option]:
        for text in moves:
            passed = set()
            while self.situation not in passed and (option := self.automatic()):
                if self.plays.matching(self.situation, text) and option.own == text.startswith("!"):
                    break
                passed.add(self.situation)
                yield option
            if self.situation in passed:
                raise InputError(f"the move '{text}' never comes up: the opponent has no more choices")
            yield self.plays.named(self.situation, text)

    def opposing(self, kind: str) -> Option:
        """The next step, with the opponent playing in this way."""
        if option := self.automatic():
            return option
        options = self.options
        if kind == "kind":
            return self._towards_bad_move() or options[0]
        if kind == "best":
            return next(filter(self._holds_down, options), options[0])
        return self.plays.random_option(self.situation, self._random)

    def _holds_down(self, option: Option) -> bool:
        assert option.opposing_edge
        source, target = option.opposing_edge
        if self.solved.faults and NO_MARGIN <= self.solved.margin(source) < UNBOUNDED:
            return self.solved.margin_move(source) == target
        rank = self.solved.value(source) + 1
        return rank <= self.spec.objective.top and self.solved.opposing_move(source, rank) == target

    def _towards_bad_move(self) -> Option | None:
        if self.situation not in self._plan:
            came: dict[Situation, tuple[Situation, Option]] = {}
            reached = Numbering([self.situation])
            for situation in reached:
                options = [option for option in self.plays.options(situation) if not option.overrides]
                if bad := next(filter(self.plays.is_bad, options), None):
                    self._plan[situation] = bad
                    back = situation
                    while back != self.situation:
                        back, step = came[back]
                        self._plan[back] = step
                    break
                for option in options if len(reached) < _HORIZON else ():
                    reached(option.target)
                    came.setdefault(option.target, (situation, option))
            else:
                self._plan.update(dict.fromkeys(reached))
        return self._plan[self.situation]
