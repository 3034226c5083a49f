"""The solved game of a plant."""

import functools
from collections.abc import Mapping, Sequence

from attrs import asdict, evolve

from bounded.base.kernels import Array
from bounded.bdd import operations as bdd
from bounded.games.explicit.goal_games import by_rounds
from bounded.games.explicit.plant_machine import plant_machine
from bounded.games.explicit.plant_product import LETTER, REPLY, ROUND, PlantProduct
from bounded.games.explicit.policies import Policy
from bounded.games.explicit.solution import Solution
from bounded.games.goal_game import PlantGoal
from bounded.games.letter_graph import Transition, forbidden_moves
from bounded.games.listed import ListedPlant, Position, Round
from bounded.logic.bounds import TooLongError
from bounded.machines.diagram import DiagramMachine
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.question import Question


class PlantSolution(Solution, ListedPlant):
    kind = PlantProduct
    spec: BooleanPlant
    game: PlantProduct

    def _require_plain_violations(self) -> None:
        from bounded.product.counters import counts_lapses

        if counts_lapses(self.spec):
            raise TooLongError("under the goal 'dependable', a guarantee of so many steps needs the symbolic engine")

    @property
    def rounds(self) -> Mapping[Position, Round]:
        return self.game.rounds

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

    def letters(self, path: Sequence[Position]) -> list[frozenset[int] | None]:
        found: list[frozenset[int] | None] = [None] * len(path)
        for index, position in enumerate(path):
            if self.game.place[position] == LETTER:
                round_ = self.rounds[path[index - 2]]
                found[index] = bdd.least_model(round_.classes[path[index - 1]] & round_.letters[position])
        return found

    def tell(self, path: Sequence[Position], start: int = 0) -> tuple[str, ...]:
        """A step is told where it ends; one that is still open at the end, with the first mover's signals."""
        place = self.game.place
        steps = [self.spec.show_letter(letter) for letter in self.letters(path)[start:] if letter is not None]
        if len(path) > start and place[path[-1]] == REPLY:
            letters = self.rounds[path[-2]].classes[path[-1]]
            steps.append(self.spec.show_first_half(bdd.least_model(letters)) + " (first half of a step)")
        return tuple(steps)

    def bad_moves(self, most: int | None) -> tuple[list[list[Position]], int]:
        sources, targets = self.values.bad_moves
        moves = zip(sources[:most].tolist(), targets[:most].tolist())
        return [[*self.path_to(source), target] for source, target in moves], len(sources)

    def goal_game(self, question: Question, textbook: bool = False, binding: bool = False) -> PlantGoal:
        """A value can rise and fall within one round, where the textbook starts no automaton; so always prune."""
        goal = self._goal_game(question, textbook, prune=True, binding=binding)
        game = self.game
        rounds = by_rounds(goal, game)

        @functools.cache
        def transitions(node: int) -> list[Transition]:
            return [
                *rounds.transitions(node),
                *forbidden_moves(self.spec, self.player, game.possible[node % self.size]),
            ]

        return PlantGoal(**asdict(goal, recurse=False), rounds=evolve(rounds, transitions=transitions))

    def _machine_of(
        self, game: PlantProduct, policy: Policy, player: str, overridable: bool, roots: Array
    ) -> DiagramMachine:
        return plant_machine(game, self.spec, policy, player, overridable)
