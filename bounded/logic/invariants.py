"""Invariants, the assumptions that can fail at a single step, and safety formulas."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from bounded.logic.bounds import opened
from bounded.logic.formula import Formula, conjuncts, subformulas

_PLAIN_CONNECTIVES: dict[str, Callable[[list[bool]], bool]] = {
    "true": all,
    "false": any,
    "&": all,
    "|": any,
    "!": lambda args: not args[0],
    "->": lambda args: args[0] <= args[1],
    "<->": lambda args: args[0] == args[1],
    "xor": lambda args: args[0] != args[1],
}


class Invariant(NamedTuple):
    """The assumption `G body`. Step t is a fault if the body is false at step t - depth."""

    written: Formula
    body: Formula
    depth: int

    def fails_at(self, step: int, letters: Sequence[Callable[[str], bool]]) -> bool:
        """A letter says which propositions hold."""

        @functools.cache
        def holds(part: Formula, at: int) -> bool:
            if part.op == "atom":
                return letters[at](part.name)
            op, operands = opened(part)
            return _PLAIN_CONNECTIVES[op]([holds(arg, at + ahead) for arg, ahead in operands])

        return step >= self.depth and not holds(self.body, step - self.depth)


def invariants_among(assumptions: Iterable[Formula], expand: Callable[[Formula], Formula]) -> list[Invariant]:
    invariants = []
    for assumption in dict.fromkeys(_from_the_start(assumptions)):
        if assumption.op == "G" and not (assumption.args[0].has_least or assumption.args[0].has_greatest):
            body = expand(assumption.args[0])
            invariants.append(Invariant(assumption, body, body.ahead))
    return invariants


def _from_the_start(parts: Iterable[Formula]) -> Iterator[Formula]:
    """`G[0:n] f` has f among its conjuncts."""
    for part in parts:
        if part.steps and part.steps[:2] == ("G", 0):
            yield from _from_the_start(conjuncts(part.args[0]))
        else:
            yield part


def is_safety(formula: Formula) -> bool:
    """Whether its negation normal form has no F, U or M."""
    safe: dict[Formula, tuple[bool, bool]] = {}  # the part, and its negation
    for part in subformulas(formula):
        args = [safe[arg] for arg in part.args]
        if part.op in ("!", "->"):
            args[0] = args[0][::-1]
        elif part.op in ("<->", "xor"):
            args += [arg[::-1] for arg in args]
        itself = all(arg[0] for arg in args) and part.op not in ("F", "U", "M")
        safe[part] = itself, all(arg[1] for arg in args) and part.op not in ("G", "R", "W")
    return safe[formula][0]
