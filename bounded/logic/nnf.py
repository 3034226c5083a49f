"""Negation normal form of plain LTL, with the few identities that always make a formula smaller.

Only thresholds may pass through here, never a robust formula.
"""

import math
from collections.abc import Callable, Iterable

from bounded.logic.bounds import written_out
from bounded.logic.formula import FALSE, TRUE, Formula, junction, make
from bounded.runtime.effort import spend

_DUAL = {"&": "|", "|": "&", "X": "X", "F": "G", "G": "F", "U": "R", "R": "U", "W": "M", "M": "W",
         "true": "false", "false": "true"}  # fmt: skip


def build(op: str, *args: Formula) -> Formula:
    """Apply an operator to parts in negation normal form."""
    spend(3 + len(args))
    if op in ("&", "|"):
        return _junction(op, args)
    if not args:
        return make(op)
    if len(args) == 1:
        return _unary(op, args[0])
    left, right = args
    if left is right or (op in "UR" and right in (TRUE, FALSE)):
        return right
    if left in (TRUE, FALSE):
        if (left is TRUE) == (op in "RM"):
            return right
        return left if op in "WM" else _unary("F" if op == "U" else "G", right)
    if right in (TRUE, FALSE):
        return right if (right is TRUE) == (op == "W") else _unary("G" if op == "W" else "F", left)
    return make(op, left, right)


def _junction(op: str, args: Iterable[Formula]) -> Formula:
    neutral, absorbing = (TRUE, FALSE) if op == "&" else (FALSE, TRUE)
    parts = dict.fromkeys(part for arg in args for part in (arg.args if arg.op == op else (arg,)))
    parts.pop(neutral, None)
    if absorbing in parts or any(part.op == "!" and part.args[0] in parts for part in parts):
        return absorbing
    return junction(op, parts)


def is_limit(formula: Formula) -> bool:
    """Whether it is `G F f` or `F G f`, which no finite prefix affects."""
    return formula.op in ("F", "G") and formula.args[0].op == _DUAL[formula.op]


def _unary(op: str, inner: Formula) -> Formula:
    if op in ("F", "G"):
        # Under F, `F f` and `g U f` say no more than f, also inside a disjunction; dually under G.
        spread, binary = ("|", "U") if op == "F" else ("&", "R")
        parts = inner.args if inner.op == spread else (inner,)
        if any(part.op in (op, binary) for part in parts):
            return _unary(op, _junction(spread, (p.args[-1] if p.op in (op, binary) else p for p in parts)))
        if inner.op == ("M" if op == "F" else "W"):
            return _unary(op, _junction(_DUAL[spread], inner.args))
    return inner if inner in (TRUE, FALSE) or is_limit(inner) else make(op, inner)


class Normaliser:
    """Brings formulas and their negations into normal form, each shared part once.

    Operators that count steps are written out. Over a bounded operand, they stay whole from `whole_from` steps on.
    """

    def __init__(self, whole_from: float = math.inf) -> None:
        self._whole_from = whole_from
        self._known: dict[tuple[Formula, bool], Formula] = {}

    def __call__(self, formula: Formula, positive: bool = True) -> Formula:
        key = (formula, positive)
        if key not in self._known:
            self._known[key] = self._convert(formula, positive)
        return self._known[key]

    def _convert(self, formula: Formula, positive: bool) -> Formula:
        op, args = formula.op, formula.args
        if op == "atom":
            return formula if positive else make("!", formula)
        if op == "!":
            return self(args[0], not positive)
        if steps := formula.steps:
            if steps.last < self._whole_from or formula.has_least or formula.has_greatest:
                return self(written_out(formula), positive)
            letter = "X" if steps.first == steps.last else steps.op if positive else _DUAL[steps.op]
            return build(str(steps._replace(op=letter)), self(args[0], positive))
        if op == "->":
            return build("|" if positive else "&", self(args[0], not positive), self(args[1], positive))
        if op in ("<->", "xor"):
            same = positive == (op == "<->")
            first = build("&", self(args[0]), self(args[1], same))
            return build("|", first, build("&", self(args[0], False), self(args[1], not same)))
        return build(op if positive else _DUAL[op], *[self(arg, positive) for arg in args])


def rewriter(rule: Callable[[Formula, Callable[[Formula], Formula]], Formula | None]) -> Callable[[Formula], Formula]:
    """Rewrites a normal form from the top. Where the rule gives None, the parts are rewritten."""
    known: dict[Formula, Formula] = {}

    def rewrite(formula: Formula) -> Formula:
        if not formula.temporal:
            return formula
        if formula not in known:
            known[formula] = rule(formula, rewrite) or build(formula.op, *[rewrite(arg) for arg in formula.args])
        return known[formula]

    return rewrite


def replace(formula: Formula, old: Formula, new: Formula) -> Formula:
    """Replace every occurrence of a temporal part."""
    return rewriter(lambda part, _: new if part is old else None)(formula)
