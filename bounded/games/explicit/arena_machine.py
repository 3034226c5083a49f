"""Turns a policy on the extended game into a machine, whose states hold the automata's states."""

import numpy as np

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.kernels import Array, filled, ints, offsets_of
from bounded.base.numbering import Numbering
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.policies import Policy
from bounded.games.graph import Graph
from bounded.machines.machine import UNSET, GameMachine, Machine, SignalMachine
from bounded.runtime.effort import spend
from bounded.specs.arena import Game
from bounded.specs.plant import Signals


def machine_of(game: ExtendedGame, policy: Policy, player: str, overridable: bool, roots: Array) -> Machine:
    """The machine of either player, specified only where a prefix in scope leads."""
    if isinstance(game.spec, Game):
        return _for_arena(game, game.spec, policy, player, overridable, roots)
    return _for_signals(game, game.spec, policy, player, overridable)


def joint_numbers(columns: list[Array]) -> Array:
    """Equal numbers for equal rows of the columns. A row of zeros gets 0."""
    numbers = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        spend(len(column) / 20)
        numbers = np.unique(numbers * (int(column.max(initial=0)) + 1) + column, return_inverse=True)[1]
    return numbers


def _sibling_tags(spec: Game, vertices: Array) -> Array:
    """Small numbers that tell the successors of each given vertex apart, so that a hint takes little memory."""
    families: dict[int, list[list[int]]] = {}
    for vertex in vertices.tolist():
        siblings = spec.successors(vertex)
        for sibling in siblings:
            families.setdefault(sibling, []).append(siblings)
    tags = [0] * spec.size
    for vertex, groups in families.items():
        spend(5 * len(groups))
        taken = {tags[sibling] for group in groups for sibling in group}
        tags[vertex] = next(tag for tag in range(1, len(taken) + 2) if tag not in taken)
    return ints(tags)


def _for_arena(
    game: ExtendedGame, spec: Game, policy: Policy, player: str, overridable: bool, roots: Array
) -> GameMachine:
    graph, size = game.graph, game.graph.size
    own = spec.owned_by(player)[game.place]
    degrees, targets = [], []
    for move, follow, stray in zip(*policy):
        hoped = graph.targets == graph.at_sources(move)
        memory = np.where(hoped, graph.at_sources(follow), graph.at_sources(stray)).astype(np.int32)
        row = Graph(graph.offsets, memory * size + graph.targets).keeping(hoped | overridable | graph.at_sources(~own))
        degrees.append(row.degrees)
        targets.append(row.targets)
    positions = Graph(offsets_of(np.concatenate(degrees)), np.concatenate(targets))
    reached = positions.search(roots)[0]
    memory, node = np.divmod(reached, size)
    move, follow, stray = (table[memory, node] for table in policy)
    forced = (graph.degrees[node] == 1) | (own[node] & (not overridable))
    stray = np.where(forced, follow, stray)
    hint = _sibling_tags(spec, np.unique(game.place[node[follow != stray]]))[game.place[move]] * (follow != stray)
    # The first entry stands for the empty prefix, which gets state 0.
    columns = [np.append(0, column) for column in (*(s[move] for s in game.states.values()), follow, stray, hint)]
    after = filled(positions.size)
    after[reached] = joint_numbers(columns)[1:]
    edges = positions.edges_of(reached)
    state = np.append(filled(len(roots)), np.repeat(after[reached], positions.degrees[reached]))
    position = np.append(roots, positions.targets[edges])
    memory, node = np.divmod(position, size)
    update, moves = np.full((2, int(after.max()) + 1, spec.size), UNSET, dtype=np.int32)
    update[state, game.place[node]] = after[position]
    chooses = own[node] & (graph.degrees[node] > 1)
    moves[state[chooses], game.place[node[chooses]]] = game.place[policy.move[memory[chooses], node[chooses]]]
    return GameMachine(spec, player, update, moves)


def _for_signals(game: ExtendedGame, spec: Signals, policy: Policy, player: str, overridable: bool) -> SignalMachine:
    move, follow, stray = (table.tolist() for table in policy)
    first = spec.moves_first(player)

    def after(memory: int, node: int, successor: int) -> int:
        return int((follow if move[memory][node] == successor else stray)[memory][node])

    states = Numbering([(0, 0)])
    emits, updates = [], []
    for start, node in states:
        round_ = game.rounds[node]
        emit: list[Bdd] = []
        update: dict[int, Bdd] = {}
        for reply, part in round_.classes.items():
            if first and reply != move[start][node] and not overridable:
                continue
            memory = after(start, node, reply)
            if not first:
                emit.append(part & round_.letters[move[memory][reply]])
            elif reply == move[start][node]:
                emit.append(part)
            for letter in game.graph.successors(reply) if first or overridable else [move[memory][reply]]:
                spend(5)
                later = after(memory, reply, letter)
                target = states((follow[later][letter], game.graph.successors(letter)[0]))
                bdd.add_to(update, target, part & round_.letters[letter])
        emits.append(bdd.any_of(emit))
        updates.append(tuple((guard, target) for target, guard in update.items()))
    return SignalMachine(spec, player, tuple(emits), tuple(updates), overridable)
