"""A game's task as a problem for the encoders, cut down to a window around the initial vertices.

Nothing is asked of the machine outside the window, so a refutation inside it is a refutation.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from attrs import evolve

from bounded.games.explicit.goal_games import Task
from bounded.machines.machine import UNSET, GameMachine
from bounded.runtime.effort import spend
from bounded.search.exact import Candidate
from bounded.specs.arena import Game
from encoders.problem import ALWAYS, DONE, OVERRIDE, Problem, Step

_GROWTH = 4


def choices_in(game: Game, steps: Iterable[Step]) -> dict[int, list[int]]:
    return {key: game.successors(key) for key in dict.fromkeys(step.move_key for step in steps if step.guard != ALWAYS)}


class ArenaView:
    def __init__(self, task: Task, window: int) -> None:
        assert isinstance(task.game.spec, Game)
        self.task, self.window, self.arena = task, window, task.game.spec

    def problem(self) -> Problem:
        task, game = self.task, self.task.game
        if self.window * 2 > len(task.order):
            self.window = len(task.order)
        nodes = task.order[: self.window]
        still_hoping = np.append(task.graph.mask(nodes) & task.hoping, False)
        steps: list[Step] = []
        hopes: dict[int, list[Step]] = {}
        for node in nodes.tolist():
            plain = node % game.graph.size
            vertex, colour, successors = int(game.place[plain]), int(task.colours[node]), game.graph.successors(plain)
            chooses = game.mine[plain] and len(successors) > 1
            guards = self.arena.successors(vertex) if chooses else [ALWAYS] * len(successors)
            spend(8 + 3 * len(successors))
            ways = [
                Step(node, to, vertex, guard, vertex, colour) for to, guard in zip(task.graph.successors(node), guards)
            ]
            steps += ways
            if task.overridable and chooses and node == plain:
                steps += [Step(node, successor, vertex, ALWAYS, vertex, OVERRIDE) for successor in successors]
            if task.hoping[node]:
                hopeful = (way for way, hope in zip(ways, task.hope_edges[task.graph.offsets[node] :]) if hope)
                hopes[node] = [way if still_hoping[way.target] else way._replace(target=DONE) for way in hopeful]
        problem = Problem(steps, task.roots, choices_in(self.arena, steps), hopes=hopes)
        if task.hopeful_roots is None:
            return problem
        return evolve(problem, hopeful_roots=[root for root in task.hopeful_roots if root in hopes])

    def loosen(self) -> bool:
        return False

    def complete(self, candidate: Candidate) -> GameMachine | None:
        if self.window < len(self.task.order):
            self.window *= _GROWTH
            return None
        update, move = np.full((2, len(candidate.seen), self.arena.size), UNSET, dtype=np.int32)
        for vertex, laters in candidate.update.items():
            update[:, vertex] = laters
        for (vertex, successor), chosen in candidate.moves.items():
            move[chosen, vertex] = successor
        first = self.arena.targets[self.arena.offsets[:-1]]
        return GameMachine(self.arena, self.task.game.player, update, np.where(move == UNSET, first, move))

    def describe(self) -> dict[str, Any]:
        return {}
