"""A token cursor for the formats that have strings and nested comments."""

import re
from typing import NamedTuple, NoReturn

from bounded.base.errors import InputError, Place
from bounded.logic.comments import comment_end

STRING = r'"(?:[^"\\]|\\[\s\S])*"'


class Token(NamedTuple):
    text: str  # empty at the end of the file
    offset: int


class Scanner:
    def __init__(self, text: str, source: str, token: str, skipped: str = r"\s+") -> None:
        self.text, self.source = text, source
        pattern = re.compile(rf"(?:{skipped})|(/\*)|({STRING}|{token}|\S)")
        self.tokens: list[Token] = []
        self.at = offset = 0
        while match := pattern.match(text, offset):
            offset = comment_end(text, offset, Place(source)) if match[1] else match.end()
            if match[2] == '"':
                self.fail("this string is never closed (is the file cut short?)", Token('"', match.start()))
            if match[2]:
                self.tokens.append(Token(match[2], match.start()))
        self.tokens += [Token("", len(text.rstrip()))] * 3

    @property
    def token(self) -> Token:
        return self.tokens[self.at]

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead].text

    def take(self) -> str:
        text = self.peek()
        self.at += bool(text)
        return text

    def skip(self, *wanted: str) -> bool:
        return self.peek() in wanted and bool(self.take())

    def expect(self, wanted: str) -> None:
        if not self.skip(wanted):
            self.unexpected(f"'{wanted}'")

    def number(self, what: str, limit: int) -> int:
        """A number up to the limit."""
        text = self.peek()
        if not (text.isascii() and text.isdigit()):
            self.unexpected(what)
        if len(text) > 20 or int(text) > limit:
            self.fail(f"{what} must be at most {limit:,}, but is {text[:30]}")
        return int(self.take())

    def string(self) -> str:
        if not self.peek().startswith('"'):
            self.unexpected("a string")
        return re.sub(r"\\([\s\S])", r"\1", self.take()[1:-1])

    def unexpected(self, what: str, hint: str = "") -> NoReturn:
        found = f"'{self.peek()[:40]}'" if self.peek() else "the end of the file (is it cut short?)"
        self.fail(f"expected {what}, found {found}{hint}")

    def place(self, token: Token | None = None) -> Place:
        return Place(self.source).after(self.text[: (token or self.token).offset])

    def fail(self, cause: str, token: Token | None = None) -> NoReturn:
        raise InputError(cause, self.place(token))
