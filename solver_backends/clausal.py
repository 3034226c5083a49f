"""Counters for solvers that know only clauses: binary numbers, compared from the top bit down."""

from collections.abc import Sequence
from typing import Any

from solver_backends.protocol import Name


class ClausalSolver:
    """Subclasses supply `add`."""

    def __init__(self) -> None:
        self.work = 0.0
        self.variables = 0
        self._families = 0
        self._counters: list[tuple[Name, list[int]]] = []
        self._comparisons: dict[tuple[int, int, bool], int] = {}

    def add(self, clause: Sequence[int]) -> None:
        raise NotImplementedError

    def variable(self, name: Name) -> int:
        self.variables += 1
        return self.variables

    def because(self, rule: str, **witness: Any) -> int:
        self._families += 1
        return self._families - 1

    def counter(self, name: Name, bound: int) -> int:
        self._counters.append((name, [self.variable(("counter", *name, bit)) for bit in range(bound.bit_length())]))
        return len(self._counters) - 1

    def require_less(self, unless: Sequence[int], low: int, high: int, strict: bool) -> None:
        if (low, high, strict) not in self._comparisons:
            (low_name, low_bits), (high_name, high_bits) = self._counters[low], self._counters[high]
            below: list[int] = []  # says that the bits so far are in order
            for bit, (small, large) in enumerate(zip(low_bits, high_bits)):
                holds = self.variable(("less", *low_name, *high_name[1:], int(strict), bit))
                self.add([-holds, -small, large])
                if below or strict:
                    self.add([-holds, -small, *below])
                    self.add([-holds, large, *below])
                below = [holds]
            self._comparisons[low, high, strict] = below[0]
        self.add([*unless, self._comparisons[low, high, strict]])
