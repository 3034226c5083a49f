"""A library of memoryless strategies, such as "head for a", and the classes of vertices that they treat alike.

The game solver finds the paths; the SAT solver then only has to choose among whole strategies.
"""

from functools import cached_property

import numpy as np

from bounded.base.kernels import Array
from bounded.games.graph import NONE, joint_numbers
from bounded.games.listed import ListedArena
from bounded.runtime.effort import spend
from bounded.specs.question import Question


class Library:
    def __init__(self, solved: ListedArena, question: Question) -> None:
        self.solved, self.question, self.arena = solved, question, solved.spec
        self.chooses = self.arena.owned_by(solved.player) & (np.diff(self.arena.offsets) > 1)

    @cached_property
    def moves(self) -> Array:
        """By strategy and vertex: a successor, or NONE where the strategy has nothing to win."""
        return self._distinct(self.solved.memoryless_strategies(self.question))

    def extended(self, strategies: Array) -> "Library":
        """With those of another game on the same arena."""
        library = Library(self.solved, self.question)
        library.moves = self._distinct(np.concatenate([self.moves, strategies]))
        return library

    def _distinct(self, strategies: Array) -> Array:
        table = np.where(self.chooses, strategies, NONE).astype(np.int32)
        return np.stack(list({row.tobytes(): row for row in table}.values()))

    @cached_property
    def by_label(self) -> Array:
        """By label and owner, and by whether a bad move is on offer, where the goal cares."""
        offering = [self.solved.offering_vertices()] if self.question.goal.best_summary_at_start else []
        return joint_numbers([self.arena.letter + 1, self.arena.of_system, *offering])

    @cached_property
    def by_prospects(self) -> Array:
        """Also by the values or summaries that occur at a vertex, and by the strategies that win there."""
        prospects = self.solved.prospects(self.question.goal.needs_summaries)
        return joint_numbers([self.by_label, prospects, self.chooses, *np.packbits(self.moves != NONE, axis=0)])

    def refined(self, classes: Array) -> Array:
        """Also by the set of the successors' classes."""
        arena = self.arena
        spend(len(arena.targets) / 10)
        sources = np.repeat(np.arange(arena.size), np.diff(arena.offsets))
        vertices, kinds = np.divmod(np.unique(sources * len(classes) + classes[arena.targets]), len(classes))
        scrambled = np.random.default_rng(0).integers(2**40, size=len(classes))[kinds]
        digest = np.add.reduceat(scrambled, np.searchsorted(vertices, np.arange(arena.size)))
        return joint_numbers([classes, np.unique(digest, return_inverse=True)[1]])
