"""Simplifies the letters with which a game goes on, where the player has won anyway.

Such a letter keeps the assumptions, whose diagram can be large. Quantifying the player's moves would carry it along in
every step, although it does not matter what he does once they are broken.
"""

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd

_FAR_SMALLER = 8  # times; a small gain does not make up for the steps that the assumptions rule out
_EFFORT_PER_NODE_AND_VARIABLE = 0.05


class Loosening:
    """Of one set of letters, which many subgames share. It is tried once their steps have cost as much."""

    def __init__(self, letters: Bdd, variables: int) -> None:
        self._letters = self._loose = letters
        self._indifferent = letters.manager.true()  # in all subgames so far
        self._work, self._due = 0.0, _EFFORT_PER_NODE_AND_VARIABLE * letters.node_count() * variables

    def given(self, indifferent: Bdd) -> Bdd:
        """A set that differs from the letters only among these."""
        return self._loose if (self._loose ^ self._letters).imp(indifferent).valid() else self._letters

    def improves(self, work: float, indifferent: Bdd) -> bool:
        """After a step with the letters as they are."""
        self._work += work
        if self._work < self._due:
            return False
        self._indifferent &= indifferent
        loose = bdd.simplified(self._letters, ~self._indifferent)
        if is_smaller := _FAR_SMALLER * loose.node_count() < self._letters.node_count():
            self._loose = loose
        self._work, self._due = 0, self._due * (2 if is_smaller else 16)
        return is_smaller
