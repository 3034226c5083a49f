"""A strategy as the symbolic verifier takes it: a few states, with sets of steps between them. State 0 is initial."""

from collections.abc import Sequence
from typing import NamedTuple

from bounded.bdd.operations import Bdd

Rows = Sequence[Sequence[tuple[Bdd, int]]]  # by state: steps of a product, and the next state

PLAYER, BOUND, PREFERENCE = "player", "bound", "preference"  # what a further strategy of `dependable` vouches for


class Controller(NamedTuple):
    """Where it leaves a choice, it must be right with each. It may read the product's memory."""

    plays: Rows
    prefixes: Rows | None = None  # with the steps in which its moves are overridden, if it must bear that


def restarting(controller: Controller) -> Controller:
    """It goes to its first state after an overridden move."""
    anything = next(guard for row in controller.plays for guard, _ in row).manager.true()
    return Controller(controller.plays, [[*row, (anything, 0)] for row in controller.plays])
