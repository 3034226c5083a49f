"""The moves that a preference picks, and those by which a strategy must depart from one that does not fit."""

import numpy as np

from bounded.base.kernels import Array, filled, ints, kernel, offsets_of
from bounded.games import parity
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.obliging import ObligingGame
from bounded.games.graph import NONE, Graph
from bounded.specs.margins import FAULTS
from bounded.specs.watched import NO_BOUND


def preferred_moves(game: ExtendedGame, left: Array, index: int) -> Array:
    """Of the edges that are left: all the opponent's, and the player's whose three numbers are least."""
    graph = game.graph
    is_letter = graph.mask(list(game.tags))
    misses = graph.mask([node for node, tag in game.tags.items() if tag.misses >> index & 1])
    free = graph.keeping(left & (game.colours[FAULTS] == 0)[graph.targets])
    steady = _with_steady_inputs(game, free)
    blank = np.zeros(graph.size, dtype=np.int8)

    def until_met(plays: Graph) -> Array:
        goes_on = plays.reversed.reachable(np.flatnonzero(plays.on_accepted_cycles(blank)))
        return plays.fewest(misses, is_letter & ~misses & goes_on, NO_BOUND)

    in_all = steady.fewest(misses, steady.on_accepted_cycles(misses.astype(np.int8)), NO_BOUND)
    kept = left
    for further in (in_all, until_met(steady), until_met(free)):
        kept = graph.least(np.minimum(further + misses, NO_BOUND)[graph.targets], kept)
    return np.where(graph.at_sources(game.mine), kept, left)


def _with_steady_inputs(game: ExtendedGame, free: Graph) -> Graph:
    """A letter leads past its round to the reply with the same inputs, if that has a move without a fault."""
    targets, tags = free.targets.copy(), game.tags
    replies: dict[int, dict[int, int]] = {}  # by round and inputs
    for letter, tag in tags.items():
        for round_ in free.successors(letter):
            if round_ not in replies:
                answers = ((reply, free.successors(reply)) for reply in free.successors(round_))
                replies[round_] = {tags[letters[0]].inputs: reply for reply, letters in answers if letters}
            targets[free.offsets[letter]] = replies[round_].get(tag.inputs, round_)
    return Graph(free.offsets, targets)


def departures(obliging: ObligingGame, preferred: Array) -> Array:
    """Further edges with which the player wins from all nodes, as he must be able to with those allowed.

    This follows Zielonka's proof that he wins, but extends each attractor by preferred moves for as long as there are
    any, and only then by one layer of the others."""
    graph, mine, colours, origins = obliging.graph, obliging.mine, obliging.colours, obliging.origins
    is_move = np.append(obliging.game.graph.at_sources(obliging.game.mine), False)
    liked = ~is_move[origins] | preferred[origins]
    sources, departs = graph.sources, np.zeros(len(origins), dtype=bool)
    incoming = offsets_of(np.bincount(graph.targets, minlength=graph.size)), ints(np.argsort(graph.targets))

    def within(inside: Array) -> Array:
        return inside[sources] & inside[graph.targets]

    def attractor(inside: Array, goal: Array) -> Array:
        needed, reached = ints(np.bincount(sources[within(inside)], minlength=graph.size)), goal.copy()
        notes = (filled(graph.size), filled(len(origins)))
        _attract(*incoming, sources, mine, liked, inside, needed, reached, departs, *notes)
        return reached

    def win(inside: Array) -> None:
        while inside.any():
            top = inside & (colours == colours[inside].max())
            if colours[top][0] % 2:  # he wins some part without them
                goal = parity.solve(graph.keeping(within(inside)), mine, colours, inside, lost=top).won & inside
                win(goal)
            else:
                goal, staying = top, within(inside)
                departs[staying & (top & ~graph.mask(sources[staying & liked]))[sources]] = True
            inside = inside & ~attractor(inside, goal)

    won = obliging.winning.won
    win(won & ~attractor(won, parity.solve(graph.keeping(liked), mine, colours).won))
    met = graph.keeping(liked | departs).reachable(obliging.entry[:-2])
    found = np.zeros(len(preferred), dtype=bool)
    found[origins[departs & met[sources] & (origins != NONE)]] = True
    return found


@kernel
def _attract(
    back_offsets: Array, back_edges: Array, sources: Array, mine: Array, liked: Array, inside: Array, needed: Array,
    reached: Array, departs: Array, queue: Array, put_off: Array,
) -> None:  # fmt: skip
    head = tail = 0
    for node in range(len(reached)):
        if reached[node]:
            queue[tail] = node
            tail += 1
    while head < tail:
        waiting = 0
        while head < tail:
            node = queue[head]
            head += 1
            for edge in back_edges[back_offsets[node] : back_offsets[node + 1]]:
                source = sources[edge]
                if reached[source] or not inside[source]:
                    continue
                needed[source] -= 1
                if mine[source] and not liked[edge]:
                    put_off[waiting] = edge
                    waiting += 1
                elif mine[source] or needed[source] == 0:
                    reached[source] = True
                    queue[tail] = source
                    tail += 1
        for edge in put_off[:waiting]:
            departs[edge] = not reached[sources[edge]]
        for edge in put_off[:waiting]:
            if not reached[sources[edge]]:
                reached[sources[edge]] = True
                queue[tail] = sources[edge]
                tail += 1
