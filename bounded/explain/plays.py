"""A machine in play, step by step, with the runtime monitor beside it."""

import functools
import random
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from bounded.games.solved import Position, SolvedGame
from bounded.machines.machine import Machine
from bounded.specs.margins import Margin, shown_margin

Situation = tuple[Position, int]  # with the machine's state on arriving there


class Option(NamedTuple):
    """One step: an edge of an arena, or a whole round of a plant."""

    name: str  # the vertex, or the letter
    action: str | None
    target: Situation
    by: str | None  # None if both players take part
    own: bool  # the move is the player's
    overrides: bool
    opposing_edge: tuple[Position, Position] | None  # the opponent's move
    entered: Position  # the one that reads the step's letter


class Plays(ABC):
    def __init__(self, solved: SolvedGame, machine: Machine | None) -> None:
        self.solved, self.spec, self.player = solved, solved.spec, solved.player
        self.machine = machine and machine.finished()
        self.rank_names = self.spec.objective.rank_names(solved.player)
        self.options = functools.cache(self._options)

    def value_at(self, situation: Situation) -> str:
        return self.rank_names[self.solved.value(situation[0])]

    def margin_at(self, situation: Situation) -> Margin:
        return shown_margin(self.solved.margin(situation[0])) if self.solved.faults else None

    def is_fault(self, option: Option) -> bool:
        return bool(self.solved.faults) and self.solved.is_fault(option.entered)

    def name_at(self, situation: Situation) -> str:
        return self.solved.vertex_name(situation[0]) or "start"

    def is_bad(self, option: Option) -> bool:
        if option.opposing_edge is None:
            return False
        before, after = map(self.solved.value, option.opposing_edge)
        return after > before

    def matching(self, situation: Situation, text: str) -> Option | None:
        """By its name, or else by its action."""
        options, bare = self.options(situation), text.removeprefix("!")
        by_name = (option for wanted in (text, bare) for option in options if option.name == wanted)
        return next(by_name, None) or next((option for option in options if option.action == bare), None)

    @abstractmethod
    def _options(self, situation: Situation) -> list[Option]: ...

    @abstractmethod
    def only_option(self, situation: Situation) -> Option | None:
        """Where the opponent need not be asked."""

    @abstractmethod
    def random_option(self, situation: Situation, chance: random.Random) -> Option: ...

    @abstractmethod
    def named(self, situation: Situation, text: str) -> Option:
        """The step that the user typed."""

    @abstractmethod
    def prompt(self, situation: Situation) -> str:
        """What to ask someone who plays by hand."""

    @abstractmethod
    def whole_path(self, moves: Sequence[str]) -> tuple[Situation, list[Option]] | None:
        """The start and the steps, if the moves are those of both players."""

    @abstractmethod
    def shapes_at(self, situation: Situation) -> list[str]:
        """The ids of what a picture highlights."""
