"""A library of memoryless strategies, such as "head for a", and the classes of vertices that they treat alike.

The game solver finds the paths; the SAT solver then only has to choose among whole strategies.
"""

from functools import cached_property

import numpy as np

from bounded.base.kernels import Array
from bounded.games.explicit.arena_machine import joint_numbers
from bounded.games.explicit.arena_product import extend_arena
from bounded.games.explicit.solution import Solution
from bounded.games.explicit.values import solve_alone
from bounded.games.graph import NONE
from bounded.runtime.effort import spend
from bounded.specs.arena import Game
from bounded.specs.question import Question

_MOST_CELLS = 40_000_000  # of the table of strategies and vertices


class Library:
    def __init__(self, solution: Solution, question: Question) -> None:
        assert isinstance(solution.spec, Game)
        self.solution, self.question, self.arena = solution, question, solution.spec
        self.chooses = self.arena.owned_by(solution.player) & (np.diff(self.arena.offsets) > 1)

    @cached_property
    def moves(self) -> Array:
        """By strategy and vertex: a successor, or NONE where the strategy has nothing to win."""
        arena, solution = self.arena, self.solution
        tables = [self._of_policy()]
        for rank, solved in solution.thresholds.items():
            automaton = solved.automaton
            if len(automaton) * arena.size <= _MOST_CELLS and rank >= solution.values.value.min():
                won, move = solve_alone(
                    extend_arena(arena, solution.player, {rank: automaton}, everywhere=True)
                ).winning
                tables.insert(0, np.where(won, move // len(automaton), NONE).reshape(arena.size, -1).T)
        table = np.where(self.chooses, np.concatenate(tables), NONE).astype(np.int32)
        return np.stack(list({row.tobytes(): row for row in table}.values()))

    def _of_policy(self) -> Array:
        """The explicit strategy, cut into one part for each memory and each combination of automaton states."""
        game, policy = self.solution.game, self.solution.policy(self.question)
        joint = joint_numbers(list(game.states.values()))
        count = int(joint.max()) + 1
        if not self.question.goal.needs_summaries or len(policy.move) * count * self.arena.size > _MOST_CELLS:
            return np.full((1, self.arena.size), NONE)
        table = np.full((len(policy.move), count, self.arena.size), NONE, dtype=np.int32)
        table[:, joint, game.place] = game.place[policy.move]
        return table.reshape(-1, self.arena.size)

    @cached_property
    def by_label(self) -> Array:
        """By label and owner, and by whether a bad move is on offer, where the goal cares."""
        offering = np.zeros(self.arena.size, dtype=bool)
        if self.question.goal.hopes_at_start:
            offering[self.solution.game.place[self.solution.summaries.offers]] = True
        return joint_numbers([self.arena.letter + 1, self.arena.of_system, offering])

    @cached_property
    def by_prospects(self) -> Array:
        """Also by the values or summaries that occur at a vertex, and by the strategies that win there."""
        game, goal = self.solution.game, self.question.goal
        grade = self.solution.summaries.summary if goal.needs_summaries else self.solution.values.value
        occurring = np.zeros(self.arena.size, dtype=np.uint64)
        np.bitwise_or.at(occurring, game.place, np.uint64(1) << grade.astype(np.uint64))
        kinds = np.unique(occurring, return_inverse=True)[1]
        return joint_numbers([self.by_label, kinds, self.chooses, *np.packbits(self.moves != NONE, axis=0)])

    def refined(self, classes: Array) -> Array:
        """Also by the set of the successors' classes."""
        arena = self.arena
        spend(len(arena.targets) / 10)
        sources = np.repeat(np.arange(arena.size), np.diff(arena.offsets))
        vertices, kinds = np.divmod(np.unique(sources * len(classes) + classes[arena.targets]), len(classes))
        scrambled = np.random.default_rng(0).integers(2**40, size=len(classes))[kinds]
        digest = np.add.reduceat(scrambled, np.searchsorted(vertices, np.arange(arena.size)))
        return joint_numbers([classes, np.unique(digest, return_inverse=True)[1]])
