"""How names are written: bare where that is unambiguous, else in double quotes.

Unicode can spell one letter in several ways. Names with the same `canonical` form are one name. It keeps the
spelling in which it is first met, because the digests in stored certificates are made of that spelling.
"""

import re
import unicodedata
from collections.abc import Iterable

_PIECE = r"(?:[\w.@'$]|-(?=\w))"
BARE_NAME = rf"[\w@$]{_PIECE}*(?:\[-?[\w.]+(?:,-?[\w.]+)*\]{_PIECE}*)*"
QUOTED_NAME = r'"(?:[^"\\\n]|\\.)*"|“[^”\n]*”'

_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}|[\"\\])")
_BARE = re.compile(BARE_NAME)


def whole_characters(text: str) -> str:
    """The text with each surrogate pair, as JSON writes an emoji, made one character. A lone half stays."""
    return text if text.isascii() else text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def canonical(name: str) -> str:
    return name if name.isascii() else unicodedata.normalize("NFC", whole_characters(name))


class Spellings:
    """Gives each name the spelling in which it was first met."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._first: dict[str, str] = {}
        for name in names:
            self(name)

    def __call__(self, name: str) -> str:
        key = canonical(name)
        return self._first.setdefault(key, whole_characters(name))


def unescape(text: str) -> str:
    return whole_characters(_ESCAPE.sub(lambda m: chr(int(m[1][1:], 16)) if len(m[1]) > 1 else m[1], text))


def unquote(token: str) -> str:
    if token[0] == "“":
        return token[1:-1]
    return unescape(token[1:-1]) if token[0] == '"' else token


def escape(char: str) -> str:
    return f"\\u{ord(char):04x}" if ord(char) < 0x10000 else f"\\U{ord(char):08x}"


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal or end a line."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else escape(char) for char in text)


def quote(name: str) -> str:
    return '"' + printable(name.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def spell(name: str) -> str:
    """The name as a specification writes it."""
    return name if _BARE.fullmatch(name) and canonical(name) == name else quote(name)


def show_letter(letter: Iterable[str]) -> str:
    return "{" + ", ".join(map(spell, sorted(letter))) + "}"
