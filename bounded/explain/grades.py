"""What one machine gets, found by model checking it. The game may allow more."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar, cast

from attrs import frozen

from bounded.automata.faults import fault_automaton
from bounded.explain.breaches import Breach, breaches_of
from bounded.explain.properties import Property, property_of, threshold_of
from bounded.explain.spoiling import Spoiling, product_with
from bounded.explain.symbolic_checks import Ranking, margin_of
from bounded.games.solving import automaton_for, by_either_path, is_won
from bounded.logic.thresholds import top_and_plain
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.specs.margins import BELOW_NOMINAL, FAULTS, UNBOUNDED
from bounded.specs.objective import BROKEN, LTL, NOMINAL, RLTL, SYSTEM
from bounded.specs.spec import Spec
from bounded.verify.explicit.closed_loop import ClosedLoop, Counterexample

T = TypeVar("T")

ALLOWANCE = 40_000_000  # effort for each finding that a result can do without
_ON_A_LARGE_PLANT = 3_000_000  # the symbolic checks need far less, or far more


@frozen
class PlainFailure:
    """A play on which the specification fails as plain LTL."""

    stem: tuple[str, ...]
    cycle: tuple[str, ...]
    avoidable: bool | None  # whether some machine meets the plain reading; None if that was too hard to say


@frozen
class Grade:
    enforces: tuple[int, ...]  # a rank for each initial vertex
    breaches: tuple[Breach, ...] = ()
    margins: tuple[int, ...] | None = None
    nominal: bool | None = None  # whether it meets the plain reading; None for the environment
    plain_failure: PlainFailure | None = None  # only where that is a surprise
    spoils: tuple[str, ...] | None = None  # None for the environment, or if it was too hard to say


class Grader:
    """Keeps what serves all machines of one specification and player."""

    def __init__(self, spec: Spec, player: str, allowance: Callable[[], float] | None = None) -> None:
        self.spec, self.player, self.objective = spec, player, spec.objective
        self._allowance = allowance or (lambda: ALLOWANCE if spec.is_surely_listable else _ON_A_LARGE_PLANT)
        self.ranking: Ranking = None
        self._thresholds: dict[int, Property] = {}
        self.plain_is_realizable: bool | None = None

    def follow_symbolic_path(self, ranking: Sequence[int]) -> None:
        """It has solved the game with the letter's bits in this order, so it will do well on machines too."""
        self.ranking, self._thresholds = ranking, {}
        for kept in ("_spoiling", "_plain"):
            vars(self).pop(kept, None)

    def threshold(self, rank: int) -> Property:
        if rank not in self._thresholds:
            self._thresholds[rank] = threshold_of(self.spec, self.player, rank, self.ranking)
        return self._thresholds[rank]

    def enforced_ranks(self, machine: Machine, at_least: int = 0) -> list[int]:
        ranks = [at_least] * len(self.spec.initial_names)
        for rank in range(self.objective.top, at_least, -1):
            if min(ranks) < rank:
                met = self.threshold(rank).holds_from(machine)
                ranks = [max(known, rank) if is_met else known for known, is_met in zip(ranks, met)]
        return ranks

    def play_below(self, machine: Machine, rank: int) -> Counterexample | None:
        name = self.objective.rank_names(self.player)[rank]
        return self.threshold(rank).violation(machine, f"this play misses the value {name}")

    def grade(
        self, machine: Machine, enforces: Sequence[int] | None = None, margins: Sequence[int] | None = None
    ) -> Grade:
        """The caller may know the machine's ranks and margins already."""
        ranks = tuple(self.enforced_ranks(machine) if enforces is None else enforces)
        if self.player != SYSTEM:
            return Grade(ranks)
        breaches = (
            ()
            if self.objective.keeps_its_word(min(ranks))
            else breaches_of(machine, None if self.spec.is_surely_listable else self.ranking)
        )
        nominal = self.meets_plain_reading(machine, min(ranks))
        spoiled = self._optional(lambda: self._spoiling.spoiled_by(machine))
        return Grade(
            enforces=ranks,
            breaches=breaches,
            margins=self._margins(machine, ranks) if margins is None else tuple(margins),
            nominal=nominal,
            plain_failure=None if nominal else self._plain_failure(machine, min(ranks)),
            spoils=None if spoiled is None else tuple(self.spec.show_formula(assumption) for assumption in spoiled),
        )

    def _optional(self, work: Callable[[], T]) -> T | None:
        try:
            return effort.within(self._allowance(), work)
        except MemoryError:
            return None

    @cached_property
    def _spoiling(self) -> Spoiling:
        return Spoiling(self.spec, self.ranking)

    @cached_property
    def _plain(self) -> Property:
        return property_of(self.spec, SYSTEM, self.objective.unexpanded.plain_reading, ranking=self.ranking)

    def meets_plain_reading(self, machine: Machine, rank: int) -> bool:
        """`rank` is the least that the machine enforces."""
        objective = self.objective
        if objective.logic == RLTL or objective.up_to:
            is_top = not objective.up_to and objective.in_full(objective.formula) is objective.plain(objective.formula)
            is_implied = not objective.up_to and rank == objective.top and top_and_plain(objective.formula)[0]
            if not (is_top or is_implied):
                return all(self._plain.holds_from(machine))
        return objective.keeps_its_word(rank)

    def _plain_failure(self, machine: Machine, rank: int) -> PlainFailure | None:
        """Under plain LTL, and below the hard constraints, the value says it all."""
        objective = self.objective
        if objective.logic == LTL or objective.rank_names()[rank] == BROKEN:
            return None
        if self.plain_is_realizable is None:
            plain = self.spec.changed(objective=objective.under(LTL))
            self.plain_is_realizable = self._optional(lambda: is_won(plain, plain.objective.top))
        if self.plain_is_realizable is False and not objective.keeps_its_word(rank):
            return None
        play = self._plain.violation(machine)
        assert play
        return PlainFailure(play.prefix + play.stem, play.cycle, self.plain_is_realizable)

    def _margins(self, machine: Machine, ranks: Sequence[int]) -> tuple[int, ...] | None:
        spec, objective = self.spec, self.objective
        if not objective.has_margins(SYSTEM):
            return None
        nominal = objective.rank_of(NOMINAL)
        if nominal not in ranks:
            return tuple(UNBOUNDED if rank > nominal else BELOW_NOMINAL for rank in ranks)
        if self.ranking is not None:
            return (margin_of(cast(DiagramMachine, machine), self.ranking),)
        return by_either_path(
            spec,
            lambda: self._listed_margins(machine),
            lambda: (margin_of(cast(DiagramMachine, machine), self.ranking),),
        )

    def _listed_margins(self, machine: Machine) -> tuple[int, ...]:
        spec, objective, nominal = self.spec, self.objective, self.objective.rank_of(NOMINAL)
        automata = {rank: automaton_for(spec, objective.threshold(rank, SYSTEM)) for rank in (nominal, nominal + 1)}
        automata[FAULTS] = fault_automaton(objective.invariants, spec.alphabet)
        return tuple(ClosedLoop.on(product_with(spec, automata), machine).margins())


def grade_of(machine: Machine) -> Grade:
    return Grader(machine.spec, machine.player).grade(machine)


def enforced_ranks(machine: Machine) -> list[int]:
    return Grader(machine.spec, machine.player).enforced_ranks(machine)
