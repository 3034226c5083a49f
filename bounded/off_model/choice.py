"""Picks one move for each state and observation among those that are left, so that the machine is short to tell.

The conditions are grown in the plant's own variables, which keeps the printed table short. Where that is too hard, or
the gates are all that counts, they are small diagrams.
"""

from collections.abc import Sequence

from attrs import evolve

from bounded.bdd.dont_cares import functions_within, separating
from bounded.bdd.operations import Bdd, at, exists_both
from bounded.machines.diagram import DiagramMachine, Updates
from bounded.off_model.allowance import Allowance
from bounded.product.hard_lines import HardLines, Moves
from bounded.runtime import effort
from bounded.specs.cases import cases_of
from bounded.specs.conditions import condition_between
from bounded.specs.variables import INPUT, OUTPUT, STATE, Variable

_CONDITIONS = 4  # so many may each be too hard before the allowance is used up
_SHARE = 0.25  # of the time that is left; a large machine needs the rest to be finished at all
_LONGEST = 400  # characters of a condition


class Choice:
    def __init__(self, lines: HardLines, allowance: Allowance, in_words: bool) -> None:
        self._lines, self._manager, self._variables = lines, lines.manager, lines.plant.model.variables
        self._allowance, self._left = allowance.sooner(_SHARE), allowance.effort if in_words else 0

    def machine(self, like: DiagramMachine, moves: Moves) -> DiagramMachine:
        lines, manager = self._lines, self._manager
        emits, updates = [], []
        for state, here in enumerate(map(at, lines.in_state)):
            known = dict(zip(like.spec.variables_of(like.player), like.output_functions(state)))
            letters, emit = here(moves.outputs) & lines.observations, manager.true
            for variable in self._variables.of(OUTPUT):
                bits = list(map(manager.variable, variable.numbers))
                alone = letters.exists(lines.outputs.exists(manager.all_of(bits)))
                functions = self._value(variable, alone, [known[bit] for bit in variable.numbers])
                chosen = manager.all_of(map(Bdd.equiv, bits, functions))
                letters, emit = letters & chosen, emit & chosen
            targets = here(moves.targets)
            if like.reads_applied:
                updates.append(self._update(like.update[state], state, targets, lines.lawful))
            else:
                targets = exists_both(lines.outputs, targets, emit)
                updates.append(self._update(like.update[state], state, targets, lines.observations))
            emits.append(emit)
        return evolve(like, emit=tuple(emits), update=tuple(updates))

    def _value(self, variable: Variable, relation: Bdd, known: Sequence[Bdd]) -> list[Bdd]:
        """The bits of one output, given the values that it may have at each observation."""
        manager, observations = self._manager, self._lines.observations
        cases = (
            cases_of(self._variables, variable, relation, self._variables.of(STATE, INPUT)) if self._left > 0 else []
        )
        if not cases or not observations.imp(manager.any_of(case.fits for case in cases)).valid():
            return functions_within(manager, relation, variable.numbers, known)
        cases.sort(key=lambda case: -self._lines.dynamics.count(case.fits))
        hints = [manager.all_of(map(Bdd.equiv, case.bits, known)) for case in cases]
        guards = self._guards([case.fits for case in cases], hints, observations)
        return [manager.any_of(map(Bdd.__and__, guards, bits)) for bits in zip(*(case.bits for case in cases))]

    def _update(self, known: Updates, state: int, relation: Bdd, domain: Bdd) -> Updates:
        """It stays where it may, and else prefers the states that it went to before."""
        hints = {target: guard for guard, target in known}
        fitting, left = {}, domain
        for target in dict.fromkeys([state, *hints, *range(len(self._lines.to_state))]):
            if not left.satisfiable():
                break
            if (left & (fits := at(self._lines.to_state[target])(relation))).satisfiable():
                fitting[target], left = fits, left & ~fits
        guards = self._guards(list(fitting.values()), [hints.get(to, self._manager.false) for to in fitting], domain)
        return tuple((guard, target) for target, guard in sorted(zip(fitting, guards)) if guard.satisfiable())

    def _guards(self, fitting: Sequence[Bdd], hints: Sequence[Bdd], domain: Bdd) -> list[Bdd]:
        """A partition of all letters. Each case is taken where no earlier one fits, and the first gets the rest."""
        guards, taken = [], self._manager.false
        for last in range(len(fitting) - 1, 0, -1):
            needed = domain & ~taken & ~self._manager.any_of(fitting[:last])
            guards.append(self._between(needed, domain & (taken | ~fitting[last]), hints[last], domain) & ~taken)
            taken |= guards[-1]
        return [~taken, *reversed(guards)]

    def _between(self, on: Bdd, off: Bdd, hint: Bdd, domain: Bdd) -> Bdd:
        if self._allowance.is_late:
            self._left = 0
            return on | hint & ~off
        share = self._allowance._replace(effort=self._allowance.effort / _CONDITIONS)
        if self._left > 0 and on | off != domain:
            with effort.watched(self._charge):
                found = share.run(lambda: condition_between(self._variables, on, off, hint, _LONGEST))
            if found:
                on, off, hint = domain & found.function, domain & ~found.function, found.function
        small = share.run(lambda: separating(self._manager, on, off, [hint]))
        return on | hint & ~off if small is None else small

    def _charge(self, spent: float) -> None:
        self._left -= spent
