"""Checks a DRUP proof: each lemma follows by unit propagation, and in the end the clauses clash.

The kernel is right because it sets a literal only where a clause has no other left. Whatever is set outside a
lemma's test thus follows from the clauses, and a clash inside the test shows that the lemma does. Deletions
only hide clauses, so they need no check.
"""

import contextlib
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from bounded.base.kernels import Array, filled, forced, helper, ints, kernel, offsets_of
from bounded.verify.witness import require

Clause = Sequence[int]
Line = tuple[bool, Clause]  # whether it deletes, and the clause

_LONG_PROOF = 5_000  # lines; about as many are interpreted while numba loads


def check_proof(clauses: Sequence[Clause], proof: Any, variables: int) -> None:
    """Establishes that no assignment satisfies the clauses, whose literals the caller has checked."""
    lines = [_parsed(text, variables) for text in proof]
    with forced(compiled=True) if len(lines) > _LONG_PROOF else contextlib.nullcontext():
        require(refutes(clauses, lines, variables), "the proof does not refute the clauses")


def _parsed(text: str, variables: int) -> Line:
    *clause, end = map(int, text.removeprefix("d").split())
    require(end == 0 and 0 not in clause, "a line of the proof is not one clause")
    require(max(map(abs, clause), default=0) <= variables, "the proof has a variable without a name")
    return text.startswith("d"), clause


def refutes(clauses: Sequence[Clause], lines: Sequence[Line], variables: int) -> bool:
    """The kernel's verdict. It checks no index, so all literals must be nonzero and within the variables."""
    table: list[frozenset[int]] = []
    events = []  # c adds clause c, and ~c deletes it
    copies: dict[frozenset[int], list[int]] = {}
    for deletes, clause in itertools.chain(((False, clause) for clause in clauses), lines):
        distinct = frozenset(clause)
        if not deletes:
            copies.setdefault(distinct, []).append(len(table))
            events.append(len(table))
            table.append(distinct)
        elif copies.get(distinct):
            events.append(~copies[distinct].pop())
    signed = np.fromiter(itertools.chain.from_iterable(table), dtype=np.int64)
    literals = ints(2 * np.abs(signed) + (signed < 0))  # so that `literal ^ 1` is the negation
    offsets, codes = offsets_of(ints([len(clause) for clause in table])), 2 * variables + 2
    watches = (filled(codes, -1), filled(2 * len(table)), filled(len(table)))
    return bool(_replay(ints(events), len(clauses), offsets, literals, *watches, filled(codes), filled(codes)))


@kernel
def _replay(
    events: Array, given: int, offsets: Array, literals: Array, first: Array, link: Array, deleted: Array,
    true: Array, trail: Array,
) -> bool:  # fmt: skip
    """Watch 2c + k is on the literal at place k of clause c. `first` and `link` list the watches of each literal.
    `trail` lists the literals that are true."""
    height = 0
    for clause in events:
        if clause < 0:
            deleted[~clause] = 1
            continue
        start, end = offsets[clause], offsets[clause + 1]
        if clause >= given:  # a lemma: its negation must lead to a clash
            top, clash = height, False
            for literal in literals[start:end]:
                if true[literal]:
                    clash = True
                elif not true[literal ^ 1]:
                    true[literal ^ 1], trail[top] = 1, literal ^ 1
                    top += 1
            if not clash:
                top, clash = _propagate(offsets, literals, first, link, deleted, true, trail, height, top)
            if not clash:
                return False
            for literal in trail[height:top]:
                true[literal] = 0
        left = 0  # literals that are not false, which move to the front
        for place in range(start, end):
            if not true[literals[place] ^ 1]:
                literals[start + left], literals[place] = literals[place], literals[start + left]
                left += 1
        if left == 0:
            return True
        if left > 1:
            for side in range(2):
                link[2 * clause + side] = first[literals[start + side]]
                first[literals[start + side]] = 2 * clause + side
        elif not true[literals[start]]:
            true[literals[start]], trail[height] = 1, literals[start]
            height, clash = _propagate(offsets, literals, first, link, deleted, true, trail, height, height + 1)
            if clash:
                return True
    return False


@helper
def _propagate(
    offsets: Array, literals: Array, first: Array, link: Array, deleted: Array, true: Array, trail: Array,
    done: int, top: int,
) -> tuple[int, bool]:  # fmt: skip
    """Draws the consequences of `trail[done:top]`. Gives the trail's new height, and whether a clause is false."""
    while done < top:
        false = trail[done] ^ 1
        done += 1
        previous, watch = -1, first[false]
        while watch >= 0:
            following, clause, side = link[watch], watch >> 1, watch & 1
            start = offsets[clause]
            other, stays = literals[start + 1 - side], not deleted[clause]
            if stays and not true[other]:
                for place in range(start + 2, offsets[clause + 1]):
                    literal = literals[place]
                    if not true[literal ^ 1]:
                        literals[start + side], literals[place] = literal, false
                        link[watch], first[literal] = first[literal], watch
                        stays = False
                        break
                if stays:
                    if true[other ^ 1]:
                        return top, True
                    true[other], trail[top] = 1, other
                    top += 1
            if stays:
                previous = watch
            elif previous < 0:
                first[false] = following
            else:
                link[previous] = following
            watch = following
    return top, False
