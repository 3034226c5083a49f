"""Everything that can happen when a machine runs: positions pair a node with a state of the machine."""

from abc import ABC, abstractmethod

from attrs import frozen

from bounded.base.kernels import Array
from bounded.machines.machine import Machine
from bounded.verify.explicit.graphs import Edges

Steps = tuple[str, ...]  # vertices or letters


@frozen(eq=False)
class Runs(ABC):
    edges: Edges
    obeys: Array  # per edge: it overrides no move of the machine
    node: Array  # per position
    state: Array
    roots: Array

    @abstractmethod
    def without_move(self, plays: Edges) -> Array:
        """The positions at which the machine does not say how to go on."""

    @abstractmethod
    def tell(self, prefix: list[int], stem: list[int], cycle: list[int]) -> tuple[Steps, Steps, Steps]:
        """A lasso of positions in the user's words. The stem starts at the end of the prefix."""

    @abstractmethod
    def used_part(self) -> Machine | None:
        """The machine with only the entries that these runs use, if it has entries to drop."""
