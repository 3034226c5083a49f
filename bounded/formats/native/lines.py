"""The pieces of a line of a `.game` or `.rltl` file."""

import re
from typing import NoReturn

from bounded.base.errors import InputError, Place
from bounded.logic.names import BARE_NAME, QUOTED_NAME, unquote

NAME = rf"{QUOTED_NAME}|-?{BARE_NAME}"
ARROWS = ("->", "-->", "=>", "→", "⟶", "⇒")

_NAME = re.compile(NAME)
_TOKEN = re.compile(rf"-->|->|=>|{NAME}|\S")


class Tokens:
    """A cursor over names and punctuation."""

    def __init__(self, text: str, place: Place) -> None:
        self._text, self._place, self._placed = text, place, 0
        self._rest = [(match[0], match.start()) for match in _TOKEN.finditer(text)]
        self._rest = [("", len(text)), *reversed(self._rest)]

    @property
    def next(self) -> str:
        return self._rest[-1][0]

    @property
    def place(self) -> Place:
        offset = self._rest[-1][1]
        self._place, self._placed = self._place.after(self._text[self._placed : offset]), offset
        return self._place

    def fail(self, cause: str) -> NoReturn:
        raise InputError(cause, self.place)

    def take(self) -> str:
        return self._rest.pop()[0] if self.next else ""

    def skip(self, *wanted: str) -> bool:
        return self.next in wanted and bool(self.take())

    def at_name(self) -> bool:
        while self.skip(",", ";"):
            pass
        return bool(_NAME.fullmatch(self.next))

    def name(self, what: str) -> str:
        if not _NAME.fullmatch(self.next) or not unquote(self.next):
            self.fail(f"expected {what}, found {self.found()}")
        return unquote(self.take())

    def found(self) -> str:
        return f"'{self.next}'" if self.next else "the end of the line"


def name_list(text: str, place: Place, what: str) -> dict[str, Place]:
    """Names between commas, semicolons or spaces, each with its place."""
    tokens, names = Tokens(text, place), {}
    braces = tokens.skip("{")
    while tokens.at_name():
        at = tokens.place
        names[tokens.name(what)] = at
    if braces and not tokens.skip("}"):
        tokens.fail(f"expected '}}', found {tokens.found()}")
    if tokens.at_name() or tokens.next:
        tokens.name(what)
        tokens.fail("expected the end of the line")
    return names
