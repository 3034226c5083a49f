"""The moves that `hard:` leaves to a machine at each observation.

Each demand narrows the moves wherever some of them meet it, and is passed over elsewhere. A machine does not know the
past, so a demand binds it for all that it may have in its state, and for each only where it can be met.
"""

from bounded.bdd.operations import Bdd, exists_both, forall_either
from bounded.off_model.fixpoints import lasting
from bounded.product.hard_lines import HardLines, Moves


def narrowed(options: Bdd, wish: Bdd, chosen: Bdd) -> Bdd:
    """To those that meet the wish, wherever some value of the `chosen` variables does."""
    return options if wish.valid() else options & (wish | ~exists_both(chosen, options, wish))


class Duties:
    def __init__(self, lines: HardLines) -> None:
        self._lines, self.winning = lines, lasting(lines, lines.manager.true, lines.observations)
        self._safe = lines.into(self.winning) & ~lines.broken if lines.lines else lines.manager.true
        # A line with a lag is kept by keeping each of the reports that this letter bears on.
        demands, waiting = [self._safe], [(~line.broken, line.lag) for line in lines.lines]
        for kept, lag in waiting:
            demands.append(kept)
            if lag:
                waiting.append((lines.into(exists_both(lines.outputs, lines.lawful, kept)), lag - 1))
        lawful, outputs = lines.lawful, lines.outputs
        self._demands = [lawful.imp(narrowed(lawful, demand, outputs)) for demand in dict.fromkeys(demands)]

    def outputs(self, options: Bdd, pasts: Bdd) -> Bdd:
        """`pasts` has pairs of a state and a past."""
        lines = self._lines
        for demand in self._demands:
            options = narrowed(options, forall_either(lines.past, ~pasts, demand), lines.outputs)
        return options

    def moves(self, outputs: Bdd, own: Moves, settled: Bdd, pasts: Bdd) -> Moves:
        """Where pasts ask for different outputs, one of them is served. And where a line speaks of earlier steps, the
        machine must go on to a state in which its own later moves keep what this step has begun."""
        lines, manager = self._lines, self._lines.manager
        targets = manager.any_of(lines.to_state)
        if not lines.has_memory:
            return Moves(outputs, targets)
        outputs = narrowed(outputs, exists_both(lines.past, pasts, self._safe), lines.outputs)
        kept = lasting(lines, settled.ite(own.outputs & own.targets, outputs & targets), self.winning)
        keeping = lines.into(kept)
        wish = forall_either(lines.past, ~(pasts & kept), keeping)
        outputs = narrowed(outputs, exists_both(lines.target, targets, wish), lines.outputs)
        # The next reading may be back on the model, wherever this one seemed to lead.
        is_ready = forall_either(lines.reading, ~(settled & self.winning), kept)
        every_target, targets = targets, narrowed(targets, wish, lines.target)
        for steps in (keeping, lines.leaving(is_ready | pasts), lines.leaving(is_ready)):
            wish = forall_either(lines.past, ~pasts, narrowed(every_target, steps, lines.target))
            targets = narrowed(targets, wish, lines.target)
        return Moves(outputs, targets)
