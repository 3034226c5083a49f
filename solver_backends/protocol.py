"""What the encoders need from a solver: clauses, and conditional comparisons of bounded counters."""

from collections.abc import Sequence
from typing import Any, Protocol

Name = tuple[Any, ...]


class Solver(Protocol):
    """Literals are as in DIMACS. Clauses may be added between calls of `solve`."""

    work: float  # done so far, in units of roughly a microsecond; the same on every run

    def variable(self, name: Name) -> int: ...

    def add(self, clause: Sequence[int]) -> None: ...

    def counter(self, name: Name, bound: int) -> int:
        """A new integer that can take at least the values from 0 to `bound`."""

    def require_less(self, unless: Sequence[int], low: int, high: int, strict: bool) -> None:
        """Two counters with one bound are in this order, unless one of the literals holds."""

    def because(self, rule: str, **witness: Any) -> int:
        """Name the rule of the clauses that follow, and get a number for their family."""

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        """None if the budget of conflicts ran out; calling again goes on from there."""

    def model(self) -> list[int]:
        """The true literal of each variable, in order."""

    def close(self) -> None: ...
