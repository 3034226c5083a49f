"""A window on a goal game in which each step is a *challenge* of the opponent and a *reply* of the machine.

A machine that gets the same challenge in the same state gives the same reply and goes to the same state, whichever
node it is at. Challenges may be left out, since that only helps the machine. Replies never are, unless forbidden.
"""

import functools
import random
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, filled, ints, spans
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.goal_game import ArenaGoal, GoalGame, PlantGoal
from bounded.games.graph import Graph
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of
from encoders.problem import DEAD, DONE

OUTSIDE = -1  # as a target: beyond the window

UNPOSED = -1  # as a letter: one of an input that is no challenge there

_MOST_INPUTS = 128  # with more input letters than this, so many are sampled


class WeakSteps(NamedTuple):
    """Those of the strong goals that are not forbidden. Unlike challenges, none is left out."""

    awaiting: Array  # by node
    demanded: Array  # by node: a way to an offer must start here
    source: Array  # by step
    letter: Array
    target: Array
    arrives: Array


class Observation(NamedTuple):
    """The inputs that a key stands for, or its vertex; and for each of its letters the outputs, or the successor."""

    name: Any
    is_single: bool
    moves: dict[int, Any]


@frozen(eq=False, slots=False)
class Turns:
    """Nodes are known by their places in `nodes`. Equal challenges have one `key`, and equal replies one `letter`.
    Letters are numbered in the order of their keys."""

    nodes: Array
    roots: list[int]
    given: Array  # the nodes that every machine must be able to start from: the roots, or those of all prefixes
    is_whole: bool
    source: Array  # by challenge
    key: Array
    challenge: Array  # by reply
    letter: Array
    target: Array
    colour: Array
    name_of: Callable[[int], Any]  # of a key, in a certificate
    observation: Callable[[int], Observation]  # of a key
    weak_steps: Callable[[], WeakSteps]

    @property
    def first_reply(self) -> int:
        return len(self.nodes) + len(self.key)

    @functools.cached_property
    def game(self) -> tuple[Graph, Array, Array]:
        """The graph of the nodes, the challenges, the replies, and last one node for all that is outside; where the
        machine moves; and the colours."""
        size, end = len(self.nodes), self.first_reply + len(self.letter)
        graph = Graph.of_edges(
            end + 1,
            np.concatenate([self.source, size + self.challenge, np.arange(self.first_reply, end + 1)]),
            np.concatenate([np.arange(size, end), np.where(self.target == OUTSIDE, end, self.target), [end]]),
        )
        colours = filled(end + 1)
        colours[self.first_reply : end] = self.colour
        spend(end / 10)
        return graph, np.arange(end + 1) >= size, colours


def turns_of_arena(goal: ArenaGoal, window: int) -> Turns:
    """Letters are the arena's edges. Each of the opponent's is a challenge, and the player's together are one."""
    arena, graph, nodes = goal.arena, goal.graph, goal.order[:window]
    place = filled(graph.size + 1, OUTSIDE)
    place[nodes] = np.arange(len(nodes))
    degrees, edges, first = graph.degrees[nodes], graph.edges_of(nodes), arena.offsets[goal.place[nodes]]
    spend(len(edges) / 4)
    letter, source = spans(first, degrees), np.repeat(np.arange(len(nodes)), degrees)
    opens = ~goal.mine[nodes][source] | (letter == first[source])
    allowed = graph.targets[edges] != DEAD
    replies = np.cumsum(opens) - 1, place[graph.targets[edges]], goal.colours[nodes][source]
    challenge, target, colour = (ints(column[allowed]) for column in replies)
    roots = place[goal.roots]
    given = np.flatnonzero(goal.graph.mask(goal.roots)[nodes] | (goal.overridable & (nodes < goal.plain.size)))

    def observation(key: int) -> Observation:
        vertex = int(np.searchsorted(arena.offsets, key, side="right")) - 1
        return Observation(vertex, True, dict(enumerate(arena.successors(vertex), key)))

    def weak_steps() -> WeakSteps:
        weak = allowed & goal.weak_edges[edges] & goal.awaiting[nodes][source]
        ends = graph.targets[edges[weak]]
        arrives = ~goal.awaiting[ends] | (place[ends] == OUTSIDE)
        return WeakSteps(*_owing(goal, nodes), source[weak], letter[weak], place[ends], arrives)

    return Turns(
        nodes,
        roots[roots != OUTSIDE].tolist(),
        given,
        len(nodes) == len(goal.order),
        source[opens],
        letter[opens],
        challenge,
        ints(letter[allowed]),
        target,
        colour,
        name_of=lambda edge: int(arena.targets[edge]),
        observation=observation,
        weak_steps=weak_steps,
    )


def _owing(goal: GoalGame, nodes: Array) -> tuple[Array, Array]:
    awaiting = goal.awaiting[nodes]
    return awaiting, awaiting if goal.weak_roots is None else awaiting & np.isin(nodes, goal.weak_roots)


def turns_of_plant(spec: BooleanPlant, goal: PlantGoal, window: int) -> Turns:
    """A challenge is one input, and a reply a class of outputs. A first mover is let see the input: that helps him."""
    player, graph = goal.player, goal.rounds
    nodes, rows = Numbering(graph.roots), list[tuple[int, int, int, bool, bool]]()
    by_guard: list[list[tuple[Bdd, int]]] = []
    for node in nodes:
        if len(by_guard) == window:
            break
        by_guard.append([])
        spend(2 * len(graph.transitions(node)))
        for letters, target, colour, weak_target, overridden, _ in graph.transitions(node):
            by_guard[-1].append((letters, len(rows)))
            end, is_weak = DEAD if target == DEAD else nodes(target), target != DEAD and weak_target is not None
            rows.append((len(by_guard) - 1, end, colour, is_weak, weak_target == DONE))
            if overridden is not None:
                nodes(overridden)
    source, target, colour, weak, done = ints(rows).T
    read, every = spec.variables_of(opponent_of(player)), spec.manager.true
    all_read = spec.manager.variables(read)

    @functools.cache
    def guards_at(places: Sequence[int]) -> dict[Bdd, list[int]]:
        guards: dict[Bdd, list[int]] = {}
        for place in places:
            for letters, row in by_guard[place]:
                guards.setdefault(letters, []).append(row)
        return guards

    inputs: list[Bdd] = []
    alike: list[Bdd] = []  # by key, all the samples that it stands for
    moves: list[dict[int, Bdd]] = []
    keys, challenges, replies = Numbering[Any](), [], []
    count = first_letter = 0
    for sample, places in _samples(spec, player, [[letters for letters, _ in row] for row in by_guard]).items():
        guards = guards_at(places)
        spend(2 * len(guards))
        outputs = tuple(bdd.exists_both(all_read, guard, sample) for guard in guards)
        if (number := keys((places, outputs))) < len(inputs):
            alike[number] |= sample
            continue
        members = list(guards.values())
        classes = bdd.partition({index: part for index, part in enumerate(outputs) if part.satisfiable()}, every)
        taken = [[row for index in indices for row in members[index]] for _, indices in classes]
        row, letter = ints([row for each in taken for row in each]), np.repeat(range(len(taken)), list(map(len, taken)))
        spend(30 + len(row) / 4)
        can_be_posed = np.bincount(source[row], minlength=len(by_guard)) == len(classes)
        kept = can_be_posed[source[row]] & (target[row] != DEAD)
        posed = np.flatnonzero(can_be_posed)
        challenges.append((posed, filled(len(posed), len(inputs))))
        replies.append((count + np.searchsorted(posed, source[row[kept]]), first_letter + letter[kept], row[kept]))
        moves.append(dict(enumerate((part for part, _ in classes), first_letter)))
        count, first_letter = count + len(posed), first_letter + len(classes)
        inputs.append(sample)
        alike.append(sample)
    posed_at, key = (ints(np.concatenate(column)) for column in zip(*challenges))
    challenge, letter, row = (ints(np.concatenate(column)) for column in zip(*replies))
    inside = ints(nodes.items[: len(by_guard)])
    given = np.flatnonzero(np.isin(inside, graph.roots) | (graph.overridable & (inside < goal.plain.size)))
    ends = ints(np.where(target < len(inside), target, OUTSIDE))

    def weak_steps() -> WeakSteps:
        posed = [spec.manager.false] * len(inside)
        for place, number in zip(posed_at.tolist(), key.tolist()):
            posed[place] |= alike[number]
        spend(len(key) + len(rows))
        unposed = ints(
            [
                number
                for guards, covered in zip(by_guard, posed)
                for letters, number in guards
                if weak[number] and (letters & ~covered).satisfiable()
            ]
        )
        is_weak = weak[row] == 1
        steps, letters = np.append(row[is_weak], unposed), np.append(letter[is_weak], filled(len(unposed), UNPOSED))
        arrives = (done[steps] == 1) | (ends[steps] == OUTSIDE)
        return WeakSteps(*_owing(goal, inside), source[steps], letters, ends[steps], arrives)

    return Turns(
        inside,
        np.flatnonzero(np.isin(inside, graph.roots)).tolist(),
        given,
        len(inside) == len(nodes),
        posed_at,
        key,
        challenge,
        letter,
        ends[row],
        colour[row],
        name_of=lambda number: sorted(bdd.least_model(inputs[number])),
        observation=lambda number: Observation(alike[number], alike[number] == inputs[number], moves[number]),
        weak_steps=weak_steps,
    )


def _samples(spec: BooleanPlant, player: str, guards: list[list[Bdd]]) -> dict[Bdd, Sequence[int]]:
    """Inputs, each with the places of the nodes at which it is tried."""
    manager, read = spec.manager, spec.variables_of(opponent_of(player))
    written = manager.variables(spec.variables_of(player))
    if spec.sees_state(player):
        places: dict[Bdd, list[int]] = {}
        for place, row in enumerate(guards):
            domain = manager.any_of(row).exists(written)
            for sample in spec.listed(domain) or [manager.least_point(guard.exists(written), read) for guard in row]:
                spend(3)
                places.setdefault(sample, []).append(place)
        return {sample: tuple(dict.fromkeys(each)) for sample, each in places.items()}
    if 2 ** len(read) <= _MOST_INPUTS:
        samples = [letter for letter, _ in bdd.partition({bit: manager.variable(bit) for bit in read}, manager.true)]
    else:
        chance, distinct = random.Random(0), list(dict.fromkeys(guard for row in guards for guard in row))
        samples = [_some_point(guard.exists(written), spec, read, chance) for guard in distinct[:_MOST_INPUTS]]
    return dict.fromkeys(samples, range(len(guards)))


def _some_point(inputs: Bdd, spec: BooleanPlant, read: list[int], chance: random.Random) -> Bdd:
    spend(3 * len(read))
    for bit in read:
        literal = spec.manager.variable(bit) if chance.getrandbits(1) else ~spec.manager.variable(bit)
        inputs &= literal if (inputs & literal).satisfiable() else ~literal
    return inputs
