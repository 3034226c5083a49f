"""Values and best summaries, derived from checked winning regions."""

from functools import cached_property

import numpy as np

from bounded.base.kernels import Array
from bounded.specs.chains import HARM, first_of, rest_of, starting_with
from bounded.specs.spec import Spec
from bounded.verify.board import build_board
from bounded.verify.witness import Regions, Witness, require


class Facts:
    """`value` is the best of the witness's ranks that the player can enforce, else 0."""

    def __init__(self, spec: Spec, witness: Witness) -> None:
        self.witness = witness
        self.board = board = build_board(spec, witness)
        everywhere, no_exits = np.ones(board.edges.size, dtype=bool), np.zeros(len(board.edges.sources), dtype=np.int8)
        self.value = np.zeros(board.edges.size, dtype=np.uint8)
        for rank in sorted(witness.automata):
            self._check(witness.thresholds[rank], everywhere, no_exits, board.colours[rank], f"threshold {rank}")
            self.value[witness.thresholds[rank].won] = rank
        self.before, self.after = self.value[board.edges.sources], self.value[board.edges.targets]
        self._possible: dict[int, Array] = {}

    def require_exact(self) -> None:
        needed = range(max(int(self.value.min()), 1), self.board.spec.objective.top + 1)
        require(all(rank in self.witness.automata for rank in needed), "a threshold is missing")

    def _check(self, regions: Regions, inside: Array, exits: Array, colours: Array, name: str) -> None:
        """Each side's strategy keeps plays in its region and wins them. An exit is won (1) or lost (-1)."""
        edges, mine = self.board.edges, self.board.mine
        require(regions.won.shape == regions.move.shape == mine.shape, f"{name}: the regions have the wrong size")
        chosen = regions.move[edges.sources] == edges.targets
        for side in (True, False):
            region = inside & (regions.won == side)
            used = region[edges.sources] & (chosen | (mine != side)[edges.sources])
            require((edges.marking(edges.sources[used]) == region).all(), f"{name}: a strategy has no legal move")
            stays = np.where(exits == 0, region[edges.targets], (exits > 0) == side)
            require(stays[used].all(), f"{name}: a play can leave a winning region")
            inner = edges[used & (exits == 0)]
            require(not inner.decisive(colours[inner.sources], side), f"{name}: a strategy allows a losing cycle")

    def _can(self, chain: int) -> Array:
        """Where the player can rule out worse chains, and leave a play with exactly this one."""
        if chain in self._possible:
            return self._possible[chain]
        edges, rank, rest = self.board.edges, first_of(chain), rest_of(chain)
        exits = -(self.before != self.after).astype(np.int8)
        if rest:
            fitting = (self.before == rank) & (self.after == first_of(rest))
            if not fitting.any() or not (fitting := fitting & self._can(rest)[edges.targets]).any():
                return self._possible.setdefault(chain, np.zeros(edges.size, dtype=bool))
            onwards = (self.value == first_of(rest)) & self.witness.chains[rest].won
            exits[(self.after > first_of(rest)) | onwards[edges.targets]] = 1
        require(chain in self.witness.chains, "the game of a chain is missing")
        self._check(self.witness.chains[chain], self.value == rank, exits, self.board.colours[rank], "a chain's game")
        can = (self.value == rank) & self.witness.chains[chain].won
        if rest:
            ends = edges.marking(edges.sources[fitting]) & can
            can = edges[can[edges.sources] & can[edges.targets]].backwards().reached(ends)
        return self._possible.setdefault(chain, can)

    @cached_property
    def colours(self) -> Array:
        """Each node's colour for the threshold of its value."""
        return np.sum([colours * (self.value == rank) for rank, colours in self.board.colours.items()], axis=0)

    @cached_property
    def summary(self) -> Array:
        self.require_exact()
        summary = np.zeros(len(self.value), dtype=np.uint8)
        for rank in np.unique(self.value).tolist():
            for chain in starting_with(rank, self.board.spec.objective.top):
                if (unsettled := (self.value == rank) & (summary == 0)).any():
                    summary[unsettled & self._can(chain) if rest_of(chain) else unsettled] = chain
        return summary

    @cached_property
    def through(self) -> Array:
        return self.summary[self.board.edges.targets] | (np.uint8(1) << self.before)

    @cached_property
    def hoping(self) -> Array:
        """The nodes whose summary asks for a bad move that they do not offer themselves."""
        edges = self.board.edges
        offering = (self.after > self.before) & (self.through == self.summary[edges.sources])
        return (self.summary != np.uint8(1) << self.value) & ~edges.marking(edges.sources[offering])

    @cached_property
    def conflicts(self) -> Array:
        least = np.minimum.reduceat(HARM[self.through], self.board.offsets[:-1])
        return ~self.board.mine & (least != HARM[self.summary])
