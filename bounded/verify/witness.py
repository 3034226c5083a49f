"""What a solver hands over so that its results can be checked. None of it is trusted."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from attrs import frozen

from bounded.automata.automaton import Automaton, Edge
from bounded.base.errors import InternalError
from bounded.base.limits import MAX_COLOURS
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd

if TYPE_CHECKING:
    from bounded.base.kernels import Array
    from bounded.base.unfolding import Unfolding

NO_LIMIT = 2**31  # but that of the arrays


class Rejected(Exception):
    """The evidence does not show what it should."""


def require(condition: object, flaw: str) -> None:
    if not condition:
        raise Rejected(flaw)


@contextmanager
def confirming(what: str) -> Iterator[None]:
    """For evidence that we have made ourselves, in which a flaw is a defect."""
    try:
        yield
    except Rejected as flaw:
        raise InternalError(f"the verifier rejects {what}: {flaw}") from None


def integer(data: Any, low: int, high: int, what: str) -> int:
    """An integer from `low` up to, but not including, `high`. Python would count a negative index from the end."""
    require(type(data) is int and low <= data < high, f"{what} is out of range")
    return int(data)


def integers(data: Any, low: int, high: int, what: str, columns: int | None = None) -> Array:
    """A list of such integers, or with `columns` a list of rows of them. Either may be empty.
    The range is tested before the cast to 32 bits, so nothing wraps around."""
    import numpy as np

    from bounded.base.kernels import ints

    array, row = np.asarray(data), () if columns is None else (columns,)
    if array.shape == (0,):
        array = np.zeros((0, *row), dtype=int)
    require(array.ndim > 0 and array.shape[1:] == row, f"{what} has the wrong shape")
    fits = array.size == 0 or (array.dtype.kind in "iu" and low <= array.min() and array.max() < min(high, NO_LIMIT))
    require(fits, f"{what} is out of range")
    return ints(array)


@frozen(eq=False)
class Regions:
    """Where the player wins a parity game, and each winner's move at his own nodes."""

    won: Array
    move: Array


@frozen(eq=False)
class DependableWitness:
    """Claims by node, one strategy of the player that attains them all, and for each one of the opponent that
    allows no more. `verify/explicit/dependable.py` gives their order."""

    value: Array
    margin: Array
    bounds: Sequence[Array]  # on the violations of each invariant guarantee
    regions: Sequence[Array]  # where each preference can be kept, up to the first that does not fit
    strategy: Unfolding
    defeats: Sequence[Unfolding]


@frozen(eq=False)
class Witness:
    """`nodes` names the nodes of the extended game. In a game, a row is a vertex and one state per automaton.
    Over signals it is 0 and the states; 1 and the letter nodes on offer; or 2, the colours and the states."""

    player: str
    automata: Mapping[int, Automaton]  # by rank
    nodes: Array | Sequence[Sequence[int]]
    thresholds: Mapping[int, Regions]
    chains: Mapping[int, Regions]
    margins: tuple[Array, Array] | None = None  # by node: the margin, and its owner's move. Needs the automaton FAULTS
    dependable: DependableWitness | None = None  # needs the automata of `specs/watched.py`


def read_diagrams(manager: Manager, decisions: Any, allowed: Container[int]) -> list[Bdd]:
    """Establishes that each diagram is a function of the allowed variables alone. A decision is read as
    if-then-else on earlier ones, here and in the rule `guards`, so it need be neither ordered nor reduced."""
    rows = integers(decisions, 0, NO_LIMIT, "a decision", columns=3).tolist()
    for number, (index, low, high) in enumerate(rows, 2):
        require(index in allowed and max(low, high) < number, "a decision diagram is malformed")
    return manager.rebuild(rows)


def read_automaton(rows: Any, guards: list[Bdd]) -> Automaton:
    """No colour is negative, so the colour 0 of silent steps decides no play."""
    require(len(rows) > 0, "an automaton has no initial state")
    states = []
    for row in rows:
        edges = integers(row, 0, NO_LIMIT, "an automaton's edge", columns=3)
        require((edges < (len(guards), 4 * MAX_COLOURS, len(rows))).all(), "an automaton's edge is out of range")
        states.append(tuple(Edge(guards[guard], colour, target) for guard, colour, target in edges.tolist()))
    return Automaton(tuple(states))
