"""The verifier's own extended game: the *product* of a specification and automata, on the nodes of a witness.

The witness only names and numbers the nodes. Edges, owners and colours come from the specification and the automata.
The list must hold the initial nodes and every successor, so it is not empty and leaves out no prefix.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from attrs import field, frozen

from bounded.base.kernels import Array
from bounded.specs.spec import Spec
from bounded.specs.watched import Tag
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.runs import Runs

MISSING = "a node of the extended game is missing"

Kind = TypeVar("Kind", bound=Spec)


@frozen(eq=False)
class Product(ABC, Generic[Kind]):
    spec: Kind
    player: str
    edges: Edges
    offsets: Array
    place: Array  # the vertex; for a plant 0 (round), 1 (reply) or 2 (letter)
    mine: Array
    colours: Mapping[int, Array]  # by rank, from 0
    roots: Array
    tags: Mapping[int, Tag] = field(factory=dict, kw_only=True)  # of a plant's letters, if preferences count

    @abstractmethod
    def runs(self, machine: Any, overridable: bool, roots: Array) -> Runs: ...

    @abstractmethod
    def require_definite(self, machine: Any) -> None:
        """Establishes that the machine has at most one move and one next state in each situation. Open choices would
        let one state show the plays of a strategy that needs several."""
