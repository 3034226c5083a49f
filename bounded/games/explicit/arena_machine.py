"""Turns a policy on an arena's extended game into a machine, whose states hold the automata's states."""

import numpy as np

from bounded.base.kernels import Array, filled, ints
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.policies import Policy, unfolded
from bounded.games.graph import joint_numbers
from bounded.machines.table import UNSET, TableMachine
from bounded.runtime.effort import spend
from bounded.specs.arena import Arena


def _sibling_tags(spec: Arena, vertices: Array) -> Array:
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


def arena_machine(
    game: ExtendedGame, spec: Arena, policy: Policy, player: str, overridable: bool, roots: Array
) -> TableMachine:
    """The machine of either player, specified only where a prefix in scope leads."""
    graph, size = game.graph, game.graph.size
    own = spec.owned_by(player)[game.place]
    positions = unfolded(graph, policy, graph.at_sources(~own | overridable))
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
    return TableMachine(spec, player, update, moves)
