"""The textbook encoding: one universal co-Büchi automaton per threshold, started wherever its value is seen."""

import functools
from collections.abc import Iterable

import numpy as np
from attrs import evolve

from bounded.automata.automaton import Automaton
from bounded.automata.buchi import co_buchi
from bounded.base import bdd
from bounded.base.numbering import Numbering
from bounded.games.explicit.goal_games import Task, build_task
from bounded.games.explicit.solution import Solution
from bounded.games.explicit.translation import threshold_automaton
from bounded.games.letter_graph import Way, WayGraph, ways_of_task
from bounded.runtime.effort import spend
from bounded.search.exact import Relaxation
from bounded.search.tuning import TEXTBOOK
from bounded.search.views.arena import ArenaView, choices_in
from bounded.search.views.plant import SignalView
from bounded.specs.arena import SILENT, Game
from bounded.specs.question import Question
from bounded.specs.spec import Spec
from encoders.problem import ALWAYS, KEEP, OVERRIDE, Problem, Step


def universal_automaton(spec: Spec, rank: int, player: str) -> Automaton:
    if spec.objective.automaton:
        return threshold_automaton(spec, rank, player)
    return co_buchi(spec.objective.threshold(rank, player), spec.alphabet)


def textbook_view(solution: Solution, question: Question) -> Relaxation:
    spec = solution.spec
    # Over signals a value can rise and fall within one round, where no automaton is started; so prune there.
    task = build_task(solution, question, prune=not isinstance(spec, Game))
    layers = _Layers(solution, question, evolve(task, colours=np.zeros_like(task.colours)))
    return (
        _ArenaLayers(layers) if isinstance(spec, Game) else SignalView(spec, solution.player, layers.ways(), TEXTBOOK)
    )


class _Layers:
    """Node numbers beyond the task's stand for a rank, a vertex (0 over signals) and an automaton state."""

    def __init__(self, solution: Solution, question: Question, task: Task) -> None:
        self.task, self.game, self.value = task, solution.game, solution.values.value.tolist()
        self.automaton = functools.cache(lambda rank: universal_automaton(solution.spec, rank, solution.player))
        self.triples: Numbering[tuple[int, int, int]] = Numbering()
        self.adapts = question.goal.adapts
        self.spawns: dict[int, list[int]] = {}
        self.roots = list(task.roots) if self.adapts else []
        for rank in sorted(set(self.value) - {0}) if self.adapts else ():
            for node, state in self._pairs(rank):
                if self.value[node] == rank:
                    self.spawns.setdefault(node, []).append(self.number(rank, int(self.game.place[node]), state))
        for root in self.game.roots.tolist() if not self.adapts else ():
            if rank := self.value[root] if question.at_least is None else question.at_least:
                self.roots.append(self.number(rank, int(self.game.place[root]), 0))

    def number(self, rank: int, place: int, state: int) -> int:
        return self.task.graph.size + self.triples((rank, place, state))

    def reading(self, rank: int, vertex: int, state: int) -> list[tuple[int, int]]:
        """The colours and targets of the automaton's edges on a vertex's label."""
        arena = self.game.spec
        assert isinstance(arena, Game)
        if arena.letter[vertex] == SILENT:
            return [(0, state)]
        code = arena.alphabet.bits_of(int(arena.letter[vertex]))
        return [edge[1:] for edge in self.automaton(rank).rows[state] if bdd.holds(edge.guard, code)]

    def _pairs(self, rank: int) -> Iterable[tuple[int, int]]:
        """Each node with each automaton state that some prefix ending there reaches."""
        game = self.game
        pairs = Numbering((root, 0) for root in game.roots.tolist())
        for node, state in pairs:
            spend(20)
            if isinstance(game.spec, Game):
                laters = self.reading(rank, int(game.place[node]), state)
                steps = [(target, later) for target in game.graph.successors(node) for _, later in laters]
            else:
                letters, edges = game.rounds[node].letters.items(), self.automaton(rank).rows[state]
                steps = [
                    (game.graph.successors(x)[0], e.target)
                    for x, g in letters
                    for e in edges
                    if g & e.guard != bdd.FALSE
                ]
            for step in steps:
                pairs(step)
        return pairs

    def ways(self) -> WayGraph:
        base, size = ways_of_task(self.task), self.task.graph.size

        @functools.cache
        def ways(node: int) -> list[Way]:
            if node < size:
                return list(base.ways(node))
            rank, _, state = self.triples[node - size]
            return [
                Way(guard, self.number(rank, 0, to), colour) for guard, colour, to in self.automaton(rank).rows[state]
            ]

        def hoping(node: int) -> bool:
            return node < size and base.hoping(node)

        return evolve(base, roots=self.roots, ways=ways, hoping=hoping, spawns=lambda node: self.spawns.get(node, ()))


class _ArenaLayers(ArenaView):
    def __init__(self, layers: _Layers) -> None:
        super().__init__(layers.task, TEXTBOOK.first_window)
        self.layers = layers

    def problem(self) -> Problem:
        layers, arena = self.layers, self.arena
        base = super().problem() if layers.adapts else Problem([], [])
        steps = list(base.steps)
        steps += [
            Step(node, start, 0, ALWAYS, KEEP, OVERRIDE) for node, starts in layers.spawns.items() for start in starts
        ]
        own = arena.owned_by(layers.game.player)
        for rank, vertex, state in layers.triples:
            spend(20)
            source, successors = layers.number(rank, vertex, state), arena.successors(vertex)
            for colour, later in layers.reading(rank, vertex, state):
                for successor in successors:
                    guard = successor if own[vertex] and len(successors) > 1 else ALWAYS
                    steps.append(Step(source, layers.number(rank, successor, later), vertex, guard, vertex, colour))
        return evolve(base, steps=steps, roots=layers.roots, choices=choices_in(arena, steps))
