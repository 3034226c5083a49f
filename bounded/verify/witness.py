"""What a solver hands over so that its results can be checked. None of it is trusted."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base.kernels import Array, ints


class Rejected(Exception):
    """The evidence does not show what it should."""


def require(condition: object, flaw: str) -> None:
    if not condition:
        raise Rejected(flaw)


def integers(data: Any, low: int, high: int, what: str) -> Array:
    """An array of integers from `low` up to, but not including, `high`."""
    array = np.asarray(data)
    fits = array.size == 0 or (array.dtype.kind in "iu" and low <= array.min() and array.max() < high)
    require(fits, f"{what} is out of range")
    return ints(array).reshape(array.shape)


@frozen(eq=False)
class Regions:
    """Where the player wins a parity game, and each winner's move at his own nodes."""

    won: Array
    move: Array


@frozen(eq=False)
class Witness:
    """`nodes` names the nodes of the extended game. In a game, a row is a vertex and one state per automaton.
    Over signals it is 0 and the states; 1 and the letter nodes on offer; or 2, the colours and the states."""

    player: str
    automata: Mapping[int, Automaton]  # by rank
    nodes: Array | Sequence[Sequence[int]]
    thresholds: Mapping[int, Regions]
    chains: Mapping[int, Regions]
