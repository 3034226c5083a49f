"""How names are written: bare where that is unambiguous, else in double quotes."""

import re

_PIECE = r"(?:[\w.@'$]|-(?=\w))"
BARE_NAME = rf"[\w@$]{_PIECE}*(?:\[-?[\w.]+(?:,-?[\w.]+)*\]{_PIECE}*)*"
QUOTED_NAME = r'"(?:[^"\\\n]|\\.)*"|“[^”\n]*”'

_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}|[\"\\])")
_BARE = re.compile(BARE_NAME)


def unquote(token: str) -> str:
    if token[0] == "“":
        return token[1:-1]
    if token[0] != '"':
        return token
    return _ESCAPE.sub(lambda m: chr(int(m[1][1:], 16)) if len(m[1]) > 1 else m[1], token[1:-1])


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal or end a line."""
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() else f"\\u{ord(char):04x}" if ord(char) < 0x10000 else f"\\U{ord(char):08x}"
        for char in text
    )


def quote(name: str) -> str:
    return '"' + printable(name.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def spell(name: str) -> str:
    """The name as a specification writes it."""
    return name if _BARE.fullmatch(name) else quote(name)
