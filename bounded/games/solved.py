"""What any solved game can answer, by either path. Ranks count from the player's worst value, margins are numbers as
in `specs/margins.py`, and a summary is a chain as in `specs/chains.py`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from bounded.specs.question import Question
from bounded.specs.spec import Spec
from bounded.verify.judge import CheckedGame
from bounded.verify.model_checker import ModelChecker

if TYPE_CHECKING:
    from bounded.games.listed import ListedGame
    from bounded.specs.conduct import Conduct, Spoiling


class Standing(NamedTuple):
    """The best that can still be had after a prefix."""

    value: int
    margin: int | None  # None if the objective has none for this player


class SolvedGame(ABC):
    spec: Spec
    player: str
    initial_values: list[int]  # by initial vertex

    @property
    @abstractmethod
    def initial_margins(self) -> list[int] | None:
        """None if the objective has none for this player."""

    @property
    @abstractmethod
    def initial_summaries(self) -> list[int] | None:
        """None only for the environment of a plant that is not listed."""

    @abstractmethod
    def standing_after(self, steps: Sequence[Any]) -> Standing:
        """A prefix lists vertices, or letters."""

    @abstractmethod
    def summary_after(self, steps: Sequence[Any]) -> int | None:
        """None as for the start."""

    @abstractmethod
    def obstruction(self, prefixes: str) -> str | None:
        """Why no strongly adaptive strategy exists, if none does. It may be asked if the game `has_summaries`."""

    @property
    def has_summaries(self) -> bool:
        return True

    def has_strong_strategy(self, prefixes: str) -> bool | None:
        """None if this path cannot tell."""
        return self.obstruction(prefixes) is None

    @abstractmethod
    def checked(self, question: Question) -> CheckedGame:
        """As the judge takes it."""

    def conduct(self) -> Conduct | None:
        """Of the goal `dependable`, if the game was solved for that and a machine exists."""
        return None

    def spoiling(self) -> Spoiling | None:
        """For that goal: why the start is below `nominal`, if it would not be on the plain chain."""
        return None

    def advise(self, checker: ModelChecker) -> None:  # noqa: B027  (only the symbolic path learns anything)
        """Pass on what solving has taught that makes model checking faster."""

    @property
    def listed(self) -> ListedGame | None:
        """The game position by position, if it was solved that way."""
        return None
