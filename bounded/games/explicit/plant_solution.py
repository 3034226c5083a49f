"""The solved game of a plant."""

from collections.abc import Mapping, Sequence
from typing import cast

from attrs import asdict

from bounded.base import bdd
from bounded.base.kernels import Array
from bounded.games.explicit.extended import ExtendedGame
from bounded.games.explicit.goal_games import by_rounds, goal_game_of
from bounded.games.explicit.plant_machine import plant_machine
from bounded.games.explicit.plant_product import LETTER, REPLY, ROUND, PlantProduct
from bounded.games.explicit.policies import Policy
from bounded.games.explicit.solution import Solution
from bounded.games.goal_game import PlantGoal
from bounded.games.solved import Position, Round, SolvedPlant
from bounded.machines.diagram import DiagramMachine
from bounded.specs.plant import Plant
from bounded.specs.question import Question


class PlantSolution(Solution, SolvedPlant):
    kind = PlantProduct
    spec: Plant

    @property
    def rounds(self) -> Mapping[Position, Round]:
        return cast(PlantProduct, self.game).rounds

    def vertex_name(self, position: Position) -> None:
        return None

    def after(self, steps: Sequence[frozenset[int]]) -> Position:
        (position,) = self.starts
        for letter in steps:
            last = next(last for last, guard in self.rounds[position].letters.items() if bdd.holds(guard, letter))
            (position,) = self.successors(last)
        return position

    def starts_a_step(self, position: Position) -> bool:
        return bool(self.game.place[position] == ROUND)

    def tell(self, path: Sequence[Position], start: int = 0) -> tuple[str, ...]:
        """A step is told where it ends; one that is still open at the end, with the first mover's signals."""
        steps, place = [], self.game.place
        for index in range(start, len(path)):
            if place[path[index]] == LETTER:
                round_ = self.rounds[path[index - 2]]
                letters = round_.classes[path[index - 1]] & round_.letters[path[index]]
                steps.append(self.spec.show_letter(bdd.least_model(letters)))
        if len(path) > start and place[path[-1]] == REPLY:
            letters = self.rounds[path[-2]].classes[path[-1]]
            steps.append(self.spec.show_letter(bdd.least_model(letters)) + " (first half of a step)")
        return tuple(steps)

    def bad_moves(self, most: int | None) -> tuple[list[list[Position]], int]:
        sources, targets = self.values.bad_moves
        moves = zip(sources[:most].tolist(), targets[:most].tolist())
        return [[*self.path_to(source), target] for source, target in moves], len(sources)

    def goal_game(self, question: Question, prune: bool = True) -> PlantGoal:
        goal = goal_game_of(self.values, lambda: self.summaries, question, prune)
        return PlantGoal(**asdict(goal, recurse=False), rounds=by_rounds(goal, cast(PlantProduct, self.game)))

    def _machine_of(
        self, game: ExtendedGame, policy: Policy, player: str, overridable: bool, roots: Array
    ) -> DiagramMachine:
        return plant_machine(cast(PlantProduct, game), self.spec, policy, player, overridable)
