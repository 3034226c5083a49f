"""What it takes to show one kind of specification, with its machines, in text, pictures and plays."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from bounded.explain.dilemma import Dilemma
from bounded.explain.plays import Plays
from bounded.reports.text import play


class Framing(NamedTuple):
    """What a picture of the game should show."""

    view: str
    around: Sequence[str]  # vertices
    most: int
    dilemma: Dilemma | None


class Drawing(NamedTuple):
    lines: list[str]  # of DOT
    caption: list[str]


class Presenter(ABC):
    """Machines and solved games are those of the presenter's own kind."""

    def play_lines(self, lead: str, stem: Sequence[str], cycle: Sequence[str] = (), empty: str = "") -> list[str]:
        """After the words that lead up to it: the stem, and then the cycle for ever."""
        return [f"{lead} {play(stem, cycle) or empty}"]

    @abstractmethod
    def interface_lines(self) -> list[str]:
        """What was understood, besides the objective."""

    @abstractmethod
    def origin(self, vertices: Sequence[str]) -> str:
        """To follow a value that holds from these initial vertices."""

    @abstractmethod
    def machine_rows(self, machine: Any, most: int) -> tuple[list[list[str]], int]:
        """The heading with the first rows, and the number of all rows."""

    @abstractmethod
    def machine_edges(self, machine: Any, state: int) -> list[tuple[int, list[str]]]:
        """Next states, each with the lines of its label."""

    @abstractmethod
    def draw_game(self, solved: Callable[[], Any], machine: Any, framing: Framing) -> Drawing | None:
        """None if the machine alone says more. The game is solved only if it is drawn."""

    @abstractmethod
    def plays(self, solved: Any, machine: Any) -> Plays | None:
        """None if one cannot play without a machine."""
