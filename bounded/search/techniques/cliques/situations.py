"""A *situation* is a set of nodes of which every machine meets one.

The nodes that a machine must be able to start from are situations by themselves. A situation stays one if a node is
replaced by those after the replies to one challenge. And a node is one if the machine loses when it must avoid it.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from bounded.base.kernels import Array
from bounded.base.numbering import Numbering
from bounded.games import parity
from bounded.games.graph import NONE
from bounded.runtime.effort import spend
from bounded.search.turns import OUTSIDE, Turns

Situation = frozenset[int]

_MOST_SITUATIONS = 2_000
_MOST_PROBES = 150


class Situations:
    def __init__(self, turns: Turns) -> None:
        self.turns, (self.graph, self._mine, self._colours) = turns, turns.game

    def _avoiding(self, nodes: Iterable[int]) -> parity.Winning:
        return parity.solve(self.graph, self._mine, self._colours, lost=self.graph.mask(list(nodes)))

    def _plays(self, move: Array, of_machine: bool, starts: Array) -> Array:
        """The nodes that are met if one side follows its moves, nearest first."""
        graph = self.graph
        kept = graph.at_sources(self._mine != of_machine) | (graph.targets == graph.at_sources(move))
        spend(len(kept) / 50)
        order = graph.keeping(kept).search(starts)[0]
        return order[order < len(self.turns.nodes)]

    def unavoidable(self, candidates: Array) -> Iterator[int]:
        """A strategy that avoids one node also clears all the others that it never meets."""
        given = self.turns.given
        suspect = ~self.graph.mask(given)
        yield from candidates[~suspect[candidates]].tolist()
        probes = 0
        for node in candidates.tolist():
            if suspect[node] and (probes := probes + 1) <= _MOST_PROBES:
                won, move = self._avoiding([node])
                if won[given].all():
                    suspect &= self.graph.mask(self._plays(move, True, given))
                else:
                    yield node

    def following(self, nodes: Iterable[int]) -> list[Situation]:
        """These situations, and those that series of challenges lead to. One that holds a known node says no more."""
        turns = self.turns
        after: list[set[int]] = [set() for _ in turns.key]
        for challenge, target in zip(turns.challenge.tolist(), turns.target.tolist()):
            after[challenge].add(target)
        replies: list[dict[int, set[int]]] = [{} for _ in turns.nodes]
        for node, key, targets in zip(turns.source.tolist(), turns.key.tolist(), after):
            replies[node][key] = targets
        spend(len(turns.target) / 4 + len(after))
        known = set(nodes)
        found = Numbering(frozenset([node]) for node in sorted(known))
        most = len(found) + _MOST_SITUATIONS
        for situation in found:
            keys = dict.fromkeys(key for node in sorted(situation) for key in replies[node])
            spend(len(keys) * (1 + len(situation) / 2))
            for key in keys:
                later = frozenset().union(*(replies[node].get(key, (node,)) for node in situation))
                if later and OUTSIDE not in later and known.isdisjoint(later):
                    found(later)
                    known |= later if len(later) == 1 else set()
            if len(found) >= most:
                break
        return found.items

    def witness(self, situation: Situation) -> dict[str, Any]:
        """The opponent's strategy for getting there, as a certificate holds it."""
        turns, size = self.turns, len(self.turns.nodes)
        members = turns.nodes[sorted(situation)].tolist()
        if starts := situation.intersection(turns.given.tolist()):
            return {"nodes": members, "start": int(turns.nodes[min(starts)]), "strategy": []}
        won, move = self._avoiding(situation)
        move[list(situation)] = NONE
        start = turns.given[~won[turns.given]][:1]
        strategy = [
            [int(turns.nodes[node]), turns.name_of(int(turns.key[move[node] - size]))]
            for node in self._plays(move, False, start).tolist()
            if node not in situation
        ]
        return {"nodes": members, "start": int(turns.nodes[start[0]]), "strategy": strategy}
