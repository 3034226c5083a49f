"""The controller of a machine: the same moves wherever the model can take it, and at every other observation

1. outputs that keep `hard:` as far as any can, for every past that the machine may have in its state;
2. among those, moves that lead back to the model.

New moves can bring new pasts to a state, which may ask for other moves, so the two are repeated until they agree.
A machine that follows both rules is left as it is: one that was written to a file is the same when it is read back.
"""

import itertools
from collections.abc import Callable
from typing import TypeVar

from bounded.bdd.operations import Bdd, at
from bounded.games.symbolic.skeletons import Skeletons
from bounded.machines.diagram import Coverage, DiagramMachine
from bounded.machines.machine import Machine
from bounded.off_model.allowance import Allowance
from bounded.off_model.choice import Choice
from bounded.off_model.duties import Duties
from bounded.off_model.fixpoints import spreading
from bounded.off_model.reach import Reach
from bounded.off_model.way_back import WayBack
from bounded.product.hard_lines import HardLines, Moves
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.verify.off_model import ControllerChecker

M = TypeVar("M", bound=Machine)

TABLE, GATES = "table", "gates"  # what a machine can be simplified for

_ROUNDS = 6
_MOST_ROUNDS = 400  # after which the readings can drive the recalled variables to no new value


def total(
    machine: M,
    simplify: str | None = None,
    allowance: Allowance = Allowance(),  # noqa: B008
    meanwhile: Callable[[DiagramMachine], None] | None = None,
) -> M:
    """Any machine but the system's on a plant has no readings outside a model, and is returned as it is.

    `meanwhile` first gets a verified controller that follows only the first rule and is not simplified. That costs
    little, and will do if the rest is cut short."""
    if not (isinstance(machine, DiagramMachine) and isinstance(machine.spec, Plant)):
        return machine
    if machine.player != SYSTEM or (machine.coverage and not simplify):
        return machine
    given, skeletons = machine.finished(), Skeletons()
    lines = HardLines(machine.spec, given.states, skeletons)
    if lines.has_memory:
        _recall_what_settles(lines)
    rules = _Rules(lines, given, allowance)
    checker = ControllerChecker(lines, skeletons.made, given, rules.reach.found)
    reached = tuple(at(state)(rules.reach.reached) for state in lines.in_state)

    def verified(made: DiagramMachine) -> DiagramMachine:
        checker.verify(made, rules.agree)
        is_exact = rules.leads_back and all(found.is_exact for found in rules.reach.found)
        return made.carrying(coverage=Coverage(reached, is_exact))

    if meanwhile:
        hasty = Choice(lines, Allowance.none(), in_words=False)
        meanwhile(hasty.without_rules(verified(rules.applied(hasty, simplify=False, for_way_back=None))))
    made = rules.applied(Choice(lines, allowance, simplify != GATES), simplify is not None, allowance)
    return verified(made)  # type: ignore[return-value]  # `evolve` keeps the class


def _recall_what_settles(lines: HardLines) -> None:
    """Finding the pasts can take a round for each step of a count, so the widest variables go until it ends."""
    kept = sorted(lines.dynamics.variables.kept, key=lambda variable: variable.type.size)
    steps = lines.lawful & lines.in_state[0] & lines.to_state[0]
    for count in range(len(kept), 0, -1):
        lines.recall(kept[:count])
        first = lines.start.exists(lines.reading)
        rounds = spreading(lines, lambda now: lines.pasts_after(now & steps), first, first)
        if not next(itertools.islice(rounds, _MOST_ROUNDS, None), None):
            return
    lines.recall(())


class _Rules:
    def __init__(self, lines: HardLines, given: DiagramMachine, allowance: Allowance) -> None:
        self._lines, self._given = lines, given
        self._own, self._duties = lines.moves_of(given), Duties(lines)
        self.reach = Reach(lines, self._own, given.reads_applied, self._duties.winning, allowance)
        self._outputs = self._duties.outputs(lines.lawful & lines.manager.any_of(lines.in_state), self.reach.pasts)
        self.agree = self.leads_back = True

    def applied(self, choice: Choice, simplify: bool, for_way_back: Allowance | None) -> DiagramMachine:
        """With several pasts, the outcome depends on the way to it. So it is taken again, as a reader would."""
        machine, pasts = self._given, self.reach.pasts
        if simplify:
            machine = choice.machine(machine, self._options(self._free(pasts, pasts)))
        for turn in range(_ROUNDS):
            machine, is_final = self._mended(machine, choice, for_way_back, turn > 0 or not simplify)
            if is_final:
                break
        return machine

    def _mended(
        self, machine: DiagramMachine, choice: Choice, for_way_back: Allowance | None, is_read: bool
    ) -> tuple[DiagramMachine, bool]:
        """And whether another turn would leave it as it is."""
        first, was_safe, pasts, self.agree = machine, None, self.reach.pasts, True
        for _ in range(_ROUNDS):
            present = self._pasts(machine)
            pasts |= present
            free, before = self._free(present, pasts), machine
            options = self._options(free)
            is_safe = self._follows(machine, options)
            was_safe = is_safe if was_safe is None else was_safe
            if not is_safe:
                machine = choice.machine(machine, options)
            way = for_way_back and WayBack(self._lines, options, free, self.reach.reached, for_way_back)
            while way and (moves := way.instead_of(self._lines.moves_of(machine), not choice.has_given_up_on_rules)):
                machine = choice.machine(machine, moves)
            self.leads_back = way is not None and way.is_whole
            if was_safe and is_read and (pasts != present or not self.leads_back):
                return first, True  # there is no one answer here, so its own stands
            is_stable = not self.leads_back and self._pasts(machine) == present
            if machine is before or not self._lines.has_memory or is_stable:
                return machine, pasts == present
        self.agree = False
        return machine, False

    def _free(self, present: Bdd, ever: Bdd) -> Moves:
        """The pasts of the model come first, then those that the machine has after any readings, then any it had."""
        reach, own, outputs = self.reach, self._own, self._outputs
        for pasts in dict.fromkeys([present, ever, self._lines.filled(present)]):
            outputs = outputs if pasts == reach.pasts else self._duties.outputs(outputs, pasts)
        return self._duties.moves(outputs, own, reach.settled, self._lines.filled(reach.pasts))

    def _options(self, free: Moves) -> Moves:
        reach, own = self.reach, self._own
        return Moves(reach.settled.ite(own.outputs, free.outputs), reach.reached.ite(own.targets, free.targets))

    def _taken(self, machine: DiagramMachine, moves: Moves) -> Bdd:
        return (
            moves.targets & self._lines.lawful & (self._lines.manager.true if machine.reads_applied else moves.outputs)
        )

    def _follows(self, machine: DiagramMachine, options: Moves) -> bool:
        moves = self._lines.moves_of(machine)
        keeps_outputs = (moves.outputs & self._lines.observations).imp(options.outputs).valid()
        return keeps_outputs and self._taken(machine, moves).imp(options.targets).valid()

    def _pasts(self, machine: DiagramMachine) -> Bdd:
        """With the states in which the machine can have them, after any readings in range."""
        lines, pasts = self._lines, self.reach.pasts
        if lines.has_memory:
            steps = self._taken(machine, lines.moves_of(machine))
            for more, _ in spreading(lines, lambda now: lines.pasts_after(now & steps), pasts, pasts):
                pasts = more
        return pasts
