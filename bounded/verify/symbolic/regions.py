"""Judges a ladder of regions, and a controller against it. Neither the regions nor the strategies are trusted.

The opponent's strategy shows that the regions are large enough: on no rung can the player get more than it says. A
controller that keeps every rung within its reach therefore gets the best value and margin after each prefix.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, Self

from attrs import evolve

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.diagram import DiagramMachine
from bounded.product.controller import Controller, Rows
from bounded.product.ladder import Ladder, Rung
from bounded.product.product import SymbolicProduct
from bounded.runtime import effort
from bounded.specs.question import Question
from bounded.verify.symbolic.counters import check_counters
from bounded.verify.symbolic.plays import (
    Lasso,
    Pattern,
    PlaySet,
    Point,
    Situations,
    has_many_patterns,
    patterns_of,
    within,
    without,
)
from bounded.verify.symbolic.recovery import play_without_recovery
from bounded.verify.transitions import transitions_of
from bounded.verify.witness import require

_BY_MARKS = 200_000  # effort


def controller_of_machine(product: SymbolicProduct, machine: DiagramMachine, overridable: bool = False) -> Controller:
    """Establishes that the machine never blocks a play, and uses no signal before it can see it."""
    rows, hidden = transitions_of(machine), product.manager.variables(product.memory) & product.next_inputs

    def copied(edges: Rows) -> Rows:
        copies = product.manager.copies(guard for row in edges for guard, _ in row)
        require(all(guard.exists(hidden) == guard for guard in copies), "the machine reads more than the letter")
        guards = iter(copies)
        return [[(next(guards), target) for _, target in row] for row in edges]

    prefixes = copied([[(any_, target) for _, any_, target in row] for row in rows]) if overridable else None
    return Controller(copied([[(own, target) for own, _, target in row] for row in rows]), prefixes)


class Flaw(NamedTuple):
    """From these situations, the controller can take one of the `steps`, or follow the pattern."""

    rung: Rung | None  # None if it is about no value and no margin
    situations: Situations
    steps: Bdd | None = None
    pattern: Pattern | None = None
    reason: str = "the machine makes a move that the plant forbids"  # if there is no rung


class LadderChecker:
    def __init__(self, product: SymbolicProduct, conditions: Mapping[int, Bdd], ladder: Ladder) -> None:
        """Establishes that the scope holds every position that a prefix reaches, and that the rungs are nested."""
        self.product, self.conditions, self.ladder = product, conditions, ladder
        check_counters(product)
        self.rungs = list(ladder.rungs())
        self._dropping: dict[tuple[Rung, bool], Bdd] = {}
        self._lawful = product.offered & product.allowed & product.environment
        require(product.start.imp(ladder.scope).valid(), "the scope leaves out the start")
        require(not self._can(ladder.scope, ~product.advanced(ladder.scope)), "a step leaves the scope")
        for lower, higher in zip(self.rungs, self.rungs[1:]):
            require(not product.meet(higher.region & ladder.scope, ~lower.region), "the regions are not nested")
        if ladder.nominal is not None:
            require({ladder.nominal, ladder.nominal + 1} <= ladder.regions.keys(), "a threshold is missing")

    def beside(self, loop: SymbolicProduct) -> Self:
        """For a product with a circuit. Regions do not speak of its latches. The scope is what a prefix reaches."""
        other = copy.copy(self)
        other.product, other._dropping = loop, {}
        other.ladder = evolve(self.ladder, scope=loop.in_range & self.ladder.scope)
        return other

    def require_all_margins(self) -> None:
        """The last rung of the margins is as small as that of `transient`, so that no position has a higher one."""
        ladder = self.ladder
        if self.product.plant.objective.has_margins(self.product.player):
            require(ladder.nominal is not None, "the margins are missing")
            assert ladder.nominal is not None
            last = [ladder.regions[ladder.nominal], *ladder.margins][-1]
            require(
                not self.product.meet(last & ladder.scope, ~ladder.regions[ladder.nominal + 1]), "a margin is missing"
            )

    def _can(self, positions: Bdd, steps: Bdd) -> bool:
        return self.product.meet(positions & self._lawful, steps)

    def _keeping(self, rung: Rung) -> Bdd:
        product = self.product
        steps = product.advanced(rung.region)
        return steps if rung.margin is None else product.fault.ite(product.advanced(rung.after_fault), steps)

    def _demand(self, rung: Rung) -> tuple[Bdd, Bdd]:
        """The condition for the cycles on a rung, and the steps that those may take."""
        if rung.margin is None:
            return self.conditions[rung.rank], self.product.manager.true
        return self.conditions[rung.rank + 1], ~self.product.fault

    def check_opponent(self, opponent: Controller, lost: Sequence[Rung]) -> None:
        """Establishes that the opponent keeps the player from each of these rungs wherever he is not on it. They
        must be the lowest ones.

        His strategy always has a move, and never lets the play climb to one of them. So the play ends up between two,
        and there it misses the threshold of the upper one. Below a margin, each fault also costs one rung; so either
        the faults stop in time, and `transient` is missed, or the play falls below `nominal`."""
        outside = self.ladder.scope & ~lost[-1].region
        self._check_rungs(self._defence(opponent, outside, self.product.manager.true), lost)

    def _defence(self, opponent: Controller, positions: Bdd, permitted: Bdd) -> PlaySet:
        """Establishes that at these positions the strategy answers each permitted move. Gives those plays."""
        product = self.product
        plays = PlaySet(product, opponent.plays).taking(permitted)
        require(plays.rows, "the opponent's strategy has no state")
        for row in plays.rows:
            answered = self._answered(product.manager.any_of(guard for guard, _ in row), permitted)
            require(not product.meet(positions, ~answered), "the opponent's strategy lacks a move")
        return plays

    def _answered(self, steps: Bdd, permitted: Bdd) -> Bdd:
        product = self.product
        letters = steps.exists(product.next_inputs)
        if product.moves_first:
            return permitted.imp(letters.exists(product.other)).forall(product.own)
        answered = (product.allowed & permitted).imp(letters).forall(product.own)
        return bdd.exists_both(product.other, product.offered, answered)

    def _check_rungs(self, plays: PlaySet, lost: Sequence[Rung]) -> None:
        """A play that never climbs comes to stay between two rungs, so no cycle has a step that falls."""
        below = scope = self.ladder.scope
        bands: dict[tuple[Bdd, Bdd], Bdd] = {}
        falling = self.product.manager.false
        for rung in lost:
            outside = scope & ~rung.region
            require(not within(plays.able_to(self._keeping(rung)), outside), "the opponent lets the player climb")
            bdd.add_to(bands, self._demand(rung), below & outside)
            below = scope & rung.region
            falling |= rung.region & ~self.product.advanced(rung.region)
        for (condition, steps), positions in bands.items():
            self._check_cycles(plays.taking(steps & ~falling), condition, positions)

    def _check_cycles(self, plays: PlaySet, condition: Bdd, positions: Bdd) -> None:
        cycles = plays.satisfying(condition, plays.everywhere(positions))
        require(not cycles, "the opponent's strategy lets the player win")

    def check_total(self, controller: Controller) -> None:
        """Establishes that a strategy of the player always has a move, and sees no more than it may."""
        product = self.product
        require(controller.plays, "the player's strategy has no state")
        for row in controller.plays:
            moves = product.manager.any_of(guard for guard, _ in row).forall(product.next_inputs)
            answered = (moves.forall(product.other) if product.moves_first else moves & product.allowed).exists(
                product.own
            )
            needed = self.ladder.scope & product.offered & product.allowed
            require(not product.meet(needed, ~answered), "the player's strategy lacks a move")

    def flaws(
        self, controller: Controller, rungs: Sequence[Rung], adapts: bool, barred: Sequence[tuple[Bdd, str]] = ()
    ) -> Iterator[Flaw]:
        """The controller is right if no prefix in scope reaches one of these. It must then keep each of the rungs
        from the start on, or if it `adapts` from wherever it can be kept, and meet the rung's demand there.
        The `barred` moves count like the forbidden ones."""
        product, scope = self.product, self.ladder.scope
        plays = PlaySet(product, controller.plays)
        unlawful = product.offered & product.allowed.exists(product.own) & ~product.allowed
        forbidden = PlaySet(product, controller.plays, unlawful).able_to(scope)
        if forbidden:
            yield Flaw(None, forbidden, unlawful)
        for letters, reason in (*barred, *self.forbidden()):
            if situations := plays.able_to(letters & scope):
                yield Flaw(None, situations, letters & self._lawful, reason=reason)
        for rung in rungs:
            if dropping := plays.able_to(self.dropping(rung, adapts)):
                yield Flaw(rung, dropping, self.dropping(rung, adapts))
        for rung, positions, losing, steps in self._losing_cycles(rungs):
            among = plays.everywhere(positions)
            if has_many_patterns(losing):  # that none has a cycle shows soonest mark by mark, but not that one has
                cycling = effort.within(_BY_MARKS, partial(plays.taking(steps).satisfying, losing, among))
                if not (among := among if cycling is None else cycling):
                    continue
            patterns = (Pattern(lasting & steps, recurring) for lasting, recurring in patterns_of(product, losing))
            for pattern, cycles in plays.each_cycling(patterns, among):
                yield Flaw(rung, cycles, None, pattern)
        yield from self.blocking(controller)

    def forbidden(self) -> list[tuple[Bdd, str]]:
        """The moves that a goal rules out although they may keep every rung, each kind with its reason."""
        return []

    def hopes(self) -> tuple[Bdd, list[tuple[Bdd, Bdd]]]:
        """Steps; and pairs of positions and letters, such that from each of those positions a machine must be able to
        get to one of the letters by such steps."""
        return self._lawful, []

    def blocking(self, controller: Controller) -> Iterator[Flaw]:
        """Where it lacks a play that it must have. Nothing else can be wrong with a part of a right strategy."""
        return iter(())

    def losing_patterns(self, rungs: Sequence[Rung]) -> Iterator[tuple[Rung, Bdd, Pattern]]:
        """The cycles that a controller must not have, each with its positions."""
        for rung, positions, losing, steps in self._losing_cycles(rungs):
            for lasting, recurring in patterns_of(self.product, losing):
                yield rung, positions, Pattern(lasting & steps, recurring)

    def _losing_cycles(self, rungs: Sequence[Rung]) -> Iterator[tuple[Rung, Bdd, Bdd, Bdd]]:
        """Their positions, condition and steps. Since a controller never leaves a rung, a cycle need only meet the
        demand of the highest rank that it is on. Of the margins, the lowest covers the others."""
        for rung in (rung for rung in rungs if not rung.margin):
            (condition, steps), positions = self._demand(rung), self.ladder.scope & rung.region
            if higher := next((other for other in rungs if other.rank > rung.rank), None):
                positions &= ~higher.region
            if positions.satisfiable():
                yield rung, positions, ~condition, steps

    def dropping(self, rung: Rung, adapts: bool) -> Bdd:
        """The letters with which the player may fall from the rung, or if he `adapts` may miss it needlessly."""
        if (rung, adapts) not in self._dropping:
            product, letters = self.product, self._keeping_letters(rung)
            bound = rung.region
            if adapts:
                bound |= bdd.exists_both(product.own, self._choices(letters), self._permitted(rung))
            self._dropping[rung, adapts] = bound & self.ladder.scope & ~letters
            product.manager.charge()
        return self._dropping[rung, adapts]

    def _keeping_letters(self, rung: Rung) -> Bdd:
        return bdd.forall_either(self.product.next_inputs, ~self.product.environment, self._keeping(rung))

    def _choices(self, letters: Bdd) -> Bdd:
        """The player's moves that make the letter one of these."""
        product = self.product
        return letters.forall(product.other) if product.moves_first else letters & product.allowed

    def _permitted(self, rung: Rung) -> Bdd:
        """The moves by which the rung counts as within reach."""
        return self.product.manager.true

    def first_flaw(self, controller: Controller, rungs: Sequence[Rung], adapts: bool) -> Flaw | None:
        """One that a prefix in scope reaches. Without `adapts`, the start must be on the rungs."""
        return self.first_reached(controller, self.flaws(controller, rungs, adapts))

    def first_reached(self, controller: Controller, flaws: Iterator[Flaw]) -> Flaw | None:
        prefixes = PlaySet(self.product, controller.prefixes or controller.plays)
        sound = prefixes.everywhere(self.ladder.scope)
        for flaw in flaws:
            ring: Situations = {}
            for ring in prefixes.rings(flaw.situations, sound, may_leap=True):
                if 0 in ring and self.product.meet(ring[0], self.product.start):
                    return flaw
            sound = without(sound, ring)
        return None

    def demanded(self, question: Question) -> list[Rung]:
        """The rungs that a machine must keep to meet a goal without summaries. It also needs the start to be on the
        rung of the required rank."""
        rungs = [rung for rung in self.rungs if rung.margin is None or question.goal.keeps_margin]
        rank = self.ladder.standing(self.product.start)[0]
        if question.goal.adapts:  # its own plays never fall below the start
            return [rung for rung in rungs if rung.rank >= rank or question.overridable]
        return [rung for rung in rungs if rung.rank == (rank if question.at_least is None else question.at_least)]

    def held(self) -> list[Rung]:
        """The rungs that a strategy must keep to show the value and the margin of the start."""
        rungs = [rung for rung in self.rungs if self.product.start.imp(rung.region).valid()]
        return [rung for rung in rungs if rung.rank == rungs[-1].rank]

    def unreached(self, question: Question) -> list[Rung]:
        """The rungs that must be out of reach outside their regions, for the values that the goal speaks of."""
        on = [self.product.start.imp(rung.region).valid() for rung in self.rungs]
        if question.goal.adapts and self.ladder.standing(self.product.start)[0] >= question.required:
            if all(on) and not question.overridable:
                return []
            return self.rungs
        return [] if all(on) else self.rungs[: on.index(False) + 1]

    def approach(self, controller: Controller, flaw: Flaw) -> tuple[list[Point], Situations]:
        """A shortest prefix that reaches the flaw, and the situation at its end."""
        prefixes = PlaySet(self.product, controller.prefixes or controller.plays)
        reached = prefixes.path({0: self.product.start}, flaw.situations, prefixes.everywhere(self.ladder.scope))
        assert reached
        return reached

    def example(self, controller: Controller, flaw: Flaw) -> tuple[list[Point], Lasso]:
        """A prefix that reaches the flaw, and a play from there that shows it. After a forbidden move there is none."""
        product, scope = self.product, self.ladder.scope
        plays, (prefix, at) = PlaySet(product, controller.plays), self.approach(controller, flaw)
        everywhere = plays.everywhere(scope)
        if flaw.pattern:
            return prefix, plays.lasso(at, flaw.pattern, flaw.situations)
        assert flaw.steps
        if flaw.rung is None:
            step, _ = PlaySet(product, controller.plays, flaw.steps).step(at, plays.everywhere(product.manager.true))
            return prefix, Lasso([step], [])
        step, at = plays.taking(flaw.steps & ~self._keeping(flaw.rung)).step(at, everywhere)
        demand = self._demand(flaw.rung)[0]
        rest = None if flaw.rung.margin is None else play_without_recovery(plays, at, demand, scope)
        rest = rest or plays.example(at, ~demand, scope) or Lasso([], [])
        return prefix, Lasso([step, *rest.stem], rest.cycle)
