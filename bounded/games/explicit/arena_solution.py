"""The solved game of an arena."""

import itertools
from collections.abc import Sequence

import numpy as np
from attrs import asdict

from bounded.base.kernels import Array
from bounded.games.explicit.arena_machine import arena_machine
from bounded.games.explicit.arena_product import ArenaProduct, letter_tables, winning_pairs
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.policies import Policy
from bounded.games.explicit.solution import Solution
from bounded.games.explicit.values import solve_alone
from bounded.games.goal_game import ArenaGoal
from bounded.games.graph import NONE, joint_numbers
from bounded.games.listed import ListedArena, Position
from bounded.machines.table import TableMachine
from bounded.specs.arena import SILENT, Arena
from bounded.specs.chains import RANKS
from bounded.specs.margins import UNBOUNDED
from bounded.specs.question import Question

_MOST_CELLS = 40_000_000  # of a table of strategies and vertices


class ArenaSolution(Solution, ListedArena):
    kind = ArenaProduct
    spec: Arena

    def vertex(self, position: Position) -> int:
        return int(self.game.place[position])

    def vertex_name(self, position: Position) -> str:
        return self.spec.names[self.vertex(position)]

    def after(self, steps: Sequence[int]) -> Position:
        position = self.starts[self.spec.initial.tolist().index(steps[0])]
        for vertex, successor in itertools.pairwise(steps):
            position = self.successors(position)[self.spec.successors(vertex).index(successor)]
        return position

    def starts_a_step(self, position: Position) -> bool:
        return True

    def tell(self, path: Sequence[Position], start: int = 0) -> tuple[str, ...]:
        return tuple(map(self.vertex_name, path[start:]))

    def bad_moves(self, most: int | None) -> tuple[list[list[Position]], int]:
        """One edge of the arena counts once per gain."""
        place, value, (sources, targets) = self.game.place, self.values.value, self.values.bad_moves
        edges = place[sources].astype(np.int64) * self.spec.size + place[targets]
        chosen = np.unique((edges * RANKS + value[sources]) * RANKS + value[targets], return_index=True)[1]
        return np.stack([sources[chosen[:most]], targets[chosen[:most]]], axis=1).tolist(), len(chosen)

    def values_at(self, vertex: int) -> list[int]:
        first, end = np.searchsorted(self.game.place, [vertex, vertex + 1])
        return list(np.unique(self.values.value[first:end]).tolist())

    def bad_edges_from(self, vertices: Array) -> set[tuple[int, int]]:
        sources, targets = (self.game.place[ends] for ends in self.values.bad_moves)
        near = np.isin(sources, vertices)
        return set(zip(sources[near].tolist(), targets[near].tolist()))

    def offering_vertices(self) -> Array:
        offering = np.zeros(self.spec.size, dtype=bool)
        offering[self.game.place[self.summaries.offers]] = True
        return offering

    @property
    def _has_finite_margins(self) -> bool:
        return bool(self.faults and ((self.margins.margin >= 0) & (self.margins.margin != UNBOUNDED)).any())

    def prospects(self, by_summaries: bool) -> Array:
        outlook = self.summaries.summary if by_summaries else self.values.value
        if self._has_finite_margins and not by_summaries:
            margin = self.margins.margin
            outlook = np.where((margin >= 0) & (margin != UNBOUNDED), np.minimum(RANKS + margin, 63), outlook)
        occurring = np.zeros(self.spec.size, dtype=np.uint64)
        np.bitwise_or.at(occurring, self.game.place, np.uint64(1) << outlook.astype(np.uint64))
        return np.unique(occurring, return_inverse=True)[1]

    def memoryless_strategies(self, question: Question) -> Array:
        """One for each state of each threshold's automaton, solved from every vertex."""
        arena, tables = self.spec, [self._parts_of_policy(question)]
        for rank, automaton in self.automata.items():
            if len(automaton) * arena.size <= _MOST_CELLS and rank >= self.values.value.min():
                everywhere = ArenaProduct.build(arena, self.player, {rank: automaton}, everywhere=True)
                won, move = solve_alone(everywhere).winning
                tables.insert(0, np.where(won, move // len(automaton), NONE).reshape(arena.size, -1).T)
        return np.concatenate(tables)

    def _parts_of_policy(self, question: Question) -> Array:
        """The explicit strategy, cut into one part for each memory and each combination of automaton states."""
        game, size = self.game, self.spec.size
        if (
            question.goal.needs_summaries
            or self.dependable
            or (question.goal.keeps_margin and self._has_finite_margins)
        ):
            policy, joint = self.policy(question), joint_numbers(list(game.states.values()))
            count = int(joint.max()) + 1
            if len(policy.move) * count * size <= _MOST_CELLS:
                table = np.full((len(policy.move), count, size), NONE, dtype=np.int32)
                table[:, joint, game.place] = game.place[policy.move]
                return table.reshape(-1, size)
        return np.full((1, size), NONE)

    @property
    def has_own_values(self) -> bool:
        return self.dependable is not None

    @property
    def columns(self) -> list[int]:
        return list(self.game.states)

    def automaton_steps(self, rank: int) -> Array:
        return letter_tables(
            self.automata[rank] if rank in self.automata else self.game.automata[rank],
            self.spec.alphabet,
            len(self.spec.labels),
        )[0]

    def letters(self, path: Sequence[Position]) -> list[frozenset[int] | None]:
        letters = self.spec.letter[self.game.place[list(path)]].tolist()
        return [None if letter == SILENT else self.spec.alphabet.bits_of(letter) for letter in letters]

    def winning_pairs(self, rank: int) -> Array:
        return winning_pairs(self.spec, self.thresholds[rank])

    def goal_game(self, question: Question, textbook: bool = False, binding: bool = False) -> ArenaGoal:
        goal = self._goal_game(question, textbook, not textbook, binding)
        place, mine = (np.tile(column, goal.graph.size // self.size) for column in (self.game.place, self.game.mine))
        return ArenaGoal(**asdict(goal, recurse=False), arena=self.spec, place=place, mine=mine)

    def _machine_of(
        self, game: ExtendedGame, policy: Policy, player: str, overridable: bool, roots: Array
    ) -> TableMachine:
        return arena_machine(game, self.spec, policy, player, overridable, roots)
