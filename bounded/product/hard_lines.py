"""A plant beside a monitor of its hard lines and the state of a machine, one step at a time, in the plant's manager.

A *past* is a value of the monitor's memory. A *position* is a machine's state, a past and an observation, and a *step*
adds the outputs and the machine's next state. The monitor reports a broken line at one step and then goes on, since
a line that a reading has broken still binds afterwards. It sees only what a finite play can break: `a U b` counts
as `a W b`, and `F a` as true.

No reading sets what the controller keeps itself, so that tells of the past just as the machine's state does. A set of
pasts therefore has each with the state, and with the values of the *recalled* variables.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from bounded.bdd.operations import Bdd, exists_both, support
from bounded.logic.formula import TRUE, Formula, conjuncts, subformulas
from bounded.logic.nnf import Normaliser, build, rewriter
from bounded.logic.parts import Splitter
from bounded.logic.timers import SHORTEST
from bounded.machines.diagram import DiagramMachine, state_bits
from bounded.product.layout import PAST
from bounded.product.leaps import Clocks
from bounded.product.product import SymbolicProduct
from bounded.product.watches import FLAG, AutomatonSource, meaning_of
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.variables import INPUT, OUTPUT, ROLES, STATE, Variable


class Line(NamedTuple):
    broken: Bdd  # over the past and the letter
    lag: int  # a letter may break the line so many steps before that is reported


class Moves(NamedTuple):
    """Of a machine, or all that it may choose from."""

    outputs: Bdd  # over the state and the letter
    targets: Bdd  # over those and the next state


class HardLines:
    def __init__(self, plant: Plant, states: int, source: AutomatonSource) -> None:
        self.plant, self.manager, self.dynamics = plant, plant.manager, plant.model.dynamics
        manager, variables = plant.manager, plant.model.variables
        self.lines: list[Line] = []
        self.product: SymbolicProduct | None = None  # of the lines
        self._memory: dict[int, Bdd] = {}  # the next value of each bit
        self._later: dict[int, int] = {}  # the primed copy of each bit of the memory
        self._counters = list(plant.motion.counters)
        if hard := plant.objective.hard:
            self._watch(hard, source)
        self._state, self._target = state_bits(manager, states)
        self.next = {**self.dynamics.next_state, **self._memory}
        self.clocks = Clocks(manager, self.next, self._counters)
        self.has_memory = bool(self._memory)
        self.broken = manager.any_of(line.broken for line in self.lines)

        self.state, self.target, self.past = map(manager.variables, (self._state, self._target, self._memory))
        self.outputs, self.letter = variables.bit_set(OUTPUT), variables.bit_set(*ROLES)
        self.choice = self.outputs & self.target
        self.in_state, self.to_state = (
            [manager.cube({bit: bool(state >> k & 1) for k, bit in enumerate(bits)}) for state in range(states)]
            for bits in (self._state, self._target)
        )
        self.observations = variables.in_range(STATE, INPUT)
        self.start = self.in_state[0] & manager.cube(dict.fromkeys(self._memory, False)) & self.dynamics.first
        self.lawful = self.dynamics.lawful

        copies = {**dict(zip(self._state, self._target)), **self._later}
        self._primed = manager.substitution({now: manager.variable(later) for now, later in copies.items()})
        self._unprimed = manager.substitution({later: manager.variable(now) for now, later in copies.items()})
        updates = {self._later[bit]: function for bit, function in self._memory.items()}
        self._remembered = manager.substitution(updates)
        self._remembers = manager.all_of(manager.variable(bit).equiv(function) for bit, function in updates.items())
        self.recall(())

    def recall(self, kept: Iterable[Variable]) -> None:
        """Any others count as readings, which can only give a machine more pasts than it has."""
        manager, variables = self.manager, self.dynamics.variables
        later = {bit: self.dynamics.next_state[bit] for variable in kept for bit in variable.numbers}
        self.reading = self.letter.exists(manager.variables(later))
        self._recalled_later = manager.substitution(later)
        self._recalls = self._remembers & manager.all_of(
            manager.variable(variables.primed(bit)).equiv(function) for bit, function in later.items()
        )

    def _watch(self, hard: Formula, source: AutomatonSource) -> None:
        """A line that splits into conjuncts counts as several."""
        finite, split, normalise = rewriter(_without_eventuality), Splitter().split, Normaliser(SHORTEST - 1)
        lines = dict.fromkeys(part for line in conjuncts(hard) for part in conjuncts(split(finite(normalise(line)))))
        self.product = product = SymbolicProduct(self.plant, SYSTEM, list(lines), source)
        broken = [_broken(product, verdict) for verdict in product.verdicts]
        names, width = product.manager.names.items, len(self.plant.order)
        reads = [[bit for bit in support(function) if bit >= width] for function in broken]
        needed = list(dict.fromkeys(bit for bits in reads for bit in bits))
        for bit in needed:
            needed += [other for other in support(product.next[bit]) if other >= width and other not in needed]
        variables = self._declare(product, needed)
        functions = self.manager.composed(
            [*broken, *map(product.next.__getitem__, needed)],
            lambda bit: self.manager.variable(variables.get(bit, bit)),
        )
        ages = {bit: _age(name) for bit, name in enumerate(names)}
        ages |= {kept: age for (_, age), kept in product.layout.registers.past.items()}
        self.lines = [
            Line(one, max(map(ages.__getitem__, support(own)), default=0)) for one, own in zip(functions, broken)
        ]
        self._memory = dict(zip(map(variables.__getitem__, needed), functions[len(broken) :]))
        own = (wiring.bits[::-1] for wiring in product.wirings if variables.keys() >= set(wiring.bits))
        self._counters += ([variables[bit] for bit in bits] for bits in own)

    def _declare(self, product: SymbolicProduct, memory: Sequence[int]) -> dict[int, int]:
        """The plant's variable for each bit of the memory, above the same bit of the letter as in the product."""
        manager, names, declared = self.manager, product.manager.names.items, len(self.manager.names)
        variables = {bit: manager.number(("hard", names[bit])) for bit in memory}
        self._later = {variables[bit]: manager.number(("hard'", names[bit])) for bit in memory}
        if len(manager.names) > declared:
            above: dict[int | None, list[int]] = defaultdict(list)
            below = None
            for bit in sorted([*range(len(self.plant.order)), *memory], key=product.manager.level, reverse=True):
                if bit in variables:
                    above[below][:0] = variables[bit], self._later[variables[bit]]
                else:
                    below = bit
            others = sorted(set(range(len(manager.names))) - {*self._later, *self._later.values()}, key=manager.level)
            manager.reorder([*(bit for other in others for bit in (*above[other], other)), *above[None]])
        return variables

    def moves_of(self, machine: DiagramMachine) -> Moves:
        any_of = self.manager.any_of
        rows = (any_of(guard & self.to_state[target] for guard, target in row) for row in machine.update)
        return Moves(
            any_of(map(Bdd.__and__, self.in_state, machine.emit)), any_of(map(Bdd.__and__, self.in_state, rows))
        )

    def after(self, steps: Bdd) -> Bdd:
        """The positions that the model has after these steps."""
        return self._unprimed(self.dynamics.image(exists_both(self.state & self.past, steps, self._remembers)))

    def pasts_after(self, steps: Bdd) -> Bdd:
        """With the machine's states, whatever is read next."""
        later = exists_both(self.state & self.past & self.letter, steps, self._recalls)
        return self.dynamics.variables.unprime(self._unprimed(later))

    def leaving(self, pasts: Bdd) -> Bdd:
        """The steps after which the state and the past are among these pairs."""
        return self._remembered(self._recalled_later(self._primed(pasts)))

    def pasts_at(self, positions: Bdd) -> Bdd:
        """With their states. A state without any counts as if nothing had happened yet, since `resync` can enter it."""
        pasts = positions.exists(self.reading)
        return pasts | self.manager.any_of(self.in_state) & ~pasts.exists(self.past & self.letter) & self.start.exists(
            self.state & self.letter
        )

    def filled(self, pasts: Bdd) -> Bdd:
        """Recalled values that have no past in a state get all of that state's, since `resync` keeps them."""
        return pasts | ~pasts.exists(self.past) & pasts.exists(self.letter)

    def surely(self, steps: Bdd) -> Bdd:
        """The letters that make one of these steps, whatever the next inputs are."""
        return steps.forall(self.dynamics.variables.bit_set(INPUT, primes=1))

    def into(self, positions: Bdd) -> Bdd:
        """The allowed steps after which the model is sure to be at one of the positions."""
        astray = self._remembered(self.dynamics.preimage(~self._primed(positions)))
        return self.plant.allowed & ~astray & ~self.dynamics.erring


def _age(name: Hashable) -> int:
    return name[2] if isinstance(name, tuple) and name[0] == PAST else 0


def _without_eventuality(formula: Formula, rewrite: Callable[[Formula], Formula]) -> Formula | None:
    if formula.op in ("U", "M"):
        return build("W" if formula.op == "U" else "R", *map(rewrite, formula.args))
    return TRUE if formula.op == "F" else None


def _broken(product: SymbolicProduct, verdict: Formula) -> Bdd:
    """The steps at which the verdict turns false. Marks say nothing about a formula without eventualities."""
    manager = product.manager

    def status(part: Formula, is_settled: bool) -> Bdd:
        if part.op in ("!", "atom"):
            kind, number = meaning_of(part.args[0] if part.args else part)
            if kind != FLAG or not (part.args or is_settled):  # such a flag says that one of the first steps went well
                return manager.true
            return ~manager.named((FLAG, number)) if part.args else manager.named((FLAG, number))
        args = (status(arg, is_settled) for arg in part.args)
        return manager.all_of(args) if part.op in ("&", "true") else manager.any_of(args)

    holds, hoped = status(verdict, True), status(verdict, False)
    if holds != hoped:
        holds = product.ready(product.layout.ready).ite(holds, hoped)
    broken = holds & ~product.advanced(holds) if holds.satisfiable() else manager.true
    if any(part.op == "|" for part in subformulas(verdict)) or holds != hoped:
        return broken
    return manager.substitution(dict.fromkeys(product.flags, manager.false))(broken)
