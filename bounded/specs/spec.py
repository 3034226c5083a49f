"""What every specification can say of itself. An arena lists its vertices; a plant has variables."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

from attrs import evolve

from bounded.automata.alphabet import Alphabet
from bounded.bdd.manager import Manager
from bounded.logic.formula import Formula
from bounded.logic.printer import show
from bounded.specs.objective import Objective
from bounded.specs.variables import KeptTimer

if TYPE_CHECKING:
    from bounded.specs.model import Preference


class Spec(ABC):
    default_prefixes: ClassVar[str]
    objective: Objective
    source: str
    warnings: tuple[str, ...]
    manager: Manager  # of all diagrams that speak of this specification

    @property
    @abstractmethod
    def alphabet(self) -> Alphabet: ...

    @property
    @abstractmethod
    def initial_names(self) -> list[str]:
        """The keys of the maps in results."""

    @property
    @abstractmethod
    def vertices(self) -> int | None:
        """How many are listed, if any."""

    @property
    @abstractmethod
    def numbered_names(self) -> Sequence[str]:
        """The vertices or variables that arrays and diagrams know by their positions here."""

    @abstractmethod
    def renumbered(self, names: Sequence[str]) -> Self:
        """The same meaning, for a permutation of `numbered_names`. Raises ValueError if the positions are fixed."""

    @abstractmethod
    def digest_parts(self) -> Iterator[Any]:
        """All that it means besides its objective, as JSON data. Stored certificates depend on this."""

    @abstractmethod
    def started_at(self, vertices: Sequence[str] | None) -> Self:
        """With other initial vertices; None is all."""

    @abstractmethod
    def under_semantics(self, semantics: str) -> Self: ...

    @property
    def is_surely_listable(self) -> bool:
        """Whether its size alone shows that the explicit path can list its states."""
        return not (self.objective.needs_counters or self.timers)

    def is_listable(self, quickly: bool = False) -> bool:
        """Whether the explicit path stands a chance, or even one to end `quickly`. To find that out can take long."""
        return self.is_surely_listable

    @property
    def preferences(self) -> tuple[Preference, ...]:
        """The earlier ones matter more."""
        return ()

    @property
    def memory_bits(self) -> int:
        """Of `memory:` variables and past terms, which a controller keeps besides its state."""
        return 0

    @property
    def timers(self) -> tuple[KeptTimer, ...]:
        """Those of its variables that a controller has added."""
        return ()

    def is_environments_own(self, formula: Formula) -> bool:
        """True only if nothing that the system does bears on whether the formula can still hold."""
        return False

    @property
    def asks_no_conduct(self) -> bool:
        """Whether every resilient machine is dependable: there is nothing to spoil, to violate or to prefer."""
        objective = self.objective.unexpanded
        has_duties = bool(self.preferences or objective.invariant_guarantees)
        return not has_duties and self.is_environments_own(objective.assumptions_hold)

    def show_formula(self, formula: Formula, limit: int = 300) -> str:
        """A part of the objective, as this kind of file writes it."""
        return show(formula, limit)

    def changed(self, **fields: Any) -> Self:
        return evolve(self, **fields)  # type: ignore[misc]  # every kind is an attrs class

    def in_manager(self, manager: Manager) -> Self:
        """The manager must number its first variables as this one does."""
        automaton = self.objective.automaton
        objective = evolve(self.objective, automaton=automaton and automaton.copied_to(manager))
        return self.changed(objective=objective, manager=manager)

    def within(self, memory: int | None) -> Self:
        """With a manager whose capacity follows this limit, if there is one."""
        return self if memory in (None, self.manager.memory) else self.in_manager(self.manager.twin(memory))
