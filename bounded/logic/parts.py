"""Splits a formula into a Boolean combination of small temporal *parts*, by identities of plain LTL.

A formula is *bounded* if it has no temporal operator but `X` and those that count steps.
The *skeleton* of a part has a proposition in place of each largest bounded subformula, so that `G (big -> F other)`
needs no more than the automaton of `G (p -> F q)`.
Certificates name the parts, so a change here needs a new `LAYOUT` in `product/layout.py`.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

from bounded.base.limits import MAX_HISTORY
from bounded.base.numbering import Numbering
from bounded.logic.formula import FALSE, LEAST_FIXPOINTS, TRUE, Formula, atom, make, subformulas
from bounded.logic.nnf import Normaliser, build, is_limit, replace, rewriter

_OTHER_FIXPOINT = {"U": "W", "W": "U", "M": "R", "R": "M"}
_DUAL = {"&": "|", "|": "&", "F": "G", "G": "F"}
_FEW_LASTING = 2  # alternatives, for which one automaton is smaller than one for each


def is_bounded(formula: Formula) -> bool:
    return not (formula.has_least or formula.has_greatest)


class Splitter:
    """Takes and gives negation normal form."""

    def __init__(self, unnests: bool = True) -> None:
        """The first layout of products never `unnests`."""
        self.split, self._unnests = functools.cache(self._split), unnests
        self._absorbed = rewriter(_absorbing)

    def _split(self, formula: Formula) -> Formula:
        op, args = formula.op, formula.args
        if is_bounded(formula):
            return formula
        if self._unnests and (shorter := self._absorbed(formula)) is not formula:
            return self.split(shorter)
        if op in "&|":
            return build(op, build(op, *filter(is_bounded, args)), *(self.split(a) for a in args if not is_bounded(a)))
        if op == "X":
            return _later(self.split(args[0]))
        if is_limit(formula):
            return self._limit(formula)
        if self._unnests and (flatter := _unnested(formula)):
            return self.split(flatter)
        if op in "GF":
            return self._spread(formula)
        if op == "W" and not is_bounded(args[0]) and len(pieces := _pieces(args[0], "&")) > 1:
            return self.split(build("&", *(build("W", piece, args[1]) for piece in pieces)))
        return formula

    def _spread(self, formula: Formula) -> Formula:
        """`G` goes through `&` and `X`, and a limit comes out of it. Dually for `F`."""
        op, inner = formula.op, formula.args[0]
        over = "&" if op == "G" else "|"
        if len(pieces := _pieces(inner, over)) > 1:
            return build(over, *(self.split(build(op, piece)) for piece in pieces))
        if inner.op == "X":
            return self.split(build("X", build(op, inner.args[0])))
        if inner.steps and inner.steps.op in ("X", op) and inner.steps.first <= MAX_HISTORY:
            return self.split(later(build(op, inner.args[0]), inner.steps.first))
        if limit := next(filter(is_limit, subformulas(inner)), None):
            return self._by_cases(formula, limit)
        return formula

    def _limit(self, formula: Formula) -> Formula:
        """`F G` goes through `&`, and `G F` through `|`. Only late positions count, and from some position on
        `F f` has the truth of `G F f`, and `G f` that of `F G f`."""
        outer, inner = formula.op, formula.args[0].args[0]
        over = "&" if outer == "F" else "|"

        def around(part: Formula) -> Formula:
            return build(outer, build(_DUAL[outer], part))

        if inner.op == "X" or (inner.steps and inner.steps.op != outer):
            return self.split(around(inner.args[0]))
        if len(pieces := _pieces(inner, over)) > 1:
            return build(over, *(self.split(around(piece)) for piece in pieces))
        if settling := next((part for part in reversed(subformulas(inner)) if part.op in "FG"), None):
            if_true, if_false = (self.split(around(replace(inner, settling, value))) for value in (TRUE, FALSE))
            return build("|", build("&", self.split(build(_DUAL[settling.op], settling)), if_true), if_false)
        fixpoints = [part for part in subformulas(inner) if part.op in _OTHER_FIXPOINT]
        doubtful = [part for part in fixpoints if (part.op in LEAST_FIXPOINTS) == (outer == "F")]
        if doubtful and len(fixpoints) > 1:  # as in the normal form: does the innermost one recur, or last?
            part = doubtful[0]
            other = self.split(around(replace(inner, part, build(_OTHER_FIXPOINT[part.op], *part.args))))
            decided = self.split(around(replace(inner, part, FALSE if outer == "F" else TRUE)))
            often = self.split(build(_DUAL[outer], build(outer, part)))
            if_often, otherwise = (other, decided) if outer == "F" else (decided, other)
            return build("|", build("&", often, if_often), otherwise)
        return formula

    def _by_cases(self, formula: Formula, limit: Formula) -> Formula:
        """A normal form is monotone in its parts, so the case of a false part needs no condition."""
        if_true, if_false = (self.split(replace(formula, limit, value)) for value in (TRUE, FALSE))
        return build("|", build("&", self.split(limit), if_true), if_false)


def demands_of(formula: Formula) -> list[Formula]:
    """Small formulas whose conjunction is the given one. A disjunction goes into its member with the most of them."""

    @functools.cache
    def apart(combination: Formula) -> list[Formula]:
        if is_bounded(combination) or combination.op not in "&|":
            return [combination]
        if combination.op == "&":
            return list(dict.fromkeys(part for arg in combination.args for part in apart(arg)))
        widest = max(combination.args, key=lambda arg: len(apart(arg)))
        others = [arg for arg in combination.args if arg is not widest]
        return [build("|", *others, part) for part in apart(widest)]

    return apart(Splitter().split(formula))


def _absorbing(formula: Formula, absorbed: Callable[[Formula], Formula]) -> Formula | None:
    """`a | F (a | b)` is `F (a | b)`, as in a request that may be withdrawn, and dually. A skeleton would not know that
    its propositions for a and for `a | b` are related, and its automaton can be exponentially larger for that."""
    if is_bounded(formula):
        return formula
    if (op := formula.op) not in "&|":
        return None
    members = list(map(absorbed, formula.args))
    inner = (member.args[0] for member in members if member.op == ("F" if op == "|" else "G"))
    covered = {part for whole in inner for part in (whole.args if whole.op == op else (whole,))}
    return build(op, *(member for member in members if member not in covered))


def _unnested(formula: Formula) -> Formula | None:
    """Once `G b` holds, it holds for good, and `F e` has held all along. So

    - `a W (c | F e)` is `F e | (a W c)`,
    - `(a & G b) W c` is `c | (G b & (a W c))`,
    - `G (a | G b | G c)` is `G (a | G b) | G (a | G c)`: the first step without a decides which one lasts.

    Dually for `M` and `F`."""
    if formula.op not in "WMGF":
        return None
    stays, comes, both, either = "GF&|" if formula.op in "WG" else "FG|&"

    def apart(whole: Formula, junction: str, op: str) -> tuple[list[Formula], Formula]:
        members = whole.args if whole.op == junction else (whole,)
        led = [member for member in members if _is_led_by(op, member)]
        return led, build(junction, *(member for member in members if not _is_led_by(op, member)))

    if formula.op == stays:
        lasting, rest = apart(formula.args[0], either, stays)
        if len(lasting) > _FEW_LASTING:
            return build(either, *(build(stays, build(either, rest, member)) for member in lasting))
        return None
    left, right = formula.args
    (lasting, duty), (coming, release) = apart(left, both, stays), apart(right, either, comes)
    if coming:
        return build(either, *coming, build(formula.op, left, release))
    return build(either, right, build(both, *lasting, build(formula.op, duty, right))) if lasting else None


def _is_led_by(op: str, formula: Formula) -> bool:
    """Whether it consists of formulas with this operator, put together by `&`, `|` and `X`."""
    if formula.op in ("&", "|", "X"):
        return not is_bounded(formula) and all(_is_led_by(op, arg) for arg in formula.args)
    return formula.op == op


def later(formula: Formula, steps: int) -> Formula:
    for _ in range(steps):
        formula = build("X", formula)
    return formula


def _later(combination: Formula) -> Formula:
    if combination.op in "&|" and not is_bounded(combination):
        return build(combination.op, *map(_later, combination.args))
    return build("X", combination)


def _pieces(formula: Formula, over: str) -> list[Formula]:
    """Formulas of which this one is the conjunction, or the disjunction."""
    if formula.op == over:
        return [piece for arg in formula.args for piece in _pieces(arg, over)]
    if formula.op == "X":
        return [build("X", piece) for piece in _pieces(formula.args[0], over)]
    if formula.op == _DUAL[over] and len(unbounded := [arg for arg in formula.args if not is_bounded(arg)]) == 1:
        rest = list(filter(is_bounded, formula.args))
        return [build(formula.op, *rest, piece) for piece in _pieces(unbounded[0], over)]
    return [formula]


class Skeleton(NamedTuple):
    """The part is `X` taken `wait` times of `shape`, in which the proposition `pN` stands for `meanings[N]`."""

    shape: Formula
    meanings: tuple[Formula, ...]
    wait: int


def skeleton_of(part: Formula, normalise: Normaliser) -> Skeleton:
    meanings: Numbering[Formula] = Numbering()

    @functools.cache
    def shape_of(formula: Formula) -> Formula:
        if is_bounded(formula):
            negation = normalise(formula, False)
            if negation in meanings.numbers:
                return make("!", atom(f"p{meanings(negation)}"))
            return atom(f"p{meanings(formula)}")
        args = list(formula.args)
        if formula.op in "&|" and len(bounded := list(filter(is_bounded, args))) > 1:
            args = [build(formula.op, *bounded), *(arg for arg in args if not is_bounded(arg))]
        return make(formula.op, *map(shape_of, args))

    wait = 0
    while part.op == "X":
        part, wait = part.args[0], wait + 1
    return Skeleton(shape_of(part), tuple(meanings.items), wait)
