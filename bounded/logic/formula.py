"""Hash-consed formulas: equal formulas are one object, so shared parts are handled once.

Nothing here simplifies, because LTL identities do not hold in robust LTL.
"""

import re
import weakref
from collections.abc import Iterable
from typing import Any, NamedTuple

LEAST_FIXPOINTS = ("F", "U", "M")
GREATEST_FIXPOINTS = ("G", "W", "R")


_COUNTING = re.compile(r"([XFG])\[([0-9]{1,9})(?::([0-9]{0,9}))?\]")


class Steps(NamedTuple):
    """An operator that counts steps: the disjunction (for F) or the conjunction of `X[k] f` from `first` to `last`."""

    op: str  # X, F or G
    first: int
    last: int

    def __str__(self) -> str:
        return f"X[{self.first}]" if self.op == "X" else f"{self.op}[{self.first}:{self.last}]"


def steps_of(op: str) -> Steps | None:
    """`F[a:]` and `G[a:]` are other spellings of `X[a]`, for an operand that starts with their letter."""
    if not (match := op.endswith("]") and _COUNTING.fullmatch(op)):
        return None
    return Steps(match[1] if match[3] else "X", int(match[2]), int(match[3] or match[2]))


class Formula:
    """`op` is one of atom, true, false, `! & | -> <-> xor`, `X F G`, `U R W M`, or an operator that counts `steps`,
    such as `F[0:60]`. `&` and `|` are n-ary."""

    __slots__ = (
        "__weakref__", "ahead", "args", "depth", "has_greatest", "has_least", "longest", "name", "op", "steps",
        "temporal",
    )  # fmt: skip

    def __init__(self, op: str, args: tuple["Formula", ...], name: str) -> None:
        self.op, self.args, self.name, self.steps = op, args, name, steps_of(op)
        own = longest = self.steps.last if self.steps else 0
        depth = ahead = 0
        least, greatest, temporal = op in LEAST_FIXPOINTS, op in GREATEST_FIXPOINTS, op == "X" or bool(self.steps)
        for arg in args:
            depth = max(depth, arg.depth + 1)
            least |= arg.has_least
            greatest |= arg.has_greatest
            if arg.temporal:
                temporal, ahead, longest = True, max(ahead, arg.ahead), max(longest, arg.longest)
        self.depth: int = depth
        self.ahead: int = ahead + own + (op == "X")  # steps, by nested `X` and operators that count them
        self.longest: int = longest  # the largest number in any of those operators
        self.has_least: bool = least
        self.has_greatest: bool = greatest
        self.temporal: bool = temporal or least or greatest

    def __reduce__(self) -> tuple[Any, ...]:
        index = {part: number for number, part in enumerate(subformulas(self))}
        return _unpickle, ([(part.op, [index[arg] for arg in part.args], part.name) for part in index],)

    def __repr__(self) -> str:
        return self.name or (f"{self.op}({', '.join(map(repr, self.args))})" if self.args else self.op)


_known: "weakref.WeakValueDictionary[tuple[Any, ...], Formula]" = weakref.WeakValueDictionary()


def make(op: str, *args: Formula, name: str = "") -> Formula:
    key = (op, args, name)
    return _known.get(key) or _known.setdefault(key, Formula(op, args, name))


def _unpickle(rows: list[tuple[str, list[int], str]]) -> Formula:
    parts: list[Formula] = []
    for op, args, name in rows:
        parts.append(make(op, *(parts[arg] for arg in args), name=name))
    return parts[-1]


TRUE = make("true")
FALSE = make("false")


def atom(name: str) -> Formula:
    return make("atom", name=name)


def junction(op: str, parts: Iterable[Formula]) -> Formula:
    """The flat conjunction or disjunction of any number of parts."""
    flat = [arg for part in parts for arg in (part.args if part.op == op else (part,))]
    if not flat:
        return TRUE if op == "&" else FALSE
    return flat[0] if len(flat) == 1 else make(op, *flat)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.args if formula.op == "&" else (formula,)


def subformulas(*roots: Formula) -> list[Formula]:
    """Each distinct part once, from left to right, and after its own parts."""
    done: dict[Formula, None] = {}
    todo = [(root, False) for root in reversed(roots)]
    while todo:
        part, expanded = todo.pop()
        if expanded:
            done[part] = None
        elif part not in done:
            todo.append((part, True))
            todo.extend((arg, False) for arg in reversed(part.args))
    return list(done)


def atoms(*roots: Formula) -> list[str]:
    return [part.name for part in subformulas(*roots) if part.op == "atom"]


def width_of(*roots: Formula) -> int:
    """The number of different temporal subformulas, with one for each step that an operator counts."""
    temporal = ("X", *LEAST_FIXPOINTS, *GREATEST_FIXPOINTS)
    return sum(part.steps.last if part.steps else part.op in temporal for part in subformulas(*roots))


def replace_atoms(formula: Formula, replacements: dict[str, Formula]) -> Formula:
    new: dict[Formula, Formula] = {}
    for part in subformulas(formula):
        if part.op == "atom":
            new[part] = replacements.get(part.name, part)
        else:
            new[part] = make(part.op, *(new[arg] for arg in part.args))
    return new[formula]
