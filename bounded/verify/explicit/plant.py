"""The product of a plant, in which a round has three nodes."""

from collections.abc import Mapping

import numpy as np
from attrs import frozen

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.kernels import Array, ints
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.objective import opponent_of
from bounded.specs.plant import Plant
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.plant_runs import PlantRuns, RoundPath, runs_through
from bounded.verify.explicit.product import MISSING, Product
from bounded.verify.witness import Witness, integers, require


@frozen(eq=False)
class PlantProduct(Product):
    rounds: Mapping[int, list[RoundPath]]

    def runs(self, machine: DiagramMachine, overridable: bool, roots: Array) -> PlantRuns:
        return runs_through(self.rounds, int(roots[0]), machine, overridable)

    def require_definite(self, machine: DiagramMachine) -> None:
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


def rebuild(spec: Plant, witness: Witness) -> PlantProduct:
    manager = spec.manager
    count, first = len(witness.automata), spec.moves_first(witness.player)
    second_mover = manager.variables(spec.variables_of(opponent_of(witness.player) if first else witness.player))
    # A row of any other form than those that `find` is asked for is never reached, and is refused for that.
    rows = [tuple(row) for row in witness.nodes]
    number = {row: index for index, row in enumerate(rows)}

    def find(*row: int) -> int:
        require(row in number, MISSING)
        return number[row]

    successors = [[find(0, *row[1 + count :])] if row[0] == 2 else list(row[1:]) for row in rows]
    rounds = {}
    for node in (node for node, row in enumerate(rows) if row[0] == 0):
        steps: dict[tuple[int, ...], Bdd] = {(): manager.true}
        for automaton, state in zip(witness.automata.values(), rows[node][1:], strict=True):
            spend(len(steps) * len(automaton.rows[state]))
            longer: dict[tuple[int, ...], Bdd] = {}
            for known, guard in steps.items():
                for more, colour, target in automaton.rows[state]:
                    if (guard & more).satisfiable():
                        bdd.add_to(longer, (*known, colour, target), guard & more)
            steps = longer
        letters = {find(2, *step[::2], *step[1::2]): guard for step, guard in steps.items()}
        covered = manager.false  # each letter leads to exactly one letter node, so every word has exactly one run
        for guard in letters.values():
            require(not (covered & guard).satisfiable(), "an automaton is not deterministic")
            covered |= guard
        require(covered.valid(), "an automaton is not complete")
        # Two choices of the first mover are one move if they leave the second mover the same letter nodes.
        classes = bdd.partition({letter: guard.exists(second_mover) for letter, guard in letters.items()}, manager.true)
        successors[node] = [find(1, *sorted(options)) for _, options in classes]
        rounds[node] = [
            (reply, letter, successors[letter][0], part & letters[letter])
            for reply, (part, options) in zip(successors[node], classes)
            for letter in options
        ]
    targets = integers([target for row in successors for target in row], 0, len(rows), "a node")
    edges = Edges(len(rows), np.repeat(np.arange(len(rows)), [len(row) for row in successors]), targets)
    place = ints([row[0] for row in rows])
    table = ints([(0, *row[1 : 1 + count]) if row[0] == 2 else (0,) * (count + 1) for row in rows])
    colours = dict(zip((0, *witness.automata), table.T))
    roots = ints([find(*[0] * (count + 1))])
    return PlantProduct(
        spec, witness.player, edges, edges.offsets(), place, place == (not first), colours, roots, rounds
    )
