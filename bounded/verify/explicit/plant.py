"""The product of a plant, in which a round has three nodes."""

import functools
from collections.abc import Iterable, Mapping

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base.kernels import Array, ints
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.machines.diagram import DiagramMachine
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of
from bounded.specs.watched import Tag, by_tags, has_tags
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.plant_runs import PlantRuns, RoundPath, runs_through
from bounded.verify.explicit.product import MISSING, Product
from bounded.verify.transitions import require_definite
from bounded.verify.witness import Witness, integers, require

_Row = tuple[int, ...]


@frozen(eq=False)
class PlantProduct(Product[BooleanPlant]):
    rounds: Mapping[int, list[RoundPath]]
    possible: Mapping[int, Bdd]  # the observations with which a round can start

    def runs(self, machine: DiagramMachine, overridable: bool, roots: Array) -> PlantRuns:
        return runs_through(self.rounds, self.possible, int(roots[0]), machine, overridable)

    def require_definite(self, machine: DiagramMachine) -> None:
        require_definite(machine)


def _joint_steps(automata: Iterable[Automaton], states: _Row, letters: Bdd) -> dict[_Row, Bdd]:
    """By the colours and next states. Establishes that each letter has exactly one, so every word has one run."""
    steps: dict[_Row, Bdd] = {(): letters}
    for automaton, state in zip(automata, states, strict=True):
        spend(len(steps) * len(automaton.rows[state]))
        longer: dict[_Row, Bdd] = {}
        for known, guard in steps.items():
            for more, colour, target in automaton.rows[state]:
                if (guard & more).satisfiable():
                    bdd.add_to(longer, (*known, colour, target), guard & more)
        steps = longer
    covered = letters & ~letters
    for guard in steps.values():
        require(not (covered & guard).satisfiable(), "an automaton is not deterministic")
        covered |= guard
    require(covered == letters, "an automaton is not complete")
    return {(*step[::2], *step[1::2]): guard for step, guard in steps.items()}


def rebuild(spec: BooleanPlant, witness: Witness) -> PlantProduct:
    """The possible observations of each round are found here, from the start. The witness has only their names."""
    manager = spec.manager
    count, first = len(witness.automata), spec.moves_first(witness.player)
    second_mover = manager.variables(spec.variables_of(opponent_of(witness.player) if first else witness.player))
    # A row of any other form than those that `find` is asked for is never reached, and is refused for that.
    rows = [tuple(row) for row in witness.nodes]
    number = {row: index for index, row in enumerate(rows)}
    successors: list[list[int]] = [[] for _ in rows]
    possible: dict[int, Bdd] = {}
    reached: Numbering[int] = Numbering()
    joint_steps = functools.cache(functools.partial(_joint_steps, witness.automata.values()))
    tags: dict[int, Tag] = {}
    is_tagged = has_tags(spec, witness.automata)
    tagged = functools.cache(lambda letters: list(by_tags(spec, letters)) if is_tagged else [(letters, None)])

    def find(*row: int) -> int:
        require(row in number, MISSING)
        return number[row]

    @functools.cache
    def round_at(states: _Row, observations: Bdd) -> int:
        node = find(0, *states, *spec.name_of(observations))
        require(possible.setdefault(node, observations) == observations, "two sets of observations have one name")
        reached(node)
        return node

    @functools.cache
    def letter_at(step: _Row, following: Bdd, tag: Tag | None) -> int:
        node = find(2, *step, *spec.name_of(following), *(tag or ()))
        if tag:
            tags[node] = tag
        after = [round_at(step[count:], following)]
        successors[node] = after
        return node

    @functools.cache
    def paths_from(states: _Row, cell: Bdd) -> list[RoundPath]:
        letters: dict[int, Bdd] = {}
        for part, following in spec.steps(cell):
            kind = spec.kind_of(part)
            for step, guard in joint_steps(states, part if kind is None else kind).items():
                for alike, tag in tagged(guard if kind is None else part):
                    bdd.add_to(letters, letter_at(step, following, tag), alike)
        # Two choices of the first mover are one move if they leave the second mover the same letter nodes.
        choices = {letter: guard.exists(second_mover) for letter, guard in letters.items()}
        paths = []
        for part, options in bdd.partition(choices, cell):
            require(bool(options), "the plant can get stuck")
            reply = find(1, *sorted(options))
            successors[reply] = sorted(options)
            paths += [(reply, letter, successors[letter][0], part & letters[letter]) for letter in options]
        return paths

    roots = ints([round_at((0,) * count, spec.first_observations)])
    rounds = {}
    for node in reached:
        states = rows[node][1 : 1 + count]
        rounds[node] = [path for cell in spec.cells(possible[node]) for path in paths_from(states, cell)]
        successors[node] = list(dict.fromkeys([path[0] for path in rounds[node]]))
    require(all(successors), "no prefix leads to one of the nodes")
    targets = integers([target for row in successors for target in row], 0, len(rows), "a node")
    edges = Edges(len(rows), np.repeat(np.arange(len(rows)), [len(row) for row in successors]), targets)
    place = ints([row[0] for row in rows])
    table = ints([(0, *row[1 : 1 + count]) if row[0] == 2 else (0,) * (count + 1) for row in rows])
    colours = dict(zip((0, *witness.automata), table.T))
    game = (edges, edges.offsets(), place, place == (not first), colours, roots)
    return PlantProduct(spec, witness.player, *game, rounds, possible, tags=tags)
