"""Verifies a plant's controller against the machine that it was made of, and against the rule for `hard:`.

Establishes that the controller is a function with allowed outputs; that it moves as the machine does wherever the model
can take that, so that it meets the same goals; and that at every other observation no outputs keep `hard:` better.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton
from bounded.bdd.operations import Bdd, exists_both, support
from bounded.logic.formula import Formula
from bounded.machines.diagram import DiagramMachine
from bounded.product.hard_lines import HardLines, Moves
from bounded.product.leaps import Leaps, Sets
from bounded.verify.symbolic.counters import check_counters
from bounded.verify.symbolic.leaps import after_leaps
from bounded.verify.symbolic.skeletons import check_skeleton
from bounded.verify.witness import confirming, require


class Reached(NamedTuple):
    """Positions, which must include all that some plays reach."""

    positions: Bdd
    is_exact: bool


class ControllerChecker:
    def __init__(
        self,
        lines: HardLines,
        skeletons: Mapping[Formula, tuple[Automaton, Alphabet]],
        machine: DiagramMachine,
        claimed: tuple[Reached, Reached],
    ) -> None:
        """`claimed` is for the machine's own plays, and for the overridden ones that have not broken `hard:`."""
        self._lines, self._overridable, self._allowed = lines, machine.reads_applied, lines.plant.allowed
        self._states = machine.states
        self._old = old = lines.moves_of(machine)
        with confirming("the controller"):
            for shape, (automaton, alphabet) in skeletons.items():
                check_skeleton(shape, automaton, alphabet)
            if lines.product:
                check_counters(lines.product)
            self._lost = self._doomed(self._allowed)
            own = old.outputs & old.targets & self._allowed
            self._positions = self._confirmed(claimed[0], own, own, lines.manager.true)
            self._settled = self._positions.exists(lines.past)
            if self._overridable:
                prefixes = self._confirmed(claimed[1], old.targets & self._allowed & ~lines.broken, own, ~self._lost)
                self._settled |= (prefixes & old.outputs & ~lines.broken).exists(lines.past & lines.outputs)
                self._positions |= prefixes

    def verify(self, controller: DiagramMachine, after_any_readings: bool) -> None:
        """The rule is checked for the pasts of the model, and `after_any_readings` for all that it can have."""
        with confirming("the controller"):
            require(controller.states == self._states, "it has another number of states")
            require(controller.reads_applied == self._overridable, "it reads other signals")
            self._check(self._lines.moves_of(controller), after_any_readings)

    def _check(self, new: Moves, after_any_readings: bool) -> None:
        lines, old, positions, settled = self._lines, self._old, self._positions, self._settled
        everywhere = lines.manager.any_of(lines.in_state) & lines.observations
        require(not (everywhere & new.outputs & ~lines.lawful).satisfiable(), "some outputs are not allowed")
        require(everywhere.imp(self._steps(new).exists(lines.choice)).valid(), "it has no move somewhere")
        require(not (settled & (old.outputs ^ new.outputs)).satisfiable(), "its outputs differ on the model")
        detours = positions & self._steps(new) & ~old.targets
        require(not detours.satisfiable(), "its next state differs on the model")

        pasts = [lines.pasts_at(positions)]
        if after_any_readings and lines.has_memory:
            steps = self._steps(new)
            pasts.append(self._reached(pasts[0], lambda now: lines.pasts_after(now & steps), support(lines.reading)))
        rivals, chosen, demands = lines.lawful, new.outputs & everywhere & ~settled, list(self._demands())
        for possible in dict.fromkeys(pasts):
            for met in demands:
                avoidable = exists_both(lines.outputs, lines.lawful, met) & ~met
                if (failing := exists_both(lines.past, possible, avoidable)).satisfiable():
                    failing &= exists_both(lines.outputs, rivals, ~failing)
                    require(not (chosen & failing).satisfiable(), "it breaks a hard line that it could keep")
                    rivals &= ~failing

    def _steps(self, moves: Moves) -> Bdd:
        return moves.targets & self._lines.lawful & (self._lines.manager.true if self._overridable else moves.outputs)

    def _doomed(self, steps: Bdd) -> Bdd:
        """The positions from which the model can force a player of these steps to break `hard:`."""
        lines = self._lines
        if not lines.lines:
            return lines.manager.false
        unbroken = steps & ~lines.broken

        def doomed(ticks: Bdd, known: Bdd, guess: Bdd) -> Bdd:
            return ~exists_both(lines.choice, unbroken, ticks.ite(lines.into(~guess), lines.into(~known)))

        lost, leap = lines.manager.false, self._leaping(doomed, forwards=False)
        while (more := lost | doomed(lines.manager.false, lost, lost)) != lost:
            lost = leap(more)
        return lost

    def _reached(self, start: Bdd, following: Callable[[Bdd], Bdd], forgotten: Collection[int] = ()) -> Bdd:
        seen, fresh = start, start
        leap = self._leaping(lambda ticks, known, guess: following(known | ticks & guess), True, forgotten)
        while (fresh := following(fresh) & ~seen).satisfiable():
            wider = leap(seen | fresh)
            seen, fresh = wider, wider & ~seen
        return seen

    def _leaping(
        self, induction: Callable[[Bdd, Bdd, Bdd], Bdd], forwards: bool, forgotten: Collection[int] = ()
    ) -> Callable[[Bdd], Bdd]:
        lines = self._lines
        leaps = Leaps(lines.clocks, {0: lines.manager.true}, forwards)
        next_ = {bit: function for bit, function in lines.next.items() if bit not in forgotten}

        def by_letters(ticks: Bdd, known: Sets, guess: Sets) -> Sets:
            return {0: induction(lines.surely(ticks), known[0], guess[0])}

        return lambda known: after_leaps(leaps, lines.manager, next_, {0: known}, by_letters)[0]

    def _confirmed(self, claimed: Reached, steps: Bdd, own: Bdd, owed: Bdd) -> Bdd:
        """A set that is too large would excuse outputs from the rule, so an exact one is found anew. A superset may
        leave out the positions at which the machine fails where `hard:` is `owed`, as it is verified to meet none."""
        lines = self._lines
        if claimed.is_exact and lines.lines:
            return self._reached(lines.start, lambda now: lines.after(now & steps))
        beyond = (lines.start | lines.after(claimed.positions & steps)) & ~claimed.positions
        if beyond.satisfiable():
            failing = self._doomed(own)
            require(not (lines.start & failing).satisfiable(), "the machine breaks a hard line")
            require(beyond.imp(failing & owed).valid(), "the model reaches more than is claimed")
        return claimed.positions

    def _demands(self) -> Iterator[Bdd]:
        """On a past and a letter, the gravest first: all of `hard:` from here on, and then each line as far as this
        step bears on it."""
        lines = self._lines
        if lines.lines:
            yield lines.into(~self._lost) & ~lines.broken
        kept = [(~line.broken, line.lag) for line in lines.lines]
        while kept:
            yield from (met for met, _ in kept)
            kept = [(lines.into((met & lines.lawful).exists(lines.outputs)), lag - 1) for met, lag in kept if lag]
