"""Leads a machine back to the observations that the model can reach in its state, wherever that can be enforced.

That is so exactly if its moves stay within the attractor of those observations, and have no cycle in the rest of it.
So only the moves on such cycles are replaced, by ones that go down a layer; each cycle has a move that does not.
A machine that finds its way anyway is left alone, and a slow plant is waited for rather than reset.
"""

from functools import cached_property

from bounded.bdd.operations import Bdd, exists_both
from bounded.off_model.allowance import Allowance
from bounded.off_model.duties import narrowed
from bounded.off_model.fixpoints import Leaping
from bounded.product.hard_lines import HardLines, Moves
from bounded.runtime.effort import spend

_ROUND, _NODE = 100, 3  # effort
_PATIENCE = 3  # times that cycles are mended one by one, before every move has to go down a layer


class WayBack:
    def __init__(self, lines: HardLines, options: Moves, reached: Bdd, allowance: Allowance) -> None:
        self._lines, self._options, self._reached, self._allowance = lines, options, reached, allowance
        self._hurried, self._mendings = lines.manager.false, 0
        self.is_whole = True  # no allowance has run out

    def instead_of(self, own: Moves) -> Moves | None:
        """The moves to choose from next; None if these lead back. They must be among the options."""
        lines, steps = self._lines, own.outputs & own.targets & self._lines.observations
        circling = lines.manager.true  # once the attractor is known, only the cycles inside it matter
        if is_open := not (self._mendings and self._attractor[2]):
            circling = self._circling(steps, ~self._reached)
            is_defined = (steps & ~self._reached).imp(lines.into(lines.manager.true)).valid()
            if is_defined and not circling.satisfiable():
                return None
        back, closer, is_whole = self._attractor
        staying = self._reached | back.imp(lines.into(back)) if is_whole else lines.manager.true
        if not is_open or (is_whole and (circling & back).satisfiable() and (circling & ~back).satisfiable()):
            circling = self._circling(steps, back & ~self._reached)
        late = circling & back & ~exists_both(lines.choice, steps, closer)
        if steps.imp(staying).valid() and not late.satisfiable():
            return None
        self._mendings += 1
        self._hurried |= circling & back if self._mendings <= _PATIENCE else back & ~self._reached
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
                spend(_ROUND + _NODE * kept.node_count())
            return True

        self.is_whole &= bool(self._allowance.run(shrink))
        return kept

    @cached_property
    def _attractor(self) -> tuple[Bdd, Bdd, bool]:
        """With the steps that go down a layer, and whether that is all of it."""
        lines, options = self._lines, self._options.outputs & self._options.targets
        back, closer = self._reached, lines.manager.false

        def arriving(ticks: Bdd, known: Bdd, guess: Bdd) -> Bdd:
            return (lines.into(known) | ticks & lines.into(guess)) & ~known & options

        leaping = Leaping(lines, lambda *sets: arriving(*sets).exists(lines.choice))

        def attract() -> bool:
            nonlocal back, closer
            while (steps := lines.into(back) & ~back & options).satisfiable():
                back, closer = back | steps.exists(lines.choice), closer | steps
                for ticks, wider in leaping.each(back):
                    back, closer = wider, closer | arriving(ticks, back, wider) & wider
                spend(_ROUND + _NODE * back.node_count())
            return True

        is_whole = bool(self._allowance.run(attract))
        self.is_whole &= is_whole
        return back, closer, is_whole
