"""All that is said of one machine: what it gets, what it can break, and where that is less than it seems."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import compress
from typing import TypeVar

from attrs import frozen

from bounded.explain.breaches import Breach, breaches_of
from bounded.explain.idleness import Idleness, idleness_of
from bounded.games.model_checking import model_checker
from bounded.games.solving import is_won
from bounded.logic.formula import Formula
from bounded.logic.thresholds import thresholds, top_and_plain
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.specs.conduct import Conduct
from bounded.specs.objective import BROKEN, LTL, RLTL, SYSTEM
from bounded.specs.question import Goal
from bounded.verify.model_checker import ModelChecker

T = TypeVar("T")

# The effort for each finding that a result can do without. The symbolic checks need far less, or far more.
_ALLOWANCE, _SYMBOLIC_ALLOWANCE = 40_000_000, 3_000_000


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
    spoils_after_fault: tuple[str, ...] = ()  # further ones, which it can keep from ever coming to hold again
    idleness: Idleness = Idleness()  # noqa: RUF009  (it is immutable)
    goal: Goal | None = None  # that it was made for or was shown to meet
    conduct: Conduct | None = None  # if that is `dependable`


class Grader:
    """Keeps what serves all machines of one specification and player."""

    def __init__(self, checker: ModelChecker, allowance: Callable[[], float] | None = None) -> None:
        self.checker, self._spec, self._objective = checker, checker.spec, checker.spec.objective
        self._allowance = allowance
        self.plain_is_realizable: bool | None = None

    def grade(
        self,
        machine: Machine,
        enforces: Sequence[int] | None = None,
        margins: Sequence[int] | None = None,
        goal: Goal | None = None,
        conduct: Conduct | None = None,
    ) -> Grade:
        """The caller may know the machine's ranks and margins already, and a goal that it meets."""
        checker = self.checker
        ranks = tuple(checker.enforced_ranks(machine) if enforces is None else enforces)
        if checker.player != SYSTEM:
            return Grade(ranks)
        nominal = self._meets_plain_reading(machine, min(ranks))
        if goal and goal.is_gracious and self._spec.asks_no_conduct:  # no game may have been solved
            conduct = Conduct()
        if goal and goal.is_gracious and not nominal:  # where only `hard:` is owed, it may meet that by spoiling
            nominal = all(checker.property_of(self._objective.unexpanded.plain_reading).holds_from(machine))
        spoiled = self._optional(machine, lambda: self._spoiled_by(machine, self._exposed))
        later = (
            None
            if conduct or spoiled is None
            else self._optional(machine, lambda: self._spoiled_later(machine, spoiled))
        )
        return Grade(
            enforces=ranks,
            breaches=() if self._objective.keeps_its_word(min(ranks)) else breaches_of(machine, checker),
            margins=checker.margins(machine, ranks) if margins is None else tuple(margins),
            nominal=nominal,
            plain_failure=None if nominal else self._plain_failure(machine, min(ranks)),
            spoils=None if spoiled is None else tuple(map(self._spec.show_formula, spoiled)),
            spoils_after_fault=tuple(map(self._spec.show_formula, later or ())),
            idleness=idleness_of(machine),
            goal=goal,
            conduct=conduct,
        )

    def _optional(self, machine: Machine, work: Callable[[], T]) -> T | None:
        usual = _ALLOWANCE if machine.is_listed and self._spec.is_surely_listable else _SYMBOLIC_ALLOWANCE
        try:
            return effort.within(self._allowance() if self._allowance else usual, work)
        except MemoryError:
            return None

    @cached_property
    def _exposed(self) -> list[Formula]:
        assumptions = self._objective.under(LTL).assumptions  # the robust reading of TLSF does not know them all
        return [part for part in dict.fromkeys(assumptions) if not self._spec.is_environments_own(part)]

    def _spoiled_by(self, machine: Machine, assumptions: list[Formula]) -> list[Formula]:
        return list(compress(assumptions, self.checker.spoiled(machine, assumptions))) if assumptions else []

    def _spoiled_later(self, machine: Machine, spoiled: list[Formula]) -> list[Formula]:
        """Under plain LTL nothing is owed after a fault anyway."""
        others = [part for part in self._exposed if part not in spoiled]
        if not others or self._objective.logic == LTL or not self._objective.under(LTL).invariants:
            return []
        coming_to_hold = [thresholds(part)[2] for part in others]
        return list(compress(others, self.checker.spoiled(machine, coming_to_hold, after_faults=True)))

    def _meets_plain_reading(self, machine: Machine, rank: int) -> bool:
        """`rank` is the least that the machine enforces."""
        objective = self._objective
        if objective.logic == RLTL or objective.up_to:
            is_top = not objective.up_to and objective.in_full(objective.formula) is objective.plain(objective.formula)
            is_implied = not objective.up_to and rank == objective.top and top_and_plain(objective.formula)[0]
            if not (is_top or is_implied):
                return all(self.checker.property_of(objective.unexpanded.plain_reading).holds_from(machine))
        return objective.keeps_its_word(rank)

    def _plain_failure(self, machine: Machine, rank: int) -> PlainFailure | None:
        """Under plain LTL, and below the hard constraints, the value says it all."""
        objective = self._objective
        if objective.logic == LTL or objective.rank_names()[rank] == BROKEN:
            return None
        if self.plain_is_realizable is None:
            plain = self._spec.changed(objective=objective.under(LTL))
            self.plain_is_realizable = self._optional(machine, lambda: is_won(plain, plain.objective.top))
        if self.plain_is_realizable is False and not objective.keeps_its_word(rank):
            return None
        play = self.checker.property_of(objective.unexpanded.plain_reading).violation(machine)
        assert play
        return PlainFailure(play.prefix + play.stem, play.cycle, self.plain_is_realizable)


def grade_of(machine: Machine) -> Grade:
    return Grader(model_checker(machine.spec, machine.player)).grade(machine)
