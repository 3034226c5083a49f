"""The runs of a diagram machine, through a product or against one automaton.

Where the machine leaves its outputs or its next state open, all its choices are followed. That is right for what
must hold of every play. It is wrong for summaries, which also need some play to exist: see `require_definite`.
"""

import itertools
from collections.abc import Hashable, Mapping
from typing import cast

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Explorable
from bounded.base.kernels import Array, ints
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.runs import Runs, Steps
from bounded.verify.transitions import plays_of, require_lawful, transitions_of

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
            require_lawful(machine, state, possible[node])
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
