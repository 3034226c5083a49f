"""The verifier's extended game as plain lists, and the two kinds of parity game that are played on it."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from bounded.base.kernels import Array
from bounded.bdd.operations import least_model
from bounded.certificates.export.parity_games import LOST, WON, Vertex, as_name
from bounded.specs.arena import Arena
from bounded.specs.chains import ranks_in
from bounded.specs.margins import BELOW_NOMINAL, shown_margin
from bounded.verify.explicit.facts import Facts
from bounded.verify.explicit.plant import PlantProduct

_ENDS = {1: WON, -1: LOST}
_PLAYS, _NAMED, _STRAYS = "plays", "named", "strays"


class Nodes:
    """Masks and outcomes are by edge. An outcome of 1 or -1 ends the play, won or lost; 0 lets it go on."""

    def __init__(self, facts: Facts, with_summaries: bool, with_margins: bool) -> None:
        self.facts, self.product, self.edges = facts, facts.product, facts.product.edges
        self.with_summaries, self.with_margins = with_summaries, with_margins
        self.rank_names = self.product.spec.objective.rank_names(self.product.player)
        self.roots: list[int] = self.product.roots.tolist()
        self._mine, self._offsets = self.product.mine.tolist(), self.product.offsets.tolist()
        self._targets = self.edges.targets.tolist()

    def chain_name(self, chain: int) -> str:
        return "-".join(self.rank_names[rank] for rank in ranks_in(chain))

    @cached_property
    def names(self) -> list[str]:
        """A node's number in the certificate, what is claimed of it, and where it is."""
        facts = self.facts
        columns = [[f"n{node}" for node in range(self.edges.size)]]
        if self.with_summaries:
            chains = {chain: f"summary={self.chain_name(chain)}" for chain in np.unique(facts.summary).tolist()}
            columns.append([chains[chain] for chain in facts.summary.tolist()])
        elif len(facts.witness.thresholds) > 1:
            columns.append([f"value={self.rank_names[rank]}" for rank in facts.value.tolist()])
        if self.with_margins:
            shown = {margin: shown_margin(margin) for margin in {BELOW_NOMINAL, *facts.margin.tolist()}}
            columns.append([f"margin={str(shown[margin]).lower()}" for margin in facts.margin.tolist()])
        return [" ".join(parts) for parts in zip(*columns, (f"| {place}" for place in self._places()))]

    def _places(self) -> list[str]:
        product, spec = self.product, self.product.spec
        if isinstance(spec, Arena):
            names = list(map(as_name, spec.names))
            return [names[vertex] for vertex in product.place.tolist()]
        assert isinstance(product, PlantProduct)
        places = ["a step begins"] * self.edges.size
        letters = {(node, kind): some for paths in product.rounds.values() for *pair, _, some in paths
                   for kind, node in enumerate(pair)}  # fmt: skip
        first = frozenset(product.spec.variables_of("system" if product.spec.moves_first("system") else "environment"))
        for (node, kind), some in letters.items():
            letter = least_model(some)
            shown = product.spec.show_letter(letter) if kind else product.spec.show_first_half(letter & first)
            places[node] = as_name(f"{'after a step' if kind else 'within a step'} such as {shown}")
        return places

    def _moves(self, allowed: Array | None, outcome: Array | None) -> Callable[[int], list[int | str]]:
        """From a node to its successors, or the ends that its edges bring."""
        is_allowed, ends = (None if each is None else each.tolist() for each in (allowed, outcome))

        def moves(node: int) -> list[int | str]:
            edges: Sequence[int] = range(self._offsets[node], self._offsets[node + 1])
            if is_allowed:
                edges = [edge for edge in edges if is_allowed[edge]]
            return [_ENDS.get(ends[edge] if ends else 0, self._targets[edge]) for edge in edges]

        return moves

    def plain(self, colours: Array, outcome: Array | None = None, won: Array | None = None) -> Callable[[int], Vertex]:
        """The vertices of a parity game, whose keys are the nodes."""
        moves, colour = self._moves(None, outcome), colours.tolist()
        stated = [None] * len(colour) if won is None else won.tolist()
        return lambda node: Vertex(self._mine[node], colour[node], moves(node), self.names[node], stated[node])

    def obliging(
        self, strong: Array, weak: Array, allowed: Array, hopes: Array, outcome: Array | None = None
    ) -> tuple[Callable[[int], Hashable], Callable[[Any], Vertex]]:
        """The key at which a play enters a node, and the vertices. The player takes only `allowed` edges. He must have
        the `strong` colours accepted on every play, and from everywhere the `weak` ones on some play along `hopes`.

        So at the opponent's node he names a hoped-for successor, and the opponent follows or strays to any. Straying
        counts as the best weak colour. For each even weak colour, the memory has the largest strong colour since a weak
        one at least as large. It is emitted there, in a band above those of all smaller weak colours. So the largest
        recurring weak colour picks the band, and if it is even, the largest recurring strong colour decides."""
        own = self.product.mine[self.edges.sources]
        moves, hoped = self._moves(allowed | ~own, outcome), self._moves(hopes, outcome)
        if not (weak % 2).any():  # every play meets it
            colours = strong.tolist()
            return lambda node: node, lambda node: Vertex(
                self._mine[node], colours[node], moves(node), self.names[node]
            )
        band, best = (int(strong.max()) + 2) // 2 * 2, (int(weak.max()) + 1) // 2 * 2
        strongs, weaks = strong.tolist(), weak.tolist()

        def enter(node: int | str, memory: tuple[int, ...] = (0,) * (best // 2), strayed: bool = False) -> Hashable:
            if isinstance(node, str):
                return node
            level, seen = best if strayed else weaks[node], [max(each, strongs[node]) for each in memory]
            colour = level * band + (1 if level % 2 else [strongs[node], *seen][level // 2])
            return _PLAYS, node, (0,) * (level // 2) + tuple(seen[level // 2 :]), colour

        def vertex(key: tuple[str, int, tuple[int, ...], Any]) -> Vertex:
            stage, node, memory, detail = key
            name = self.names[node]
            if stage == _STRAYS:
                return Vertex(False, 0, [enter(to, memory, True) for to in moves(node)], f"the opponent strays: {name}")
            if stage == _NAMED:
                options = [enter(detail, memory), (_STRAYS, node, memory, None)]
                return Vertex(
                    False, 0, options, f"the player has named {'n' * isinstance(detail, int)}{detail}: {name}"
                )
            if self._mine[node]:
                return Vertex(True, detail, [enter(to, memory) for to in moves(node)], name)
            if weaks[node] == best:
                return Vertex(False, detail, [enter(to, memory) for to in moves(node)], name)
            return Vertex(True, detail, [(_NAMED, node, memory, to) for to in hoped(node)], name)

        return enter, vertex
