"""Leads a machine back to the observations that the model can reach in its state, wherever that can be enforced.

It is an attractor that takes the machine's own moves for as long as they lead back, and only then one layer of others.
So a machine that finds its way anyway is left alone, and a slow plant is waited for rather than reset.
"""

from bounded.bdd.operations import Bdd
from bounded.off_model.allowance import Allowance
from bounded.off_model.duties import narrowed
from bounded.product.hard_lines import HardLines, Moves
from bounded.runtime.effort import spend

_ROUND = 100  # effort


class WayBack:
    """`moves` are the options that lead back, where some do."""

    def __init__(self, lines: HardLines, options: Moves, own: Moves, reached: Bdd, allowance: Allowance) -> None:
        self._lines, self._back, self._closer = lines, reached, lines.manager.false
        self._options, self._own = options.outputs & options.targets, own.outputs & own.targets
        self.differs = False  # from the machine's own moves
        self.is_whole = bool(allowance.run(lambda: self._attract(patient=True)))
        if not self.is_whole:  # one endless drift of its own must not hide every other way
            allowance.run(lambda: self._attract(patient=False))
        outputs = narrowed(options.outputs, self._closer.exists(lines.target), lines.outputs)
        self.moves = Moves(outputs, narrowed(options.targets, self._closer, lines.target))

    def _attract(self, patient: bool) -> bool:
        lines = self._lines
        while (steps := lines.into(self._back) & ~self._back & self._options).satisfiable():
            spend(_ROUND + steps.node_count())
            everywhere, by_itself = steps.exists(lines.choice), (steps & self._own).exists(lines.choice)
            layer = by_itself if patient and by_itself.satisfiable() else everywhere
            self.differs |= layer != by_itself
            self._closer |= steps & layer
            self._back |= layer
        return True
