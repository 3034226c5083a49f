"""A strategy on the extended game for each goal, with the little extra memory that the goal needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bounded.base.kernels import Array, offsets_of
from bounded.games.explicit.margins import Margins
from bounded.games.explicit.obliging import FOLLOW, ObligingGame
from bounded.games.explicit.strong import game_of_regions
from bounded.games.explicit.values import Values
from bounded.games.graph import NONE, Graph
from bounded.specs.chains import first_of, rest_of

if TYPE_CHECKING:
    from bounded.games.explicit.summaries import Summaries


class Policy(NamedTuple):
    """Tables by memory and node; plays start with memory 0. `move` is the player's move, or the one that he
    names at the opponent's node. The next memory is `follow` after that move and `stray` after any other."""

    move: Array
    follow: Array
    stray: Array


def unfolded(graph: Graph, policy: Policy, others: Array) -> Graph:
    """The policy's moves and a mask of other edges, between the positions memory * size + node."""
    degrees, targets = [], []
    for move, follow, stray in zip(*policy):
        named = graph.targets == graph.at_sources(move)
        memory = np.where(named, graph.at_sources(follow), graph.at_sources(stray)).astype(np.int32)
        row = Graph(graph.offsets, memory * graph.size + graph.targets).keeping(named | others)
        degrees.append(row.degrees)
        targets.append(row.targets)
    return Graph(offsets_of(np.concatenate(degrees)), np.concatenate(targets))


def _memoryless(move: Array, memories: int = 1) -> Policy:
    moves = np.tile(move, (memories, 1))
    return Policy(moves, np.zeros(moves.shape, dtype=np.int16), np.zeros(moves.shape, dtype=np.int16))


def adaptive_policy(values: Values) -> Policy:
    return _memoryless(values.moves_for(values.value))


def resilient_policy(values: Values, margins: Margins) -> Policy:
    has_own_move = values.game.mine & (margins.move != NONE)
    return _memoryless(np.where(has_own_move, margins.move, values.moves_for(values.value)))


def classical_policy(values: Values, rank: int | None) -> Policy:
    """Enforces the given rank, or else remembers the initial vertex's value and enforces that."""
    value = values.value
    ranks = [rank] if rank is not None else np.unique(value[values.game.roots]).tolist()
    moves = [values.moves_for(np.full(len(value), wanted)) for wanted in ranks]
    if len(ranks) == 1:
        return _memoryless(moves[0])
    memory = np.tile(np.arange(len(ranks) + 1, dtype=np.int16)[:, None], len(value))
    memory[0] = np.minimum(np.searchsorted(ranks, value) + 1, len(ranks))
    return Policy(np.stack([values.moves_for(value), *moves]), memory, memory)


def opposing_policy(values: Values, rank: int) -> Policy:
    """The opponent's strategy for keeping the player below the rank."""
    graph = values.game.graph
    won, move = values.winning(rank)
    return _memoryless(np.where(won | values.game.mine, graph.targets[graph.offsets[:-1]], move))


def obliging_policy(obliging: ObligingGame, elsewhere: Array) -> Policy:
    """The player's strategy where he wins, and the given moves at all other nodes."""
    nodes, moves, game = obliging.nodes, obliging.moves, obliging.game
    policy = _memoryless(elsewhere, obliging.memories)
    free = np.flatnonzero(obliging.won & game.mine[nodes])
    policy.move[:, nodes[free]] = moves[free]
    waiting = np.flatnonzero(obliging.won & obliging.awaiting)
    remembers = game.graph.mask(nodes[waiting])
    for memory, later in enumerate(obliging.later[:, waiting]):
        named = policy.move[memory, nodes[waiting]] = moves[obliging.position(FOLLOW, later, waiting)]
        policy.follow[memory, nodes[waiting]] = later * remembers[named]
        policy.stray[memory, nodes[waiting]] = later * remembers[named] * game.mine[nodes[waiting]]
    return policy


def strong_policy(summaries: Summaries) -> Policy:
    return obliging_policy(game_of_regions(summaries), summaries.values.moves_for(summaries.values.value))


def strong_at_start_policy(summaries: Summaries) -> Policy:
    """Follows a path with the best chain while the opponent goes along, then plays safe for what is left of it."""
    values = summaries.values
    value, mine = values.value, values.game.mine
    starts = np.unique(summaries.summary[values.game.roots]).tolist()
    chains = sorted({chain >> rank << rank for chain in starts for rank in range(chain.bit_length())})
    chains = [chain for chain in chains if rest_of(chain)]
    # Memory 1 is plain adaptive. Each chain has one memory for playing safe, and the next for following its path.
    safe_memory = {chain: 2 + 2 * index for index, chain in enumerate(chains)}
    policy = _memoryless(values.moves_for(value), 2 + 2 * len(chains))
    policy.follow[:] = policy.stray[:] = 1

    def copy(memory: int, source: int, where: Array) -> None:
        for table in policy:
            table[memory, where] = table[source, where]

    for chain in sorted(chains, key=int.bit_count):
        safe, toward = summaries.games.strategies(chain)
        careful, following = safe_memory[chain], safe_memory[chain] + 1
        playing, on_path = safe.won & mine, toward != NONE
        policy.move[careful, playing], policy.move[following, on_path] = safe.move[playing], toward[on_path]
        policy.follow[careful, safe.won], policy.follow[following, on_path] = careful, following
        policy.stray[careful : following + 1, safe.won & ~mine] = careful
        rest = rest_of(chain)
        next_rank = value == first_of(rest)
        if rest_of(rest):
            copy(careful, safe_memory[rest], next_rank)
            copy(following, safe_memory[rest] + 1, next_rank)
        if chain in starts:
            copy(0, following, summaries.summary == chain)
    return policy
