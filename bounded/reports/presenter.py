"""What it takes to show one kind of specification, with its machines, in text, pictures and plays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from bounded.reports.text import path, play, table
from bounded.specs.question import Goal

if TYPE_CHECKING:
    from bounded.explain.ceiling import BadMove
    from bounded.explain.dilemma import Dilemma
    from bounded.games.monitor import Monitor
    from bounded.play.plays import Plays
    from bounded.play.trackers import Tracker
    from bounded.reports.panels import Panel


class Framing(NamedTuple):
    """What a picture of the game should show."""

    view: str
    around: Sequence[str]  # vertices
    most: int
    dilemma: Dilemma | None


class Drawing(NamedTuple):
    lines: list[str]  # of DOT
    caption: list[str]


class Paths(NamedTuple):
    names: list[str]  # by which a sentence speaks of each
    lines: list[str]  # that show them, if the names do not


class MoveColumn(NamedTuple):
    heading: str
    cell: Callable[[str, str], str]  # of the step before, which may be empty, and this step


class Presenter(ABC):
    """Machines and solved games are those of the presenter's own kind."""

    def play_lines(self, lead: str, stem: Sequence[str], cycle: Sequence[str] = (), empty: str = "") -> list[str]:
        """After the words that lead up to it: the stem, and then the cycle for ever."""
        return [f"{lead} {play(stem, cycle) or empty}"]

    def paths(self, *parts: Sequence[str]) -> Paths:
        """For parts of a play that follow each other."""
        return Paths(list(map(path, parts)), [])

    def bad_move_lines(self, moves: Sequence[BadMove]) -> list[str]:
        return table([[f"{move.source} -> {move.target}", f"{move.before} becomes {move.after}"] for move in moves])

    def move_column(self, room: int) -> MoveColumn:
        """For a play that is shown step by step."""
        return MoveColumn("move", lambda before, now: now)

    def state_label(self, machine: Any, state: int) -> list[str]:
        """What a picture says in a state, besides its number."""
        return []

    @abstractmethod
    def interface_lines(self) -> list[str]:
        """What was understood, besides the objective."""

    @abstractmethod
    def origin(self, vertices: Sequence[str]) -> str:
        """To follow a value that holds from these initial vertices."""

    @abstractmethod
    def machine_rows(self, machine: Any, most: int, in_full: bool = False) -> tuple[list[list[str]], int]:
        """The heading with the first rows, and the number of all rows. Unless `in_full`, long conditions are cut."""

    @abstractmethod
    def machine_edges(self, machine: Any, state: int) -> list[tuple[int, list[str]]]:
        """Next states, each with the lines of its label."""

    @abstractmethod
    def draw_game(self, solved: Callable[[], Any], machine: Any, framing: Framing) -> Drawing | None:
        """None if the machine alone says more. The game is solved only if it is drawn."""

    @abstractmethod
    def panel(self, solved: Any, monitor: Callable[[], Monitor | None], machine: Any) -> Panel | None:
        """For the reader of a page. None if one cannot play without a machine."""

    @abstractmethod
    def tracker(self, goal: Goal) -> Tracker:
        """For one recorded run."""

    @abstractmethod
    def plays(self, solved: Any, machine: Any) -> Plays | None:
        """None if one cannot play without a machine."""
