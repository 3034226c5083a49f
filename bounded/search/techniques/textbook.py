"""The textbook encoding: one universal co-Büchi automaton per threshold, started wherever its value is seen.

All prefixes that end in one position leave the same language to be met. So it is exact to start the automaton of the
position's value there, in every state that one of those prefixes can leave it in, and to forbid its rejecting cycles.
"""

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable

from attrs import evolve

from bounded.automata.automaton import Edge
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.goal_game import GoalGame
from bounded.games.letter_graph import LetterGraph, Transition, edges_along, forbidden_moves
from bounded.games.listed import ListedArena, ListedGame, ListedPlant, Position
from bounded.runtime.effort import spend
from bounded.runtime.scheduler import LOWER
from bounded.search.one_threshold import universal_automaton
from bounded.search.sat.arena_view import ArenaView, choices_in
from bounded.search.sat.plant_view import PlantView
from bounded.search.sat.sizes import try_each_size
from bounded.search.state import ArenaSearch, PlantSearch
from bounded.search.technique import Technique, is_plain, is_solved
from bounded.search.tuning import TEXTBOOK
from bounded.specs.arena import SILENT
from bounded.specs.question import Question
from encoders.problem import ALWAYS, KEEP, OVERRIDE, GuardedStep, Problem


@Technique("textbook", ArenaSearch, LOWER, applies=is_plain, ready=is_solved, essential=True)
def textbook_on_arena(search: ArenaSearch) -> None:
    try_each_size(search, _ArenaLayers(search.solved, search.question), search.solver, of_goal=False)


@Technique("textbook", PlantSearch, LOWER, applies=is_plain, ready=is_solved, essential=True)
def textbook_on_plant(search: PlantSearch) -> None:
    solved = search.solved
    view = PlantView(solved.spec, solved.player, _PlantLayers(solved, search.question).graph(), TEXTBOOK)
    try_each_size(search, view, search.solver, of_goal=False)


class _Layers(ABC):
    """Node numbers beyond the goal game's stand for a rank, a vertex or set of observations, and an automaton state."""

    def __init__(self, solved: ListedGame, question: Question, goal: GoalGame) -> None:
        self.automaton = functools.cache(lambda rank: universal_automaton(solved.spec, rank, solved.player))
        self.triples: Numbering[tuple[int, int, int]] = Numbering()
        self.adapts, self.first_number = question.goal.adapts, goal.graph.size
        self.spawns: dict[int, list[int]] = {}
        self.roots = list(goal.roots) if self.adapts else []
        for rank in sorted(set(map(solved.value, range(solved.size))) - {0}) if self.adapts else ():
            pairs = Numbering((start, 0) for start in solved.starts)
            for position, state in pairs:
                spend(20)
                if solved.value(position) == rank:
                    self.spawns.setdefault(position, []).append(self.number(rank, self.place(position), state))
                for pair in self.next_pairs(rank, position, state):
                    pairs(pair)
        for start in solved.starts if not self.adapts else ():
            if rank := solved.value(start) if question.at_least is None else question.at_least:
                self.roots.append(self.number(rank, self.place(start), 0))

    def number(self, rank: int, place: int, state: int) -> int:
        return self.first_number + self.triples((rank, place, state))

    @abstractmethod
    def place(self, position: Position) -> int: ...

    @abstractmethod
    def next_pairs(self, rank: int, position: Position, state: int) -> Iterable[tuple[Position, int]]:
        """The positions and automaton states one step later."""


class _PlantLayers(_Layers):
    def __init__(self, solved: ListedPlant, question: Question) -> None:
        self.solved, self.goal = solved, solved.goal_game(question, textbook=True)
        self.possible: Numbering[Bdd] = Numbering([solved.spec.first_observations])
        super().__init__(solved, question, self.goal)
        if not self.adapts:  # the physics still bind where all runs of the automaton have ended
            self.roots.append(self.number(0, 0, 0))

    def place(self, position: Position) -> int:
        return self.possible(self.solved.spec.manager.any_of(self.solved.rounds[position].classes.values()))

    def next_pairs(self, rank: int, position: Position, state: int) -> Iterable[tuple[Position, int]]:
        for last, letters in self.solved.rounds[position].letters.items():
            for guard, _, later in self.automaton(rank).rows[state]:
                if (letters & guard).satisfiable():
                    yield self.solved.successors(last)[0], later

    def graph(self) -> LetterGraph:
        base, size = self.goal.rounds, self.first_number

        @functools.cache
        def transitions(node: int) -> list[Transition]:
            if node < size:
                return list(base.transitions(node))
            rank, place, state = self.triples[node - size]
            spec, possible = self.solved.spec, self.possible[place]
            row = self.automaton(rank).rows[state] if rank else [Edge(spec.manager.true, 0, 0)]
            moves = [
                Transition(letters, self.number(rank, self.possible(following), later), colour)
                for (letters, colour, later), following in edges_along(spec, row, possible)
            ]
            return moves + forbidden_moves(spec, self.solved.player, possible)

        return evolve(
            base,
            roots=self.roots,
            transitions=transitions,
            awaiting=lambda node: node < size and base.awaiting(node),
            spawns=lambda node: self.spawns.get(node, ()),
        )


class _ArenaLayers(ArenaView, _Layers):
    def __init__(self, solved: ListedArena, question: Question) -> None:
        self.solved, goal = solved, solved.goal_game(question, textbook=True)
        ArenaView.__init__(self, goal, TEXTBOOK.first_window)
        _Layers.__init__(self, solved, question, goal)

    def place(self, position: Position) -> int:
        return self.solved.vertex(position)

    def next_pairs(self, rank: int, position: Position, state: int) -> Iterable[tuple[Position, int]]:
        edges = self._reading(rank, self.place(position), state)
        return ((target, later) for target in self.solved.successors(position) for _, later in edges)

    def _reading(self, rank: int, vertex: int, state: int) -> list[tuple[int, int]]:
        """The colours and targets of the automaton's edges on a vertex's label."""
        if self.arena.letter[vertex] == SILENT:
            return [(0, state)]
        code = self.arena.alphabet.bits_of(int(self.arena.letter[vertex]))
        return [edge[1:] for edge in self.automaton(rank).rows[state] if bdd.holds(edge.guard, code)]

    def problem(self) -> Problem:
        base = super().problem() if self.adapts else Problem([], [])
        steps = list(base.steps)
        steps += [
            GuardedStep(node, start, 0, ALWAYS, KEEP, OVERRIDE) for node, row in self.spawns.items() for start in row
        ]
        own = self.arena.owned_by(self.solved.player)
        for rank, vertex, state in self.triples:
            spend(20)
            source, successors = self.number(rank, vertex, state), self.arena.successors(vertex)
            for colour, later in self._reading(rank, vertex, state):
                for successor in successors:
                    guard = successor if own[vertex] and len(successors) > 1 else ALWAYS
                    steps.append(
                        GuardedStep(source, self.number(rank, successor, later), vertex, guard, vertex, colour)
                    )
        return evolve(base, steps=steps, roots=self.roots, choices=choices_in(self.arena, steps))
