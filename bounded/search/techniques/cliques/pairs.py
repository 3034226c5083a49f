"""Finds nodes that are *apart*: no machine is in the same state at both.

If it were, it would give the same replies at both to any series of challenges. So two nodes are apart if the opponent
wins the game in which one reply must do for both, and both plays must be won.

That is a conjunction of two parity conditions. It is solved from the opponent's side, by parity games whose colours
interleave those of the two plays: if the largest that recurs is odd, the play that it came from is lost. What he wins
in one of them is added to his targets in the next. This may miss a pair, but finds no wrong one.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from bounded.base.kernels import Array, filled, ints, offsets_of, spans
from bounded.base.numbering import Numbering
from bounded.games import parity
from bounded.games.graph import NONE, Graph
from bounded.runtime.effort import spend
from bounded.search.turns import OUTSIDE, Turns


def joint_replies(turns: Turns) -> int:
    """The size of the game on pairs."""
    return sum(int((np.bincount(column).astype(np.int64) ** 2).sum()) for column in (turns.letter, turns.key))


def _alike(labels: Array) -> tuple[Array, Array, Array, Array]:
    """All ordered pairs of items with one label. Pair (a, b) is number `start[a] + rank[b]`."""
    order, counts = np.argsort(labels, kind="stable"), np.bincount(labels)
    firsts, rank = offsets_of(counts), filled(len(labels))
    rank[order] = np.arange(len(labels)) - firsts[labels[order]]
    fellows = counts[labels]
    return np.repeat(np.arange(len(labels)), fellows), order[spans(firsts[labels], fellows)], offsets_of(fellows), rank


class PairGame:
    """Its nodes are the pairs, then the challenges to a pair, then the pairs with the colours on the way into them,
    and last one node that the machine wins."""

    def __init__(self, turns: Turns) -> None:
        self.turns, size = turns, len(turns.nodes)
        one, other, start, rank = _alike(turns.key)
        codes, posed_at = np.unique(
            turns.source[one].astype(np.int64) * size + turns.source[other], return_inverse=True
        )
        self._codes, self._keys, pairs = codes, turns.key[one], len(codes)
        self.left, self.right = np.divmod(codes, size)
        spend(len(one) / 6)
        one, other, _, _ = _alike(turns.letter)
        replied_to = start[turns.challenge[one]] + rank[turns.challenge[other]]
        left, right = turns.target[one], turns.target[other]
        target = self._number(left, right)
        spend(len(one) / 6)
        base = int(turns.colour.max(initial=0)) + 1
        coloured = (target.astype(np.int64) * base + turns.colour[one]) * base + turns.colour[other]
        ways, way = np.unique(coloured, return_inverse=True)
        spend(len(one) / 6)
        self._colours = ways // base % base, ways % base
        self._first_way, end = pairs + len(self._keys), pairs + len(self._keys) + len(ways)
        arrives = np.where(ways < 0, end, ways // base**2)
        self.graph = Graph.of_edges(
            end + 1,
            np.concatenate([posed_at, pairs + replied_to, np.arange(self._first_way, end + 1)]),
            np.concatenate([np.arange(pairs, self._first_way), self._first_way + way, arrives, [end]]),
        )
        self._mine = np.arange(end + 1) >= pairs
        self._mirror = self._number(self.right, self.left)
        self._mirror_challenge = start[_alike(turns.key)[1]] + rank[_alike(turns.key)[0]] + pairs
        self.is_apart, self._move = np.zeros(pairs, dtype=bool), filled(pairs, NONE)
        spend(len(self.graph.targets) / 10)

    def _number(self, left: Array, right: Array) -> Array:
        """NONE for nodes that have no challenge in common, and for a node with itself."""
        codes = left.astype(np.int64) * len(self.turns.nodes) + right
        places = np.minimum(np.searchsorted(self._codes, codes), len(self._codes) - 1)
        is_pair = (self._codes[places] == codes) & (left != right) & (np.minimum(left, right) != OUTSIDE)
        return ints(np.where(is_pair, places, NONE))

    def solve(self) -> None:
        """Forbidden replies alone come first, which keeps the opponent's strategy short."""
        left, right = self._colours
        self._attack(np.zeros_like(left))
        top = int(max(left.max(initial=0), right.max(initial=0)))
        orders = [
            np.maximum(np.where(left < odd, left, left + 2 * top + 2), right + odd + 1) for odd in range(1, top + 1, 2)
        ]
        while sum(map(self._attack, orders)):
            pass

    def _attack(self, colours: Array) -> bool:
        """Whether the opponent wins new pairs with these colours. Each one's mirror image he wins by the same moves."""
        pairs, by_node = len(self.is_apart), filled(self.graph.size)
        by_node[self._first_way : -1] = colours
        won, move = parity.solve(self.graph, self._mine, by_node, lost=self.graph.mask(np.flatnonzero(self.is_apart)))
        new = np.flatnonzero(~won[:pairs] & ~self.is_apart & (self._mirror != NONE))
        self._move[self._mirror[new]] = self._mirror_challenge[move[new] - pairs]
        self._move[new] = move[new]
        self.is_apart[new] = self.is_apart[self._mirror[new]] = True
        return len(new) > 0

    def strategy(self, pairs: Iterable[tuple[int, int]]) -> list[list[Any]]:
        """The opponent's challenge at these pairs and at all that can follow, as a certificate holds it."""
        left, right = ints(list(pairs)).reshape(-1, 2).T
        turns, graph, reached = self.turns, self.graph, Numbering(self._number(left, right).tolist())
        rows = []
        for pair in reached:
            move = int(self._move[pair])
            for way in graph.successors(move):
                spend(2)
                reached(graph.successors(way)[0])
            nodes = turns.nodes[[self.left[pair], self.right[pair]]].tolist()
            rows.append([*nodes, turns.name_of(int(self._keys[move - len(self.is_apart)]))])
        return rows
