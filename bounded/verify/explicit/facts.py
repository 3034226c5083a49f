"""Values and best summaries, derived from checked winning regions.

Why they are right. A witness splits the nodes of a parity game in two, and gives each side a positional strategy.
If each strategy keeps all plays in its own part and allows no losing cycle there, then each side wins from his part.
No node is won by both, so the parts are exactly the winning regions, however they were found.

The automata are checked and deterministic, so the regions of the thresholds give the value after every prefix.
A summary is the best chain for which the player can rule out all worse plays, which is the checked game of that
chain, while one play with that chain remains, which is a search for a path. Chains are tried from the best one down,
and none is passed over on the witness's word: either its game is checked, or no bad move fits it.
"""

from functools import cached_property

import numpy as np

from bounded.base.kernels import Array
from bounded.specs.chains import HARM, first_of, rest_of, starting_with
from bounded.specs.question import Goal
from bounded.specs.spec import Spec
from bounded.specs.watched import has_own_game
from bounded.verify.explicit.dependable import Obligations
from bounded.verify.explicit.margins import check_margins
from bounded.verify.explicit.rebuild import build_product
from bounded.verify.witness import Regions, Witness, require


class Facts:
    """`value` is the best of the witness's ranks that the player can enforce, else 0. With `obligations`, the value
    and the margin are those of the goal `dependable`."""

    def __init__(self, spec: Spec, witness: Witness) -> None:
        self.witness = witness
        self.product = product = build_product(spec, witness)
        everywhere, no_exits = (
            np.ones(product.edges.size, dtype=bool),
            np.zeros(len(product.edges.sources), dtype=np.int8),
        )
        self.value = np.zeros(product.edges.size, dtype=np.uint8)
        for rank in sorted(witness.thresholds):
            self._check(witness.thresholds[rank], everywhere, no_exits, product.colours[rank], f"threshold {rank}")
            self.value[witness.thresholds[rank].won] = rank
        self.plain_value, self.obligations = self.value, None
        if witness.dependable:
            require(len(witness.thresholds) == spec.objective.top, "a threshold is missing")
            self.obligations = Obligations(product, self.value, witness.dependable)
            self.value = self.obligations.value
        self.before, self.after = self.value[product.edges.sources], self.value[product.edges.targets]
        self._possible: dict[int, Array] = {}

    def require_for(self, goal: Goal) -> None:
        is_fitting = has_own_game(self.product.spec, goal) == bool(self.obligations)
        require(is_fitting, "the game was solved for another goal")

    def require_exact(self) -> None:
        """Establishes that `value` is the true value. Thresholds are nested, so one may be left out only below
        a rank that is won everywhere."""
        needed = range(max(int(self.value.min()), 1), self.product.spec.objective.top + 1)
        require(all(rank in self.witness.thresholds for rank in needed), "a threshold is missing")

    def _check(self, regions: Regions, inside: Array, exits: Array, colours: Array, name: str) -> None:
        """Each side's strategy keeps plays in its region and wins them. An exit is won (1) or lost (-1)."""
        edges, mine = self.product.edges, self.product.mine
        require(regions.won.shape == regions.move.shape == mine.shape, f"{name}: the regions have the wrong size")
        chosen = regions.move[edges.sources] == edges.targets
        for side in (True, False):
            region = inside & (regions.won == side)
            used = region[edges.sources] & (chosen | (mine != side)[edges.sources])
            # No play stops: each node of the region has an edge, and at the side's own nodes the move is one.
            require((edges.marking(edges.sources[used]) == region).all(), f"{name}: a strategy has no legal move")
            # No play leaves the region, but by an exit that the side wins.
            stays = np.where(exits == 0, region[edges.targets], (exits > 0) == side)
            require(stays[used].all(), f"{name}: a play can leave a winning region")
            # So a play that never exits is won, unless some cycle's largest colour is the other side's.
            inner = edges[used & (exits == 0)]
            require(not inner.decisive(colours[inner.sources], side), f"{name}: a strategy allows a losing cycle")

    def _can(self, chain: int) -> Array:
        """Where the player can rule out worse chains, and leave a play with exactly this one."""
        if chain in self._possible:
            return self._possible[chain]
        edges, rank, rest = self.product.edges, first_of(chain), rest_of(chain)
        exits = -(self.before != self.after).astype(np.int8)
        if rest:
            fitting = (self.before == rank) & (self.after == first_of(rest))
            if not fitting.any() or not (fitting := fitting & self._can(rest)[edges.targets]).any():
                return self._possible.setdefault(chain, np.zeros(edges.size, dtype=bool))
            # The game of the rest has been checked by now, or no edge would fit.
            onwards = (self.value == first_of(rest)) & self.witness.chains[rest].won
            exits[(self.after > first_of(rest)) | onwards[edges.targets]] = 1
        require(chain in self.witness.chains, "the game of a chain is missing")
        self._check(self.witness.chains[chain], self.value == rank, exits, self.product.colours[rank], "a chain's game")
        can = (self.value == rank) & self.witness.chains[chain].won
        if rest:
            ends = edges.marking(edges.sources[fitting]) & can
            can = edges[can[edges.sources] & can[edges.targets]].backwards().reached(ends)
        return self._possible.setdefault(chain, can)

    @cached_property
    def colours(self) -> Array:
        """Each node's colour for the threshold of its value."""
        return np.sum([colours * (self.value == rank) for rank, colours in self.product.colours.items()], axis=0)

    @cached_property
    def margin(self) -> Array:
        if self.obligations:
            return self.obligations.margin
        self.require_exact()
        require(self.witness.margins, "the margins are missing")
        assert self.witness.margins
        check_margins(self.product, self.value, *self.witness.margins)
        return self.witness.margins[0]

    @cached_property
    def summary(self) -> Array:
        """The worst chain is the value alone. It needs no game, since every node has some summary."""
        self.require_exact()
        summary = np.zeros(len(self.value), dtype=np.uint8)
        for rank in np.unique(self.value).tolist():
            for chain in starting_with(rank, self.product.spec.objective.top):
                if (unsettled := (self.value == rank) & (summary == 0)).any():
                    summary[unsettled & self._can(chain) if rest_of(chain) else unsettled] = chain
        return summary

    @cached_property
    def through(self) -> Array:
        """For each edge, its target's summary with its source's value in front."""
        return self.summary[self.product.edges.targets] | (np.uint8(1) << self.before)

    @cached_property
    def awaiting(self) -> Array:
        """The nodes whose summary asks for a bad move that they do not offer themselves."""
        edges = self.product.edges
        offering = (self.after > self.before) & (self.through == self.summary[edges.sources])
        return (self.summary != np.uint8(1) << self.value) & ~edges.marking(edges.sources[offering])

    @cached_property
    def conflicts(self) -> Array:
        """The opponent's nodes whose best summary needs a continuation that is not the best one later on."""
        least = np.minimum.reduceat(HARM[self.through], self.product.offsets[:-1])
        return ~self.product.mine & (least != HARM[self.summary])
