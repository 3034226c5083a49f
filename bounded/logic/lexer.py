"""Cuts a formula into tokens, accepting the spellings of other tools."""

import re
from collections.abc import Collection
from typing import NamedTuple

from bounded.base.errors import InputError, Place
from bounded.logic.names import BARE_NAME, QUOTED_NAME, unquote

_SPELLINGS = {
    "<->": "<-> <=> <--> ↔ ⇔ ⟷ ⟺ ≡",
    "->": "-> => --> ==> → ⇒ ⟶ ⟹",
    "&": "& && /\\ ∧",
    "|": "| || \\/ ∨",
    "xor": "^ ⊕ ⊻",
    "!": "! ~ ¬",
    "G": "[] □ ◻ ☐ ⊡",
    "F": "<> ◇ ◊ ♢ ⋄ ⟐",
    "X": "○ ◯ ⊙",
    "true": "⊤",
    "false": "⊥",
    "(": "(",
    ")": ")",
}
_SYMBOLS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_WORDS = {"true": "true", "false": "false", "xor": "xor", "and": "&", "or": "|", "not": "!", "1": "true",
          "0": "false"}  # fmt: skip
_LETTERS = ("X", "F", "G", "U", "R", "W", "M")
_SYMBOL = "|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))
_TOKEN = re.compile(rf"\s*(?:({_SYMBOL})|({QUOTED_NAME})|({BARE_NAME})|(\S))")
_GLUED = re.compile("[GFX]+")
_SURELY_GLUED = re.compile(r"[GFX]+[a-z][\d_]*|[GFX]{2,}[a-z_].*")

BINARY = ("<->", "->", "xor", "|", "&", "U", "R", "W", "M")


class Token(NamedTuple):
    kind: str  # an operator, a bracket, a constant, "name" or "end"
    text: str
    offset: int


def is_reserved(word: str) -> bool:
    """Whether a bare word could be read as something other than a name."""
    return word.lower() in _WORDS or word in _LETTERS or bool(_GLUED.match(word))


def edge_kinds(line: str) -> tuple[str, str, int]:
    """The kinds of a line's first and last token, and how many brackets it leaves open."""
    kinds = [
        _SYMBOLS[symbol] if symbol else word if word in _LETTERS else _WORDS.get(word.lower(), "name")
        for symbol, _, word, _ in _TOKEN.findall(line)
    ] or ["end"]
    return kinds[0], kinds[-1], kinds.count("(") - kinds.count(")")


def tokenize(text: str, place: Place, known: Collection[str], closed: bool) -> list[Token]:
    """`known` names are never split. With `closed`, no other names are expected."""
    matches = list(_TOKEN.finditer(text.rstrip()))
    standing_alone = {match[3] for match in matches if match[3] and not _GLUED.match(match[3])}
    tokens: list[Token] = []
    for match in matches:
        symbol, quoted, word, stray = match.groups()
        offset = match.start(match.lastindex or 0)
        if stray:
            cause = "this quote is never closed" if stray in '"“' else f"unexpected '{stray}' in the formula"
            raise InputError(cause, place.after(text[:offset]))
        if symbol:
            tokens.append(Token(_SYMBOLS[symbol], symbol, offset))
        elif quoted:
            tokens.append(Token("name", unquote(quoted), offset))
        else:
            glued = _glued_operators(word, known, () if closed else standing_alone)
            tokens.extend(Token(letter, letter, offset + at) for at, letter in enumerate(word[:glued]))
            if rest := word[glued:]:
                tokens.append(Token(_word_kind(rest, known), rest, offset + glued))
    return [*tokens, Token("end", "", len(text.rstrip()))]


def _word_kind(word: str, known: Collection[str]) -> str:
    if word in known:
        return "name"
    return word if word in _LETTERS else _WORDS.get(word.lower(), "name")


def _glued_operators(word: str, known: Collection[str], also: Collection[str]) -> int:
    """How many of the word's first letters are operators, as in `GFa`."""
    run = _GLUED.match(word)
    if not run or word in known or word.lower() in _WORDS:
        return 0
    for count in range(1, run.end() + 1):
        rest = word[count:]
        if not rest or rest in known or rest in also or rest in ("true", "false"):
            return count
    return run.end() if _SURELY_GLUED.fullmatch(word) else 0
