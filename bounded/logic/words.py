"""Lasso words, and the robust value of a formula on one, straight from the semantics."""

import re
from collections.abc import Callable

from attrs import frozen

from bounded.base.errors import InputError, Place
from bounded.logic.formula import Formula, subformulas
from bounded.logic.names import BARE_NAME, QUOTED_NAME, Spellings, show_letter, unquote

Letter = frozenset[str]
_Ranks = list[int]  # one per position

_TOKEN = re.compile(rf"{QUOTED_NAME}|{BARE_NAME}|[^\s,;]")
_SHAPE = "a word is written like {p}; {}; cycle{{p, q}; {q}}"


@frozen
class Word:
    prefix: tuple[Letter, ...]
    cycle: tuple[Letter, ...]

    def __str__(self) -> str:
        cycle = "; ".join(map(show_letter, self.cycle))
        return "; ".join([*map(show_letter, self.prefix), f"cycle{{{cycle}}}"])


def parse_word(text: str) -> Word:
    tokens = [(match[0], match.start()) for match in _TOKEN.finditer(text)] + [("", len(text))]
    tokens.reverse()
    spellings = Spellings()

    def take(wanted: str) -> None:
        token, offset = tokens.pop()
        if token.lower() != wanted:
            expected = f"'{wanted}'" if wanted else "the end"
            raise InputError(f"expected {expected}; {_SHAPE}", Place("<word>").after(text[:offset]))

    def letters() -> tuple[Letter, ...]:
        found = []
        while tokens[-1][0] == "{":
            take("{")
            names = []
            while re.fullmatch(f"{QUOTED_NAME}|{BARE_NAME}", tokens[-1][0]):
                names.append(spellings(unquote(tokens.pop()[0])))
            take("}")
            found.append(frozenset(names))
        return tuple(found)

    prefix = letters()
    take("cycle")
    take("{")
    cycle = letters()
    take("}" if cycle else "{")
    take("")
    return Word(prefix, cycle)


def rank_on(formula: Formula, word: Word) -> int:
    """The formula's rank on the word, from 0 (0000) to 4 (1111)."""
    known: dict[Formula, _Ranks] = {}
    for part in subformulas(formula):
        known[part] = _ranks(part, [known[arg] for arg in part.args], word)
    return known[formula][0]


def holds_on(formula: Formula, word: Word) -> bool:
    """As plain LTL. Over parts that are 1111 or 0000, an operator gives 1111 exactly where it holds plainly."""
    known: dict[Formula, _Ranks] = {}
    for part in subformulas(formula):
        known[part] = [4 * (rank == 4) for rank in _ranks(part, [known[arg] for arg in part.args], word)]
    return known[formula][0] == 4


def _ranks(part: Formula, args: list[_Ranks], word: Word) -> _Ranks:
    letters, loop = word.prefix + word.cycle, len(word.prefix)
    if steps := part.steps:
        ranks, cycle = args[0], len(word.cycle)
        starts = (min(at, loop + (at - loop) % cycle) for at in range(steps.first, steps.first + len(letters)))
        endless, span = ranks + ranks[loop:], steps.last - steps.first + 1
        return [(max if steps.op == "F" else min)(endless[start : start + span]) for start in starts]
    match part.op:
        case "true" | "false":
            return [4 * (part.op == "true")] * len(letters)
        case "atom":
            return [4 * (part.name in letter) for letter in letters]
        case "!":
            return [0 if rank == 4 else 4 for rank in args[0]]
        case "&" | "|":
            return list(map(min if part.op == "&" else max, *args))
        case "->":
            return [4 if left <= right else right for left, right in zip(*args)]
        case "<->":
            return [4 if left == right else min(left, right) for left, right in zip(*args)]
        case "xor":
            return [0 if left == right else 4 for left, right in zip(*args)]
        case "X":
            return [*args[0][1:], args[0][loop]]
        case "F":
            return _until([4] * len(letters), args[0], loop)
        case "U":
            return _until(args[0], args[1], loop)
        case "M":
            return _until(args[1], list(map(min, *args)), loop)
        case "G":
            return _release([0] * len(letters), args[0], loop)
        case "W":
            return _release(args[1], list(map(max, *args)), loop)
    return _release(args[0], args[1], loop)


def _fixpoint(step: Callable[[int, int], int], start: int, length: int, loop: int) -> _Ranks:
    """Solve rank[i] = step(i, rank[i + 1]); two passes backwards settle the cycle."""
    ranks = [start] * length
    for _ in range(2):
        later = ranks[loop]
        for position in reversed(range(length)):
            later = ranks[position] = step(position, later)
    return ranks


def _until(hold: _Ranks, goal: _Ranks, loop: int) -> _Ranks:
    return _fixpoint(lambda i, later: max(goal[i], min(hold[i], later)), 0, len(goal), loop)


def _release(trigger: _Ranks, duty: _Ranks, loop: int) -> _Ranks:
    anything = [4] * len(duty)
    always = _fixpoint(lambda i, later: min(duty[i], max(trigger[i], later)), 4, len(duty), loop)
    finally_, often = min(duty[loop:]), max(duty[loop:])
    ranks = []
    for strict, released, once in zip(always, _until(anything, trigger, loop), _until(anything, duty, loop)):
        met = (max(once, released) >= 1, max(often, released) >= 2, max(finally_, released) >= 3, strict == 4)
        ranks.append(sum(met))
    return ranks
