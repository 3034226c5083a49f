"""A window on a goal game in which each step is a *challenge* of the opponent and a *reply* of the machine.

A machine that gets the same challenge in the same state gives the same reply and goes to the same state, whichever
node it is at. Challenges may be left out, since that only helps the machine. Replies never are, unless forbidden.
"""

import functools
import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import frozen

from bounded.base.kernels import Array, filled, ints, spans
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.goal_game import ArenaGoal, PlantGoal
from bounded.games.graph import Graph
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of
from encoders.problem import DEAD

OUTSIDE = -1  # as a target: beyond the window

_MOST_INPUTS = 128  # with more input letters than this, so many are sampled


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
    )


def turns_of_plant(spec: BooleanPlant, goal: PlantGoal, window: int) -> Turns:
    """A challenge is one input, and a reply a class of outputs. A first mover is let see the input: that helps him."""
    player, graph = goal.player, goal.rounds
    nodes, rows = Numbering(graph.roots), list[tuple[int, int, int]]()
    by_guard: list[list[tuple[Bdd, int]]] = []
    for node in nodes:
        if len(by_guard) == window:
            break
        by_guard.append([])
        spend(2 * len(graph.transitions(node)))
        for letters, target, colour, _, overridden, _ in graph.transitions(node):
            by_guard[-1].append((letters, len(rows)))
            rows.append((len(by_guard) - 1, DEAD if target == DEAD else nodes(target), colour))
            if overridden is not None:
                nodes(overridden)
    source, target, colour = ints(rows).T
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
    seen, challenges, replies = set(), [], []
    count = first_letter = 0
    for sample, places in _samples(spec, player, [[letters for letters, _ in row] for row in by_guard]).items():
        guards = guards_at(places)
        spend(2 * len(guards))
        outputs = tuple(bdd.exists_both(all_read, guard, sample) for guard in guards)
        if (places, outputs) in seen:
            continue
        seen.add((places, outputs))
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
        count, first_letter = count + len(posed), first_letter + len(classes)
        inputs.append(sample)
    posed_at, key = (ints(np.concatenate(column)) for column in zip(*challenges))
    challenge, letter, row = (ints(np.concatenate(column)) for column in zip(*replies))
    inside = ints(nodes.items[: len(by_guard)])
    given = np.flatnonzero(np.isin(inside, graph.roots) | (graph.overridable & (inside < goal.plain.size)))
    return Turns(
        inside,
        np.flatnonzero(np.isin(inside, graph.roots)).tolist(),
        given,
        len(inside) == len(nodes),
        posed_at,
        key,
        challenge,
        letter,
        ints(np.where(target[row] < len(inside), target[row], OUTSIDE)),
        colour[row],
        name_of=lambda number: sorted(bdd.least_model(inputs[number])),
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
