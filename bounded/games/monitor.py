"""The runtime monitor of a plant, as diagrams."""

from typing import NamedTuple

from attrs import frozen

from bounded.bdd.operations import Bdd


class MemoryBit(NamedTuple):
    name: str
    variable: int  # in the specification's manager
    start: bool
    next: Bdd


@frozen(eq=False)
class Monitor:
    """Every diagram is a function of a step's letter, without primes, and of the memory *before* that step.
    It speaks of the prefix that ends with this letter. Ranks are the player's, and margins as in `specs/margins.py`.

    The memory and `fault` follow any letter in range, since a real plant may leave its model. Values and margins
    count only where `known` holds, which it does at least after each prefix of the model.
    """

    memory: tuple[MemoryBit, ...]
    known: Bdd
    value_at_least: tuple[Bdd, ...]  # for the ranks from 1 to the top
    margin_at_least: tuple[Bdd, ...]  # from 0 to the largest finite margin; each includes `unbounded`
    unbounded: Bdd
    fault: Bdd | None  # None if the objective has no margins
    first_value: int  # before any step
    first_margin: int
