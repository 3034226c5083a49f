"""Refuses a TLSF file that spells out too many parts, before any of them is built."""

import re

from bounded.base.errors import InputError, Place
from bounded.base.limits import MAX_FORMULA_NODES, MAX_SIGNALS
from bounded.logic.lexer import TOO_MANY_PARTS
from bounded.logic.scanner import STRING

_MOST_PARTS = MAX_FORMULA_NODES + 5 * MAX_SIGNALS  # declarations and keywords are counted too
_OPENING = re.compile(rf"{STRING}|//[^\n]*|/\*")
_COMMENT_EDGE = re.compile(r"/\*|\*/")
# A chain of conjunctions or disjunctions is one part, so those operators are passed over.
_TOO_MANY = re.compile(rf"(?:(?:[^\w@!-]++|(?:AND|OR)\b)*+(?:[\w@']++|[!-])){{{_MOST_PARTS}}}+")


def refuse_oversized(text: str, source: str) -> None:
    if len(text) > _MOST_PARTS and _TOO_MANY.match(_without_comments(text)):
        raise InputError(TOO_MANY_PARTS, Place(source))


def _without_comments(text: str) -> str:
    pieces, at = [], 0
    while opening := _OPENING.search(text, at):
        pieces.append(text[at : opening.start()])
        at, depth = opening.end(), int(opening[0] == "/*")
        while depth:
            edge = _COMMENT_EDGE.search(text, at)
            if not edge:
                return " ".join(pieces)
            at, depth = edge.end(), depth + (1 if edge[0] == "/*" else -1)
    return " ".join([*pieces, text[at:]])
