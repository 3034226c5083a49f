"""The winning regions of a product, nested from the least demand to the greatest."""

from collections.abc import Iterator
from typing import NamedTuple

from attrs import define, field

from bounded.bdd.operations import Bdd
from bounded.specs.margins import BELOW_NOMINAL, NO_MARGIN, UNBOUNDED


class Rung(NamedTuple):
    """To stay on it, a fault must lead to `after_fault`, and any other letter to `region`."""

    rank: int
    margin: int | None  # for the rungs between `nominal` and `transient`
    region: Bdd
    after_fault: Bdd


@define
class Narrowing:
    """What the goal `dependable` adds to a ladder."""

    bounds: list[list[Bdd]] = field(factory=list)  # by invariant guarantee: where 0, 1, ... violations are enough
    # By preference: where its moves are enough. It fits if the start is there. The first that does not is last.
    enough: list[Bdd] = field(factory=list)


@define
class Ladder:
    """Exact within `scope`. It may leave out ranks; `margins[k]` is where the margin is at least k."""

    scope: Bdd
    regions: dict[int, Bdd] = field(factory=dict)  # by rank, in rising order
    nominal: int | None = None  # the rank, if margins are known
    margins: list[Bdd] = field(factory=list)
    narrowing: Narrowing | None = None

    def rungs(self) -> Iterator[Rung]:
        for rank, region in self.regions.items():
            yield Rung(rank, None, region, region)
            if rank == self.nominal:
                for margin, (below, own) in enumerate(zip([region, *self.margins], self.margins)):
                    yield Rung(rank, margin, own, below)

    def standing(self, positions: Bdd) -> tuple[int, int | None]:
        """The least value and margin at these positions."""
        rank, margin = 0, None
        for rung in self.rungs():
            if not positions.imp(rung.region).valid():
                break
            rank, margin = rung.rank, rung.margin
        return rank, self.margin_of(rank, margin)

    def margin_of(self, rank: int, rung_margin: int | None) -> int | None:
        if self.nominal is None:
            return None
        if rank != self.nominal:
            return UNBOUNDED if rank > self.nominal else BELOW_NOMINAL
        return NO_MARGIN if rung_margin is None else rung_margin
