"""Hash-consed formulas: equal formulas are one object, so shared parts are handled once.

Nothing here simplifies, because LTL identities do not hold in robust LTL.
"""

import hashlib
import weakref
from collections.abc import Iterable
from typing import Any

LEAST_FIXPOINTS = ("F", "U", "M")
GREATEST_FIXPOINTS = ("G", "W", "R")


class Formula:
    """`op` is one of atom, true, false, `! & | -> <-> xor`, `X F G`, `U R W M`. `&` and `|` are n-ary."""

    __slots__ = ("__weakref__", "args", "depth", "has_greatest", "has_least", "name", "op", "temporal")

    def __init__(self, op: str, args: tuple["Formula", ...], name: str) -> None:
        self.op, self.args, self.name = op, args, name
        depth = 0
        least, greatest, temporal = op in LEAST_FIXPOINTS, op in GREATEST_FIXPOINTS, op == "X"
        for arg in args:
            depth = max(depth, arg.depth + 1)
            least |= arg.has_least
            greatest |= arg.has_greatest
            temporal |= arg.temporal
        self.depth: int = depth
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
    """The number of different temporal subformulas."""
    return sum(part.op in ("X", *LEAST_FIXPOINTS, *GREATEST_FIXPOINTS) for part in subformulas(*roots))


def replace_atoms(formula: Formula, replacements: dict[str, Formula]) -> Formula:
    new: dict[Formula, Formula] = {}
    for part in subformulas(formula):
        if part.op == "atom":
            new[part] = replacements.get(part.name, part)
        else:
            new[part] = make(part.op, *(new[arg] for arg in part.args))
    return new[formula]


def fingerprint(formula: Formula) -> str:
    """A digest that ignores the order of conjuncts and disjuncts. Stored certificates depend on it."""
    digests: dict[Formula, str] = {}
    for part in subformulas(formula):
        args = [digests[arg] for arg in part.args]
        text = " ".join([part.op, *(sorted(args) if part.op in "&|" else args), part.name])
        digests[part] = hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()
    return digests[formula]
