"""An arena's goal game as a problem for the encoders, cut down to a window around the initial vertices.

Nothing is asked of the machine outside the window, so a refutation inside it is a refutation.
"""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from attrs import evolve

from bounded.games.goal_game import ArenaGoal
from bounded.machines.table import UNSET, TableMachine
from bounded.runtime.effort import spend
from bounded.search.sat.one_size import Candidate
from bounded.specs.arena import Arena
from encoders.problem import ALWAYS, DONE, OVERRIDE, GuardedStep, Problem

_GROWTH = 4


def choices_in(game: Arena, steps: Iterable[GuardedStep]) -> dict[int, list[int]]:
    return {key: game.successors(key) for key in dict.fromkeys(step.move_key for step in steps if step.guard != ALWAYS)}


class ArenaView:
    def __init__(self, goal: ArenaGoal, window: int) -> None:
        self.goal, self.window, self.arena = goal, window, goal.arena

    def problem(self) -> Problem:
        goal = self.goal
        if self.window * 2 > len(goal.order):
            self.window = len(goal.order)
        nodes = goal.order[: self.window]
        still_awaiting = np.append(goal.graph.mask(nodes) & goal.awaiting, False)
        steps: list[GuardedStep] = []
        weak_steps: dict[int, list[GuardedStep]] = {}
        for node in nodes.tolist():
            vertex, colour, successors = int(goal.place[node]), int(goal.colours[node]), goal.graph.successors(node)
            chooses = goal.mine[node] and len(successors) > 1
            guards = self.arena.successors(vertex) if chooses else [ALWAYS] * len(successors)
            spend(8 + 3 * len(successors))
            leaving = [GuardedStep(node, to, vertex, guard, vertex, colour) for to, guard in zip(successors, guards)]
            steps += leaving
            if goal.overridable and chooses and node < goal.plain.size:
                steps += [GuardedStep(node, to, vertex, ALWAYS, vertex, OVERRIDE) for to in goal.plain.successors(node)]
            if goal.awaiting[node]:
                weak: Iterable[GuardedStep] = itertools.compress(leaving, goal.weak_edges[goal.graph.offsets[node] :])
                if goal.weak_cycles:
                    weak = (step._replace(colour=int(goal.weak_colours[step.source])) for step in weak)
                weak_steps[node] = [
                    step if still_awaiting[step.target] else step._replace(target=DONE) for step in weak
                ]
        problem = Problem(steps, goal.roots, choices_in(self.arena, steps), weak_steps=weak_steps, continues=True)
        if goal.weak_roots is None:
            return evolve(problem, weak_cycles=goal.weak_cycles)
        return evolve(problem, weak_roots=[root for root in goal.weak_roots if root in weak_steps])

    def loosen(self) -> bool:
        return False

    def complete(self, candidate: Candidate) -> TableMachine | None:
        if self.window < len(self.goal.order):
            self.window *= _GROWTH
            return None
        update, move = np.full((2, len(candidate.seen), self.arena.size), UNSET, dtype=np.int32)
        for vertex, laters in candidate.update.items():
            update[:, vertex] = laters
        for (vertex, successor), chosen in candidate.moves.items():
            move[chosen, vertex] = successor
        first = self.arena.targets[self.arena.offsets[:-1]]
        return TableMachine(self.arena, self.goal.player, update, np.where(move == UNSET, first, move))

    def describe(self) -> dict[str, Any]:
        return {}
