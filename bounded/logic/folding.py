"""Finds what `X[n]`, `F[a:b]` and `G[a:b]` stand for in a formula, so that it can be shown as it was written.

A formula holds them written out, and stored digests depend on that. Only the operators that the text had are looked
for, so what was written out by hand stays so. Writing a fold out again gives the very same formula.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from bounded.logic.bounds import Steps, within
from bounded.logic.formula import Formula, make

_JUNCTIONS = {"F": "|", "G": "&"}


class Counted(NamedTuple):
    steps: Steps
    operand: Formula


def widest_first(counting: Collection[Steps]) -> list[Steps]:
    return sorted(counting, key=lambda steps: (steps.first - (steps.last or 0), -steps.first, str(steps)))


def rejoined(conjuncts: Sequence[Formula], counting: Collection[Steps]) -> list[Formula]:
    """With the steps of each `G[a:b]` as one, for a list that people read."""
    operands = folded_operands(make("&", *conjuncts), widest_first(counting))
    return [within(*part) if isinstance(part, Counted) else part for part in operands]


def folded(formula: Formula, counting: Sequence[Steps]) -> Formula | Counted:
    """For a formula that starts with `X`. Of several operators that fit, the one that takes in most counts."""
    chain = [formula]
    while counting and chain[-1].op == "X":
        chain.append(chain[-1].args[0])
    length, fitting = len(chain) - 1, []
    for steps in counting:
        if steps.last is None:
            if (steps.first, steps.op) == (length, chain[-1].op):
                return Counted(steps, chain[-1].args[0])
        elif steps.first == steps.last <= length:
            fitting.append(steps)
        elif steps.op == "G" and steps.first <= length <= steps.last:  # one of its conjuncts, shown alone
            fitting.append(Steps("X", length, length))
    longest = max(fitting, key=lambda steps: steps.first, default=None)
    return Counted(longest, chain[longest.first]) if longest and longest.first > 1 else formula


def folded_operands(formula: Formula, counting: Sequence[Steps]) -> Sequence[Formula | Counted]:
    """Of a binary operator. Where several of the `counting` operators fit, the first counts."""
    ranges = [steps for steps in counting if _JUNCTIONS.get(steps.op) == formula.op and steps.first < (steps.last or 0)]
    operands: list[Formula | Counted] = list(formula.args)
    for steps in ranges:
        at = 0
        while at < len(operands):
            if found := _run_at(operands, at, steps):
                operand, start, end = found
                operands[start:end], at = [Counted(steps, operand)], start
            at += 1
    return operands


def _run_at(operands: Sequence[Formula | Counted], at: int, steps: Steps) -> tuple[Formula, int, int] | None:
    """The operand of `steps` and the extent of its steps, if the first one with an `X` stands at this position."""
    first = max(steps.first, 1)
    end = at + (steps.last or 0) - first + 1
    operand = operands[at]
    if end > len(operands) or not all(_delays(operands[later], operands[later - 1]) for later in range(at + 1, end)):
        return None
    for _ in range(first):
        if not (isinstance(operand, Formula) and operand.op == "X"):
            return None
        operand = operand.args[0]
    assert isinstance(operand, Formula)
    now = [] if steps.first else list(operand.args if operand.op == _JUNCTIONS[steps.op] else [operand])
    start = at - len(now)
    return (operand, start, end) if start >= 0 and operands[start:at] == now else None


def _delays(later: Formula | Counted, earlier: Formula | Counted) -> bool:
    return isinstance(later, Formula) and later.op == "X" and later.args[0] is earlier
