"""Leads a machine back to the observations that the model can reach in its state, wherever that can be enforced.

That is so exactly if its moves stay within the attractor of those observations, and have no cycle in the rest of it.
So only the moves on such cycles are replaced, by ones that go down a layer; each cycle has a move that does not.
A machine that finds its way anyway is left alone, and a slow plant is waited for rather than reset.

The attractor is taken as if the moves were free on the model too. That changes nothing elsewhere, and its layers then
seldom depend on the state, where they would otherwise need a diagram for each pair of a state and a next one.
"""

from collections.abc import Callable
from functools import cached_property

from bounded.bdd.operations import Bdd, exists_both
from bounded.off_model.allowance import Allowance
from bounded.off_model.duties import narrowed
from bounded.off_model.fixpoints import Leaping
from bounded.product.hard_lines import HardLines, Moves

_ROUND = 100  # effort
_PATIENCE = 3  # times that cycles are mended one by one, before every move has to go down a layer


class WayBack:
    def __init__(self, lines: HardLines, options: Moves, free: Moves, reached: Bdd, allowance: Allowance) -> None:
        """The `free` moves are the options at all observations that are not reached."""
        self._lines, self._options, self._reached, self._allowance = lines, options, reached, allowance
        self._free = free.outputs & free.targets
        self._hurried, self._mendings, self._is_all_hurried = lines.manager.false, 0, False
        self.is_whole = True  # no allowance has run out

    def instead_of(self, own: Moves, is_patient: bool) -> Moves | None:
        """The moves to choose from next; None if these lead back. They must be among the options, and
        among the moves that it gave last.
        Patience changes few moves, which keeps rules short, but each change may close new cycles."""
        lines, steps = self._lines, own.outputs & own.targets & self._lines.observations
        if self._is_all_hurried:
            return None
        circling = lines.manager.true  # once the attractor is known, only the cycles inside it matter
        if is_open := not (self._mendings and self._attractor[2]):
            circling = self._circling(steps, ~self._reached)
            is_defined = (steps & ~self._reached).imp(lines.into(lines.manager.true)).valid()
            if is_defined and not circling.satisfiable():
                return None
        gained, closer, is_whole = self._attractor
        if len(lines.in_state) * closer.node_count() > self._allowance.effort:
            self.is_whole = False  # each state would get a copy of those steps
            return None
        back = self._reached | gained
        staying = self._reached | gained.imp(lines.into(back)) if is_whole else lines.manager.true
        if not is_open or (is_whole and (circling & back).satisfiable() and (circling & ~back).satisfiable()):
            circling = self._circling(steps, back & ~self._reached)
        late = circling & back & ~exists_both(lines.choice, steps, closer)
        if steps.imp(staying).valid() and not late.satisfiable():
            return None
        self._mendings += 1
        self._is_all_hurried = not is_patient or self._mendings > _PATIENCE
        self._hurried |= back & ~self._reached if self._is_all_hurried else circling & back
        wish = self._hurried.ite(closer, staying) & self._options.targets
        outputs = narrowed(self._options.outputs, wish.exists(lines.target), lines.outputs)
        return Moves(outputs, narrowed(self._options.targets, wish, lines.target))

    def _circling(self, steps: Bdd, within: Bdd) -> Bdd:
        """The states and observations that the steps can reach after any length of time within a set. Forwards, such
        sets soon become small, where those of an attractor follow every turn of the machine."""
        lines, kept = self._lines, within & steps.exists(self._lines.choice)
        defined = steps & lines.into(lines.manager.true)

        def unreached(ticks: Bdd, known: Bdd, guess: Bdd) -> Bdd:
            return ~lines.after(~known & ~(ticks & guess) & defined).exists(lines.past)

        leaping = Leaping(lines, unreached, forwards=True)

        def shrink() -> bool:
            nonlocal kept
            while kept != (fewer := kept & lines.after(kept & defined).exists(lines.past)):
                kept = ~leaping.after(~fewer)
                lines.manager.charge(_ROUND + kept.node_count())
            return True

        self.is_whole &= self._affords(shrink)
        return kept

    def _affords(self, work: Callable[[], bool]) -> bool:
        self._lines.manager.charge()  # earlier work does not count
        return bool(self._allowance.run(work))

    @cached_property
    def _attractor(self) -> tuple[Bdd, Bdd, bool]:
        """With the steps that go down a layer, and whether that is all of it."""
        lines, options, reached = self._lines, self._free, self._reached
        back = closer = lines.manager.false

        def arriving(ticks: Bdd, known: Bdd, guess: Bdd) -> Bdd:
            return (lines.into(reached | known) | ticks & lines.into(reached | guess)) & ~known & options

        leaping = Leaping(lines, lambda *sets: arriving(*sets).exists(lines.choice))

        def attract() -> bool:
            nonlocal back, closer
            while (steps := lines.into(reached | back) & ~back & options).satisfiable():
                back, closer = back | steps.exists(lines.choice), closer | steps
                for ticks, wider in leaping.each(back):
                    back, closer = wider, closer | arriving(ticks, back, wider) & wider
                lines.manager.charge(_ROUND + back.node_count())
            return True

        is_whole = self._affords(attract)
        self.is_whole &= is_whole
        return back, closer, is_whole
