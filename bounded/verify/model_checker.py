"""What one machine gets, found by model checking it. No game is solved, so this says nothing of other machines."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bounded.automata.automaton import Automaton
from bounded.logic.formula import Formula
from bounded.machines.machine import Machine
from bounded.specs.margins import BELOW_NOMINAL, UNBOUNDED
from bounded.specs.objective import NOMINAL, SYSTEM
from bounded.specs.spec import Spec

if TYPE_CHECKING:
    from bounded.verify.explicit.closed_loop import Counterexample
    from bounded.verify.supplier import Supplier

_REMEMBERED = 8  # answers, since a machine is judged and then graded


class Property(ABC):
    """Of the plays of a machine. It takes the machines that the specification can have."""

    @abstractmethod
    def holds_from(self, machine: Any) -> list[bool]:
        """By initial vertex, whether all plays of the machine have it."""

    @abstractmethod
    def violation(self, machine: Any, reason: str = "") -> Counterexample | None:
        """A play of the machine without it."""


class ModelChecker(ABC):
    """Keeps what serves all machines of one specification and player."""

    def __init__(self, spec: Spec, player: str, supplier: Supplier) -> None:
        self.spec, self.player, self._supplier = spec, player, supplier
        self.property_of = functools.cache(self._property_of)
        self._enforces = functools.lru_cache(_REMEMBERED)(
            lambda machine, rank: self.threshold(rank).holds_from(machine)
        )

    @abstractmethod
    def _property_of(self, meaning: Formula | Automaton) -> Property:
        """Of a formula in plain LTL, or of the automaton that the specification comes with."""

    @abstractmethod
    def _finite_margins(self, machine: Any) -> Sequence[int]: ...

    @abstractmethod
    def spoiled(self, machine: Any, assumptions: Sequence[Formula], after_faults: bool = False) -> list[bool]:
        """For each, whether the machine can keep it from holding: after some play, no continuation that follows the
        machine satisfies it, and some other continuation does. Unless `after_faults`, that play has no fault."""

    @abstractmethod
    def is_satisfiable(self, formula: Formula) -> bool:
        """On some play, if both players help."""

    def adopt_order(self, ranking: Sequence[int]) -> None:  # noqa: B027  (an arena has no variables)
        """The symbolic path has done well with the letter's bits in this order."""

    @functools.cached_property
    def _given(self) -> Automaton | None:
        given = self.spec.objective.automaton
        return given if given is None or self.player == SYSTEM else given.complement()

    def threshold(self, rank: int) -> Property:
        return self.property_of(self._given or self.spec.objective.unexpanded.threshold(rank, self.player))

    def enforces(self, machine: Machine, rank: int) -> bool:
        """From every initial vertex."""
        return not rank or all(self._enforces(machine, rank))

    def enforced_ranks(self, machine: Machine, at_least: int = 0) -> list[int]:
        """By initial vertex."""
        ranks = [at_least] * len(self.spec.initial_names)
        for rank in range(self.spec.objective.top, at_least, -1):
            if min(ranks) < rank:
                met = self._enforces(machine, rank)
                ranks = [max(known, rank) if is_met else known for known, is_met in zip(ranks, met)]
        return ranks

    def margins(self, machine: Machine, ranks: Sequence[int]) -> tuple[int, ...] | None:
        """Those that a machine with these ranks achieves, by initial vertex."""
        objective = self.spec.objective
        if not objective.has_margins(self.player):
            return None
        if (nominal := objective.rank_of(NOMINAL)) in ranks:
            return tuple(self._finite_margins(machine))
        return tuple(UNBOUNDED if rank > nominal else BELOW_NOMINAL for rank in ranks)
