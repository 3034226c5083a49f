"""Cuts a plant into tokens, accepting the spellings of other tools."""

import bisect
import re
from collections.abc import Sequence
from typing import NoReturn

from bounded.base.errors import Place
from bounded.logic.lexer import OPERATOR_SPELLINGS
from bounded.logic.names import unquote
from bounded.logic.past import PAST_FUNCTIONS
from bounded.logic.scanner import Scanner, Token
from bounded.specs.variables import KEYWORDS, RESERVED, WORD

_SPELLINGS = {
    **OPERATOR_SPELLINGS,
    "=": "= ==",
    "!=": "!= ≠",
    "<=": "<= ≤",
    ">=": ">= ≥",
    "in": "∈",
    "-": "- − –",
    "*": "* × ·",
    "'": "' ′ ’",
    ":=": ":= ≔",
    "..": ".. ... …",
    ",": ", ;",
}
_SYMBOLS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SYMBOL = "|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))
_KEYWORDS = {**{word: word for word in KEYWORDS}, "and": "&", "or": "|", "not": "!"}
_NAME = re.compile(rf'{WORD}|"[\s\S]+|“.*”')
_GLUED = re.compile("[GFX]+")
_HARD = "hard: "
_TOKEN = rf"{_SYMBOL}|{WORD}|[0-9]+(?:\.[0-9]+)?|“[^”\n]*”"
_SLASHES = re.compile(r"[^\S\n]*//(.*)")
_SKIPPED = r"\s+|#.*|//.*"

NAME, NUMBER, END = "a name", "a number", ""
FUNCTIONS = ("all", "any", "sum", "min", "max", "abs")
BUILT_IN = (*FUNCTIONS, *PAST_FUNCTIONS)


class PlantScanner(Scanner):
    def __init__(self, text: str, source: str, hard: Sequence[str] = ()) -> None:
        """The `hard` constraints are read as further lines, but have places of their own."""
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        self._hard_starts: list[int] = []
        for formula in hard:
            self._hard_starts.append(len(text) + 1)
            text += f"\n{_HARD}{formula}"
        super().__init__(text, source, _TOKEN, _SKIPPED)
        self.end = len(self.tokens) - 3  # tokens from here on read as the end
        self.known: set[str] = set()  # a declared name is never a keyword, and never split

    def place_at(self, offset: int) -> Place:
        if number := bisect.bisect_right(self._hard_starts, offset):
            return Place("<--hard>", number, max(1, offset - self._hard_starts[number - 1] + 1 - len(_HARD)))
        line = bisect.bisect_right(self._line_starts, offset)
        return Place(self.source, line, offset - self._line_starts[line - 1] + 1)

    def place(self, token: Token | None = None) -> Place:
        return self.place_at((token or self.token).offset)

    def starts_line(self, at: int) -> bool:
        offset = self.tokens[at].offset
        if self._hard_starts and offset >= self._hard_starts[0]:  # a constraint cannot bring heads of its own
            return offset in self._hard_starts
        return not at or "\n" in self.text[self.tokens[at - 1].offset : offset]

    def comment_after_last(self) -> Token | None:
        """What follows a `//` that stands right after the last token that was taken, on its line."""
        match = _SLASHES.match(self.text, self.span_from(0)[1])
        return Token(match[1], match.start(1) - 2) if match else None

    def span_from(self, start: int) -> tuple[int, int]:
        """From an offset to the end of the last token that was taken."""
        last = self.tokens[self.at - 1]
        return start, last.offset + len(last.text)

    def kind(self, ahead: int = 0) -> str:
        """An operator or a keyword in its usual spelling, NAME, NUMBER or END."""
        if self.at + ahead >= self.end:
            return END
        text = self.peek(ahead)
        if text in _SYMBOLS:
            return _SYMBOLS[text]
        if text in self.known and text not in RESERVED:
            return NAME
        if text.lower() in _KEYWORDS:
            return _KEYWORDS[text.lower()]
        if text.isascii() and text.isdigit():
            return NUMBER
        return NAME if text not in RESERVED and _NAME.fullmatch(text) else text

    def accept(self, kind: str) -> bool:
        return self.kind() == kind and bool(self.take())

    def require(self, kind: str) -> None:
        if not self.accept(kind):
            self.missing(f"'{kind}'")

    def missing(self, what: str, hint: str = "") -> NoReturn:
        if self.kind() == END and self.peek():
            self.fail(f"expected {what} after '{self.tokens[self.at - 1].text[:40]}'", self.tokens[self.at - 1])
        self.unexpected(what, hint)

    def new_name(self, what: str) -> str:
        """The name in a declaration."""
        if self.kind() != END and self.peek() in RESERVED:
            self.fail(f"'{self.peek()}' is a word of the language, so it cannot be {what}")
        if self.kind() == END or not _NAME.fullmatch(self.peek()) or not unquote(self.peek()):
            self.missing(what)
        self.known.add(self.peek())
        return unquote(self.take())

    def glued_operators(self) -> int:
        """How many of the next word's first letters are operators, as in `GFa`."""
        word = self.peek()
        run = _GLUED.match(word)
        if not run or word in self.known:
            return 0
        for count in range(1, run.end() + 1):
            rest = word[count:]
            if not rest or rest in self.known or rest in ("true", "false", *BUILT_IN):
                return count
        return 0
