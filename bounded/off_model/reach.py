"""Where the model can take a machine. There its moves stay as they are.

If that takes too many rounds, as with a wide counter, the variables that still take new values count as arbitrary.
That gives a superset. It is cut down to the positions from which the machine keeps `hard:`, wherever it is known to be
at no others, so that no unsafe move is kept on the strength of a guess.
"""

from collections.abc import Callable
from functools import cached_property

from bounded.bdd.operations import Bdd, exists_both
from bounded.off_model.allowance import Allowance
from bounded.off_model.fixpoints import lasting, spreading
from bounded.product.hard_lines import HardLines, Moves
from bounded.runtime.effort import spend
from bounded.specs.variables import INPUT, STATE, Variable
from bounded.verify.off_model import Reached

_ROUND = 100  # effort


class Reach:
    """`reached` has pairs of a state and an observation, `settled` those of them whose outputs stay, and `pasts` pairs
    of a state and a past. An overridden play counts until it breaks `hard:`, since no goal asks anything after that."""

    def __init__(self, lines: HardLines, own: Moves, overridable: bool, winning: Bdd, allowance: Allowance) -> None:
        self._lines, self._allowance = lines, allowance
        self._steps = own.outputs & own.targets & lines.plant.allowed
        plays = prefixes = self._explore(self._steps, lambda: self._kept)
        self.settled = plays.positions.exists(lines.past)
        if overridable:
            steps = own.targets & lines.plant.allowed & ~lines.broken
            prefixes = self._explore(steps, lambda: self._kept | ~winning)
            self.settled |= exists_both(lines.past & lines.outputs, prefixes.positions, own.outputs & ~lines.broken)
        self.found = plays, prefixes
        positions = plays.positions | prefixes.positions
        self.reached, self.pasts = positions.exists(lines.past), lines.pasts_at(positions)

    @cached_property
    def _kept(self) -> Bdd:
        """The positions from which the machine keeps `hard:`; all, if the start is not among them."""
        lines = self._lines
        kept = lasting(lines, self._steps, lines.manager.true)
        return kept if lines.start.imp(kept).valid() else lines.manager.true

    def _explore(self, steps: Bdd, bound: Callable[[], Bdd]) -> Reached:
        lines, manager = self._lines, self._lines.manager
        seen = frontier = lines.start

        def go_on(free: list[Variable]) -> bool:
            nonlocal seen, frontier
            bits = manager.variables(bit for variable in free for bit in variable.numbers)
            scope = lines.observations & bound() if free else manager.true
            for each in spreading(lines, lambda now: lines.after(now & steps).exists(bits) & scope, seen, frontier):
                seen, frontier = each
                spend(_ROUND)
            return True

        if self._allowance.run(lambda: go_on([])):
            return Reached(seen, True)
        observed = lines.plant.model.variables.of(STATE, INPUT)
        growing = [each for each in observed if self._values(each, seen) != self._values(each, seen & ~frontier)]
        frontier = seen
        if not growing or self._allowance.run(lambda: go_on(growing)) is None:
            frontier = seen = seen.exists(lines.letter) & lines.observations & bound()
            go_on(observed)
        return Reached(seen, False)

    def _values(self, variable: Variable, positions: Bdd) -> Bdd:
        lines = self._lines
        others = lines.letter.exists(lines.manager.variables(variable.numbers))
        return positions.exists(others & lines.state & lines.past)
