"""Comments: `#` and `//` reach to the end of the line, and `/* */` nests, as in Spot, HOA and TLSF."""

import re

from bounded.base.errors import InputError, Place
from bounded.logic.names import QUOTED_NAME

_EDGE = re.compile(r"/\*|\*/")
_LINE_COMMENT = re.compile(rf"{QUOTED_NAME}|(#|//)")
_BLOCK_COMMENT = re.compile(rf"{QUOTED_NAME}|(?:#|//).*|(/\*)")


def comment_end(text: str, start: int, origin: Place) -> int:
    """The offset after the `/* */` that opens at `start`. `origin` is the place of the text."""
    depth = 0
    for edge in _EDGE.finditer(text, start):
        depth += 1 if edge[0] == "/*" else -1
        if not depth:
            return edge.end()
    raise InputError("this comment is never closed", origin.after(text[:start]))


def without_block_comments(text: str, origin: Place) -> str:
    """They become spaces, so all else keeps its place."""
    if "*" not in text or "/*" not in text:  # one character is found many times faster
        return text
    pieces, copied, at = [], 0, 0
    while match := _BLOCK_COMMENT.search(text, at):
        at = comment_end(text, match.start(), origin) if match[1] else match.end()
        if match[1]:
            pieces += [text[copied : match.start()], re.sub(".", " ", text[match.start() : at])]
            copied = at
    return "".join([*pieces, text[copied:]])


def without_comment(line: str) -> str:
    if "#" in line or "//" in line:
        line = line[: next((match.start() for match in _LINE_COMMENT.finditer(line) if match[1]), None)]
    return line.rstrip()
