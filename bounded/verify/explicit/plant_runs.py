"""The runs of a diagram machine, through a product or against one automaton.

Where the machine leaves its outputs or its next state open, all its choices are followed. That is right for what
must hold of every play. It is wrong for summaries, which also need some play to exist: see `require_definite`.
"""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from typing import cast

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Automaton, Edge, Explorable
from bounded.base.kernels import Array, ints
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.runs import Runs, Steps
from bounded.verify.witness import Rejected, require

RoundPath = tuple[int, int, int, Bdd]  # the reply, the letter node, the next round, and the letters that go this way


@frozen(eq=False)
class PlantRuns(Runs):
    spec: BooleanPlant
    letters: Mapping[tuple[int, int], Bdd]  # what is read along an edge

    def without_move(self, plays: Edges) -> Array:
        """None: the machine has been shown to be total."""
        return np.zeros(plays.size, dtype=bool)

    def tell(self, prefix: list[int], stem: list[int], cycle: list[int]) -> tuple[Steps, Steps, Steps]:
        def letters(path: list[int]) -> Steps:
            read = (self.letters[edge] for edge in itertools.pairwise(path) if edge in self.letters)
            return tuple(self.spec.show_letter(bdd.least_model(some)) for some in read)

        return letters(prefix), letters(stem), letters(stem[-1:] + cycle)

    def used_part(self) -> None:
        return None


class _Recorder:
    """Collects positions (node, state, anything else) and the edges between them."""

    def __init__(self, root: tuple[int, int, Hashable]) -> None:
        self.positions = Numbering([root])
        self.obeys: dict[tuple[int, int], bool] = {}
        self.letters: dict[tuple[int, int], Bdd] = {}

    def link(self, source: int, target: tuple[int, int, Hashable], obeys: bool, letters: Bdd | None = None) -> int:
        spend(3)
        edge = (source, self.positions(target))
        if not self.obeys.get(edge):
            self.obeys[edge] = obeys
            if letters is not None:
                self.letters[edge] = letters
        return edge[1]

    def runs(self, spec: BooleanPlant) -> PlantRuns:
        pairs = sorted(self.obeys)
        edges = Edges(len(self.positions), *ints(pairs).reshape(-1, 2).T)
        node, state = ints([position[:2] for position in self.positions]).T
        obeys = np.array([self.obeys[pair] for pair in pairs], dtype=bool)
        return PlantRuns(edges, obeys, node, state, ints([0]), spec, self.letters)


def transitions_of(machine: DiagramMachine) -> Sequence[list[tuple[Bdd, Bdd, int]]]:
    """Per state: the letters of the machine's own plays, those with any outputs, and the next state."""
    spec, player, manager = machine.spec, machine.player, machine.manager
    written, read = (manager.variables(spec.variables_of(side)) for side in (player, opponent_of(player)))
    allowed, rows = spec.allowed, []
    for state, (emit, update) in enumerate(zip(machine.emit, machine.update)):
        # The machine never blocks a play, which would make every demand on that play hold for nothing.
        require(allowed.imp(emit.exists(written)).valid(), f"state {state} of the machine has no output for some input")
        # Moving first, it does not use the other side's signals of the same step.
        sees_nothing = not spec.moves_first(player) or emit.exists(read) == emit
        require(sees_nothing, f"in state {state} the output depends on inputs that the machine has not seen yet")
        row = []
        for guard, target in update:
            own = guard & emit
            row.append((own, guard if machine.reads_applied else own.exists(written), target))
        # Nor does its update block one, even after an overridden output.
        total = (allowed & emit).imp(manager.any_of(own for own, _, _ in row)).valid() and allowed.imp(
            manager.any_of(any_ for _, any_, _ in row)
        ).valid()
        require(total, f"state {state} of the machine has no next state for some input")
        rows.append(row)
    return rows


def require_definite(machine: DiagramMachine) -> None:
    manager = machine.manager
    outputs = [manager.variable(index) for index in machine.spec.variables_of(machine.player)]
    written = manager.all_of(outputs)
    for state, (emit, update) in enumerate(zip(machine.emit, machine.update)):
        for name, output in zip(machine.writes, outputs):
            either_way = bdd.exists_both(written, emit, output) & bdd.exists_both(written, emit, ~output)
            require(not either_way.satisfiable(), f"state {state} of the machine leaves the output '{name}' open")
        leading_to: dict[int, Bdd] = {}
        for guard, target in update:
            bdd.add_to(leading_to, target, guard if machine.reads_applied else guard & emit)
        covered = manager.false
        for guard in leading_to.values():
            require(
                not (covered & guard).satisfiable(),
                f"state {state} of the machine has two next states for some input",
            )
            covered |= guard


def is_definite(machine: DiagramMachine) -> bool:
    try:
        require_definite(machine)
    except Rejected:
        return False
    return True


def _require_lawful(machine: DiagramMachine, state: int, possible: Bdd) -> None:
    """A move against the physics would end the play, and so make every demand on it hold for nothing."""
    spec = machine.spec
    if (unlawful := machine.emit[state] & spec.forbidden(possible, machine.player)).satisfiable():
        raise Rejected(f"in state {state} the machine makes a move that the plant forbids{spec.example_of(unlawful)}")


def plays_of(machine: DiagramMachine) -> tuple[Automaton, list[int]]:
    """An automaton whose runs are the machine's plays on its plant, and the machine's state in each of its own."""
    spec, transitions = machine.spec, transitions_of(machine)
    situations = Numbering([(0, spec.first_observations)])
    rows = []
    for state, possible in situations:
        _require_lawful(machine, state, possible)
        row = []
        for part, following in (step for cell in spec.cells(possible) for step in spec.steps(cell)):
            spend(len(transitions[state]) / 2)
            for own, _, later in transitions[state]:
                if (letters := own & part).satisfiable():
                    row.append(Edge(letters, 0, situations((later, following))))
        rows.append(tuple(row))
    return Automaton(tuple(rows)), [state for state, _ in situations]


def runs_through(
    rounds: Mapping[int, list[RoundPath]],
    possible: Mapping[int, Bdd],
    root: int,
    machine: DiagramMachine,
    overridable: bool,
) -> PlantRuns:
    transitions, first = transitions_of(machine), machine.spec.moves_first(machine.player)
    record = _Recorder((root, 0, None))
    for position, (node, state, _) in enumerate(record.positions):
        if node in rounds:
            _require_lawful(machine, state, possible[node])
        for reply, letter, after, guard in rounds.get(node, ()):
            spend(len(transitions[state]) / 2)
            for own, any_output, later in transitions[state]:
                for obeys, letters in ((True, own), (False, any_output & ~own))[: 1 + overridable]:
                    if not (both := (guard & letters)).satisfiable():
                        continue
                    # Moving second, the machine may answer the inputs of one class in several ways.
                    middle = position
                    if first or obeys:
                        key = (position, obeys) if first else (letter, later, position)
                        middle = record.link(position, (reply, state, key), obeys)
                    last = record.link(middle, (letter, later, None), obeys or first, both)
                    record.link(last, (after, later, None), True)
    return record.runs(machine.spec)


def runs_against(automaton: Explorable, machine: DiagramMachine) -> PlantRuns:
    """The machine's plays, read by an automaton. In place of a node, a position has the last edge's colour."""
    plays, states = plays_of(machine)
    record = _Recorder((0, 0, (0, 0)))
    for position, (_, _, pair) in enumerate(record.positions):
        situation, watched = cast(tuple[int, int], pair)
        for guard, colour, target in automaton.edges(watched):
            spend(len(plays.rows[situation]) / 2)
            for own, _, later in plays.rows[situation]:
                if (both := guard & own).satisfiable():
                    record.link(position, (colour, states[later], (later, target)), True, both)
    return record.runs(machine.spec)
