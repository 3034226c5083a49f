"""The errors that leave the library, and the places that they point to."""

from collections.abc import Iterable
from typing import Any

from attrs import frozen


@frozen
class Place:
    """A position in a user's text. Lines and columns count from 1."""

    source: str
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        return f"{self.source}:{self.line}:{self.column}"

    def after(self, text: str) -> "Place":
        """The place reached by reading `text` from here."""
        breaks = text.count("\n")
        if not breaks:
            return Place(self.source, self.line, self.column + len(text))
        return Place(self.source, self.line + breaks, len(text) - text.rfind("\n"))


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InternalError(RuntimeError):
    """Two parts of this program disagree. No result is shown."""


def did_you_mean(word: str, candidates: Iterable[str], likeness: float = 0.5) -> str:
    """A suggestion to append to a message, or nothing."""
    import difflib
    import itertools

    # Comparing against a million names would delay the message by a minute.
    near = (name for name in candidates if abs(len(name) - len(word)) <= 4)
    by_lower_case = {name.lower(): name for name in itertools.islice(near, 20_000)}
    close = difflib.get_close_matches(word.lower()[:200], by_lower_case, n=1, cutoff=likeness)
    return f"; did you mean '{by_lower_case[close[0]]}'?" if close else ""


def choose(what: str, word: str, choices: Iterable[str], place: Place | None = None) -> str:
    """The choice that `word` spells, in any case."""
    options = list(choices)
    if isinstance(word, str) and word.strip().lower() in options:
        return word.strip().lower()
    hint = did_you_mean(str(word), options)
    raise InputError(f"unknown {what} '{word}' (expected {', '.join(options)}){hint}", place)


def require_type(name: str, value: object, kinds: Any, expected: str) -> None:
    """For the arguments of public functions."""
    if not isinstance(value, kinds):
        raise TypeError(f"{name} must be {expected}, not {type(value).__name__}")
