"""A machine for a plant, as decision diagrams over its variables."""

from functools import cached_property
from typing import Any, NamedTuple, Self

from attrs import evolve, field, frozen

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.machines.machine import Machine
from bounded.machines.merging import Joined, fold
from bounded.machines.netlist import Netlist
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of

_ONE_BY_ONE = 64  # more open outputs than this are chosen by halves

Updates = tuple[tuple[Bdd, int], ...]


class Coverage(NamedTuple):
    """Of a machine that follows the rules for readings outside the model."""

    reached: tuple[Bdd, ...]  # by state, the observations of the model
    is_exact: bool  # if not, those may be too many, or a long way back may be missing


class Wiring(NamedTuple):
    """Gates for a machine. They read the bits that it tests, by their numbers, and then its state's code."""

    codes: tuple[int, ...]
    gates: Netlist  # without latches; the outputs are the written bits and then the next code


@frozen(eq=False, slots=False)
class DiagramMachine(Machine):
    """`emit[m]` holds the letters that the machine may produce in state m, and `update[m]` pairs letters
    with next states. With `reads_applied`, the update also covers outputs that the machine did not choose."""

    spec: BooleanPlant = field(repr=False)
    player: str
    emit: tuple[Bdd, ...] = field(repr=False)
    update: tuple[Updates, ...] = field(repr=False)
    reads_applied: bool = False
    # What has been worked out for just this function. A changed copy is without it.
    coverage: Coverage | None = field(default=None, init=False, repr=False)
    wiring: Wiring | None = field(default=None, init=False, repr=False)
    stored_rules: list[Any] | None = field(default=None, init=False, repr=False)  # checked before they are used

    def carrying(
        self, coverage: Coverage | None = None, wiring: Wiring | None = None, rules: list[Any] | None = None
    ) -> Self:
        twin = evolve(self)
        object.__setattr__(twin, "coverage", coverage or self.coverage)
        object.__setattr__(twin, "wiring", wiring or self.wiring)
        object.__setattr__(twin, "stored_rules", self.stored_rules if rules is None else rules)
        return twin

    @property
    def states(self) -> int:
        return len(self.emit)

    @property
    def reads(self) -> tuple[str, ...]:
        return self.spec.signals_of(opponent_of(self.player))

    @property
    def writes(self) -> tuple[str, ...]:
        return self.spec.signals_of(self.player)

    def output_functions(self, state: int) -> list[Bdd]:
        """For each written signal, the inputs on which it is set. A free choice keeps the function simple."""
        relation = self.emit[state]
        if relation not in self._functions:
            self._functions[relation] = functions_of(self.manager, relation, self.spec.variables_of(self.player))
        return self._functions[relation]

    @cached_property
    def _functions(self) -> dict[Bdd, list[Bdd]]:
        return {}

    @property
    def manager(self) -> Manager:
        return self.spec.manager

    def finished(self) -> Self:
        """With one output and one next state for each input. Where nothing is specified, the state stays."""
        if self.coverage:
            return self
        written = self.spec.variables_of(self.player)
        all_written = self.manager.variables(written)
        lawful = self if self.spec.moves_first(self.player) else self._with_allowed_outputs(all_written)
        emits, updates = [], []
        for state in range(self.states):
            emit = self.manager.all_of(
                map(Bdd.equiv, map(self.manager.variable, written), lawful.output_functions(state))
            )
            targets: dict[int, Bdd] = {}
            covered = self.manager.false
            for guard, target in (*self.update[state], (self.manager.true, state)):
                when = (guard if self.reads_applied else bdd.exists_both(all_written, guard, emit)) & ~covered
                if when.satisfiable():
                    bdd.add_to(targets, target, when)
                    covered |= when
            emits.append(emit)
            updates.append(tuple((guard, target) for target, guard in sorted(targets.items())))
        return evolve(self, emit=tuple(emits), update=tuple(updates)).carrying(rules=self.stored_rules)

    def _with_allowed_outputs(self, written: Bdd) -> Self:
        """Where the machine offers no allowed output, any that is allowed will do."""
        allowed = self.spec.allowed
        if allowed.valid():
            return self
        is_stuck = ~allowed.exists(written)
        emit = (
            (is_stuck | bdd.exists_both(written, own, allowed)).ite(own & (is_stuck | allowed), allowed)
            for own in self.emit
        )
        return evolve(self, emit=tuple(emit))

    def answer(
        self, state: int, inputs: frozenset[int], applied: frozenset[int] | None = None
    ) -> tuple[frozenset[int], int]:
        """The outputs and the next state of a finished machine. Letters are sets of true variables."""
        written = zip(self.spec.variables_of(self.player), self.output_functions(state))
        outputs = frozenset(index for index, function in written if bdd.holds(function, inputs))
        letter = inputs | (outputs if applied is None else applied)
        return outputs, next(target for guard, target in self.update[state] if bdd.holds(guard, letter))

    def step(self, *arguments: Any, **keywords: Any) -> Any:
        """As `answer`, under the name that programs know."""
        return self.answer(*arguments, **keywords)

    def tidied(self) -> Self:
        return self

    def reading_back(self) -> Self:
        return evolve(self.finished(), reads_applied=True)

    def on(self, spec: BooleanPlant) -> Self:
        if spec.manager is self.manager:
            return self if spec is self.spec else evolve(self, spec=spec).carrying(rules=self.stored_rules)
        guards = iter(spec.manager.copies(guard for row in self.update for guard, _ in row))
        update = tuple(tuple((next(guards), target) for _, target in row) for row in self.update)
        moved = evolve(self, spec=spec, emit=tuple(spec.manager.copies(self.emit)), update=update)
        return moved.carrying(rules=self.stored_rules)

    def on_copy(self, spec: BooleanPlant) -> Self:
        """`on` a copy of its own plant, where its coverage still holds."""
        coverage = self.coverage
        if coverage and spec.manager is not self.manager:
            coverage = coverage._replace(reached=tuple(spec.manager.copies(coverage.reached)))
        return self.on(spec).carrying(coverage)

    def merged(self) -> Self:
        """Letters without an update are taken to be unspecified."""
        written = self.manager.variables(self.spec.variables_of(self.player))

        def join(first: tuple[Bdd, Updates], second: tuple[Bdd, Updates]) -> Joined[tuple[Bdd, Updates]]:
            spend(5)
            emit = first[0] & second[0]
            if not emit.exists(written).valid():
                return None
            spend(len(first[1]) * len(second[1]))
            scope = self.manager.true if self.reads_applied else emit
            updates = tuple((both, target) for guard, target in first[1] if (both := (guard & scope)).satisfiable())
            forced = [
                (a, b) for guard, a in updates for other, b in second[1] if a != b and (guard & other).satisfiable()
            ]
            if (unspecified := scope & ~self.manager.any_of(guard for guard, _ in updates)).satisfiable():
                updates += tuple((new, to) for guard, to in second[1] if (new := guard & unspecified).satisfiable())
            return (emit, updates), forced

        block, rows = fold(list(zip(self.emit, self.update)), join)
        updates = tuple(tuple((guard, block[target]) for guard, target in row[1]) for row in rows)
        return evolve(self, emit=tuple(row[0] for row in rows), update=updates).finished().reachable_part()

    def reachable_part(self) -> Self:
        states = Numbering([0])
        updates = [tuple((guard, states(target)) for guard, target in self.update[state]) for state in states]
        return evolve(self, emit=tuple(self.emit[state] for state in states), update=tuple(updates))

    def tables_as_json(self) -> dict[str, Any]:
        table = bdd.DecisionTable()
        outputs = [dict(zip(self.writes, map(table.number, self.output_functions(m)))) for m in range(self.states)]
        return {
            **({"variables": types} if (types := self.spec.variable_types) else {}),
            "reads_applied": self.reads_applied,
            "outputs": outputs,
            "update": [[[table.number(guard), target] for guard, target in row] for row in self.update],
            "decisions": [[self.spec.order[index], low, high] for index, low, high in table.decisions],
            **({"rules": self.stored_rules} if self.stored_rules else {}),
        }


def state_bits(manager: Manager, states: int) -> tuple[list[int], list[int]]:
    """Variables for the number of a machine's state, and of its next one. New ones go to the top of the order."""
    places, declared = range((states - 1).bit_length()), len(manager.names)
    state, target = ([manager.number((kind, k)) for k in places] for kind in ("state", "target"))
    if len(manager.names) > declared:
        manager.raise_to_top([bit for pair in zip(state, target) for bit in pair])
    return state, target


def functions_of(manager: Manager, relation: Bdd, written: list[int]) -> list[Bdd]:
    """Fixed and unmentioned signals go first, all at once: each other one costs a pass over the relation."""
    values = bdd.fixed_values(relation)
    varying = [index for index in written if index in values and values[index] is None]
    unanswered = ~relation.exists(manager.variables(index for index in written if index in values))
    functions = {index: manager.true if values.get(index) else unanswered for index in written}
    relation = relation.exists(manager.variables(index for index in written if values.get(index) is not None))
    if len(varying) > _ONE_BY_ONE:
        first, second = varying[: len(varying) // 2], varying[len(varying) // 2 :]
        chosen = functions_of(manager, relation.exists(manager.variables(second)), first)
        made = manager.all_of(map(Bdd.equiv, map(manager.variable, first), chosen))
        chosen += functions_of(manager, bdd.exists_both(manager.variables(first), relation, made), second)
        return list((functions | dict(zip(varying, chosen))).values())
    all_varying = manager.variables(varying)
    for index in varying:
        signal = manager.variable(index)
        function = ~bdd.exists_both(all_varying, relation, ~signal)
        if function.satisfiable() and bdd.exists_both(all_varying, relation, signal).valid():
            function = manager.true
        relation &= signal.equiv(function)
        functions[index] = function
    return list(functions.values())


def side_by_side(first: DiagramMachine, second: DiagramMachine) -> DiagramMachine:
    """The product of two machines that constrain disjoint outputs and do not read them back."""
    states = Numbering([(0, 0)])
    emits, updates = [], []
    for left, right in states:
        spend(2 * len(first.update[left]) * len(second.update[right]))
        emits.append(first.emit[left] & second.emit[right])
        pairs = ((g & h, (a, b)) for g, a in first.update[left] for h, b in second.update[right])
        updates.append(tuple((guard, states(pair)) for guard, pair in pairs if guard.satisfiable()))
    return evolve(first, emit=tuple(emits), update=tuple(updates))
