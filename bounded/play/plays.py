"""A machine in play, step by step, with the runtime monitor beside it."""

import functools
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bounded.games.listed import ListedGame, Position
from bounded.machines.machine import Machine
from bounded.off_model.total import total
from bounded.play.onlookers import Blame
from bounded.specs.margins import Margin, shown_margin

Situation = tuple[Position, int]  # with the machine's state on arriving there
Past = Sequence[frozenset[int]]  # the letters of a plant so far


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
    letter: frozenset[int] = frozenset()  # the true variables of a plant
    strays: bool = False  # the plant's model does not have this observation here


class Plays(ABC):
    def __init__(self, solved: ListedGame | None, machine: Machine | None) -> None:
        """Without a solved game there are no values, margins or bad moves, and the options cannot be listed."""
        known = solved or machine
        assert known
        self.solved, self.spec, self.player = solved, known.spec, known.player
        self.machine = machine and total(machine.finished())
        self.rank_names = self.spec.objective.rank_names(self.player)
        self.options = functools.cache(self._options)
        self.start: Situation = (solved.starts[0] if solved else 0, 0)
        self.has_margins = bool(solved and solved.faults)

    @property
    def knows_values(self) -> bool:
        return self.solved is not None

    def value_at(self, situation: Situation) -> str | None:
        return self.rank_names[self.solved.value(situation[0])] if self.solved else None

    def margin_at(self, situation: Situation) -> Margin:
        return shown_margin(self.solved.margin(situation[0])) if self.solved and self.has_margins else None

    def name_at(self, situation: Situation) -> str:
        return (self.solved and self.solved.vertex_name(situation[0])) or "start"

    def is_bad(self, option: Option) -> bool:
        if not self.solved or option.opposing_edge is None:
            return False
        before, after = map(self.solved.value, option.opposing_edge)
        return after > before

    def broken_by(self, option: Option, past: Past) -> list[str]:
        """The assumptions that make a step a fault, where that is known."""
        return []

    def values_in(self, option: Option) -> dict[str, object] | None:
        """Those of the variables, if there are any."""
        return None

    def plain_option(self, situation: Situation, past: Past) -> Option:
        """For an opponent to whom it is all the same."""
        return self.options(situation)[0]

    def matching(self, situation: Situation, text: str) -> Option | None:
        """By its name, or else by its action."""
        options, bare = self.options(situation), text.removeprefix("!")
        by_name = (option for wanted in (text, bare) for option in options if option.name == wanted)
        return next(by_name, None) or next((option for option in options if option.action == bare), None)

    @abstractmethod
    def onlooker(self, start: Situation) -> tuple[Blame, Callable[[Option, bool], Blame]]:
        """For one play: what its start violates and has lost, and a function that says so of each step, given
        whether the value after it is `broken`."""

    @abstractmethod
    def _options(self, situation: Situation) -> list[Option]: ...

    @abstractmethod
    def forced_option(self, situation: Situation) -> Option | None:
        """The machine's move, or the only one; None where the opponent must choose."""

    @property
    @abstractmethod
    def knows_faults(self) -> bool:
        """Whether any step can be told to be one."""

    @abstractmethod
    def is_fault(self, option: Option, past: Past = ()) -> bool: ...

    @abstractmethod
    def random_option(self, situation: Situation, chance: random.Random, past: Past, fault: bool | None) -> Option:
        """It is a fault or none, as asked, if the opponent has that choice."""

    @abstractmethod
    def named(self, situation: Situation, text: str, past: Past = ()) -> Option:
        """The step that the user typed."""

    @abstractmethod
    def prompt(self, situation: Situation) -> str:
        """What to ask someone who plays by hand."""

    @abstractmethod
    def whole_path(self, moves: Sequence[str]) -> tuple[Situation, list[Option]] | None:
        """The start and the steps, if the moves are those of both players."""
