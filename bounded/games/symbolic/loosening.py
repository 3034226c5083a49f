"""Simplifies the letters with which a game goes on, where the player has won anyway.

Such a letter keeps the assumptions, whose diagram can be large. Quantifying the player's moves would carry it along in
every step, although it does not matter what he does once they are broken.
"""

import functools

from attrs import define

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd

_FAR_SMALLER = 8  # times; a small gain does not make up for the steps that the assumptions rule out
_EFFORT_PER_NODE_AND_VARIABLE = 0.05
_AFTER_A_FAILURE = 16  # times the price
_RECENT = 256


@define
class _Attempts:
    loose: Bdd
    indifferent: Bdd  # in all subgames so far
    size: float  # of the letters; it doubles with each attempt
    work: float = 0


class Loosening:
    """A set of letters is tried once its steps have cost as much. Many subgames share one, and those of one game are
    alike: a failure makes all of them wait longer."""

    def __init__(self, variables: int) -> None:
        self._price = _EFFORT_PER_NODE_AND_VARIABLE * variables  # for each node
        self._attempts = functools.lru_cache(_RECENT)(
            lambda letters: _Attempts(letters, letters.manager.true(), letters.node_count())
        )

    def given(self, letters: Bdd, indifferent: Bdd) -> Bdd:
        """A set that differs from the letters only among the indifferent ones."""
        loose = self._attempts(letters).loose
        return loose if (loose ^ letters).imp(indifferent).valid() else letters

    def improves(self, letters: Bdd, indifferent: Bdd, work: float) -> bool:
        """After a step with the letters as they are."""
        attempts = self._attempts(letters)
        attempts.work += work
        if attempts.work < self._price * attempts.size:
            return False
        attempts.indifferent &= indifferent
        attempts.work, attempts.size = 0, 2 * attempts.size
        loose = bdd.simplified(letters, ~attempts.indifferent)
        if is_smaller := _FAR_SMALLER * loose.node_count() < letters.node_count():
            attempts.loose = loose
        else:
            self._price *= _AFTER_A_FAILURE
        return is_smaller
