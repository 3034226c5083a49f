"""Cuts a formula into tokens, accepting the spellings of other tools."""

import re
from collections.abc import Collection
from typing import NamedTuple

from bounded.base.errors import InputError, Place
from bounded.base.limits import MAX_FORMULA_NODES
from bounded.logic import past
from bounded.logic.bounds import BOUNDED, is_well_formed, read_operator
from bounded.logic.comments import without_block_comments
from bounded.logic.names import BARE_NAME, QUOTED_NAME, unquote

OPERATOR_SPELLINGS = {
    "<->": "<-> <=> <--> ↔ ⇔ ⟷ ⟺ ≡",
    "->": "-> => --> ==> → ⇒ ⟶ ⟹",
    "&": "& && /\\ ∧",
    "|": "| || \\/ ∨",
    "xor": "^ ⊕ ⊻",
    "!": "! ~ ¬",
    "G": "□ ◻ ☐ ⊡",
    "F": "<> ◇ ◊ ♢ ⋄ ⟐",
    "X": "○ ◯ ⊙",
    "true": "⊤",
    "false": "⊥",
}
_SPELLINGS = {**OPERATOR_SPELLINGS, "G": f"[] {OPERATOR_SPELLINGS['G']}", "(": "(", ")": ")"}
_SPELLINGS |= {"=0": "=0", "=1": "=1"}  # after a name, as in Spot
_SYMBOLS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_WORDS = {"true": "true", "false": "false", "xor": "xor", "and": "&", "or": "|", "not": "!", "1": "true",
          "0": "false"}  # fmt: skip
_LETTERS = ("X", "F", "G", "U", "R", "W", "M")
_SYMBOL = "|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))
_TOKEN = re.compile(rf"\s*(?:({_SYMBOL})|({QUOTED_NAME})|({BARE_NAME})|(\S))")
_GLUED = re.compile("[GFX]+")
_SURELY_GLUED = re.compile(r"[GFX]+[a-z][\d_]*|[GFX]{2,}[a-z_].*")
_BARE = re.compile(BARE_NAME)
_QUOTED = re.compile(QUOTED_NAME)
_ENDS_BOUNDED = re.compile(rf"(?:^|\W){BOUNDED.pattern}$")
_EDGE = 200  # characters, more than any operator has

# One match counts without building anything. The commonest tokens come first, for speed.
_ANY_TOKEN = rf"(?>[()!]|&&?|\|\|?|->|\w++(?![-.@'$\[])|{QUOTED_NAME}|{BARE_NAME}|{_SYMBOL}|\S)"
_NO_PART = r"(?:[\s()&|∧∨]++|/\\|\\/|(?i:and|or)\b)*+"  # a whole chain of conjuncts or disjuncts is only one part
_TOO_MANY = (
    rf"(?:{_NO_PART}{_ANY_TOKEN}){{{MAX_FORMULA_NODES + 1}}}+"
    rf"|(?:\s*+{_ANY_TOKEN}){{{3 * MAX_FORMULA_NODES}}}+"  # a flood of brackets
)

TOO_MANY_PARTS = f"the formula has more than {MAX_FORMULA_NODES:,} parts"
RELEASE_ALIAS = "V"  # where an operator must stand; elsewhere it is a name
BINARY = ("<->", "->", "xor", "|", "&", "U", "R", "W", "M")


class Token(NamedTuple):
    kind: str  # an operator, a bracket, a constant, "name" or "end"
    text: str
    offset: int
    counting: str = ""  # the operator, if it is X[n], F[a:b] or G[a:b]


def is_reserved(word: str) -> bool:
    """Whether a bare word could be read as something other than a name."""
    return word.lower() in _WORDS or word in _LETTERS or bool(_GLUED.match(word))


def edge_kinds(line: str) -> tuple[str, str, int]:
    """The kinds of a line's first and last token, and how many brackets it leaves open."""
    line = (_QUOTED.sub('""', line) if '"' in line or "“" in line else line).strip()
    if not line:
        return "end", "end", 0
    first, last = _TOKEN.findall(line[:_EDGE])[0], _TOKEN.findall(line[-_EDGE:])[-1]
    # A line that starts with `S` or `T` is joined like one with `U`, so that the parser names the past operator.
    start = "U" if first[2] in (*past.INFIX, RELEASE_ALIAS) else _plain_kind(first[0], first[2])
    end = "X" if _ENDS_BOUNDED.search(line[-_EDGE:]) else _plain_kind(last[0], last[2])
    end = "R" if last[2] == RELEASE_ALIAS else end
    return start, end, line.count("(") - line.count(")")


def _plain_kind(symbol: str | None, word: str | None) -> str:
    return _SYMBOLS[symbol] if symbol else _word_kind(word or "", ())


def refuse_oversized(text: str, place: Place) -> None:
    if len(text) > MAX_FORMULA_NODES and re.match(_TOO_MANY, text):
        raise InputError(TOO_MANY_PARTS, place)


def tokenize(text: str, place: Place, known: Collection[str], closed: bool) -> list[Token]:
    """`known` names are never split. With `closed`, no other names are expected."""
    text = without_block_comments(text, place).rstrip()
    refuse_oversized(text, place)
    words = () if closed else (match[3] for match in _TOKEN.finditer(text))
    standing_alone = {word for word in words if word and not _GLUED.match(word)}
    tokens: list[Token] = []
    at = 0
    while match := _TOKEN.match(text, at):
        symbol, quoted, word, stray = match.groups()
        offset, at = match.start(match.lastindex or 0), match.end()
        if stray:
            cause = "this quote is never closed" if stray in '"“' else f"unexpected '{stray}' in the formula"
            hint = "; join formulas with '&', or give each separately" if stray == "," else ""
            raise InputError(cause + hint, place.after(text[:offset]))
        if symbol:
            tokens.append(Token(_SYMBOLS[symbol], symbol, offset))
        elif quoted:
            tokens.append(Token("name", unquote(quoted), offset))
        elif (bounded := BOUNDED.match(text, offset)) and _is_operator(bounded, word, known):
            try:
                operator = read_operator(bounded)
            except InputError as error:
                raise InputError(error.cause, place.after(text[:offset])) from None
            plain, letter = bounded["letters"][:-1], bounded["letters"][-1]
            tokens += _letters(plain, offset)
            tokens.append(Token(letter, bounded[0][len(plain) :], offset + len(plain), operator))
            at = bounded.end()
        else:
            glued = _glued_operators(word, known, standing_alone)
            tokens += _letters(word[:glued], offset)
            if rest := word[glued:]:
                tokens.append(Token(_word_kind(rest, known), rest, offset + glued))
    return [*tokens, Token("end", "", len(text))]


def _letters(operators: str, offset: int) -> list[Token]:
    return [Token(letter, letter, offset + at) for at, letter in enumerate(operators)]


def _is_operator(bounded: re.Match[str], word: str, known: Collection[str]) -> bool:
    """`X[3]` is also how a bit of a bus is written. It is an operator only where an operand follows."""
    if len(word) < len(bounded[0]):  # no name is spelled like this
        return True
    is_known = any(word[start:] in known for start in range(len(bounded["letters"])))
    if len(word) > len(bounded[0]):
        return not is_known and is_well_formed(bounded) and bool(_BARE.fullmatch(word, len(bounded[0])))
    following = _TOKEN.match(bounded.string, bounded.end())
    if not following or following[4]:
        return False
    if following[3] in known and not is_known:
        return True
    return _plain_kind(following[1], following[3]) not in (*BINARY, ")", "=0", "=1")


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
