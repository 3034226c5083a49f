"""Fault margins as numbers."""

FAULTS = -1  # in place of a rank: the automaton whose colour is 1 at each fault, and else 0

UNBOUNDED = 2**30
NO_MARGIN = -1  # the value is `nominal`, but `transient` is out of reach even without a fault
BELOW_NOMINAL = -2

Margin = int | str | None  # as results show it


def shown_margin(margin: int) -> Margin:
    return None if margin < 0 else "unbounded" if margin == UNBOUNDED else margin
