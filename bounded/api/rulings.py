"""Puts several questions about one machine to the judge, and solves a game once one of them needs it."""

import math
from functools import partial

from attrs import evolve

from bounded.explain.grades import Grade, Grader
from bounded.games.model_checking import model_checker
from bounded.games.solved import SolvedGame
from bounded.games.solving import AUTO, SYMBOLIC, Positions, may_be_listed, solve, solve_explicitly
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.specs.arena import Arena
from bounded.specs.margins import BELOW_NOMINAL
from bounded.specs.objective import FAILS
from bounded.specs.question import ADAPTIVE, Goal, Question, goals_for
from bounded.specs.watched import has_own_game
from bounded.verify.judge import Judge, Ruling

_FOR_A_GAME, _FOR_A_RULING = 6_000_000, 5_000_000  # effort for a goal that was not asked about


class Rulings:
    def __init__(self, machine: Machine) -> None:
        self._machine, self._checker = machine, model_checker(machine.spec, machine.player)
        self._games: dict[bool, SolvedGame] = {}  # by whether it is a goal's own
        self._rulings: dict[Question, Ruling] = {}

    def on(self, question: Question) -> Ruling:
        """Only the explicit path knows all goals, so it has the last word, whatever that costs."""
        machine, goal = self._machine, question.goal
        if self._ruling(question).holds is None and machine.is_listed and may_be_listed(machine.spec):
            self._games[has_own_game(machine.spec, goal)] = solve_explicitly(machine.spec, machine.player, goal=goal)
            del self._rulings[question]
        return self._ruling(question)

    def on_all_goals(self, question: Question, grade: Grade) -> dict[str, bool | None] | None:
        """None for a goal, or in place of them all, where the game is too hard to solve for that alone."""
        machine = self._machine
        others = [evolve(question, goal=goal, at_least=None) for goal in goals_for(machine.spec, machine.player)]
        meets: dict[str, bool | None] = dict.fromkeys(other.goal.name for other in others)
        too_hard, is_top = set(), min(grade.enforces) == machine.spec.objective.top
        for other in reversed(others):  # a machine that meets a goal meets the weaker ones
            met = (asked for asked, ruling in self._rulings.items() if ruling.holds and asked.at_least is None)
            kind = has_own_game(machine.spec, other.goal)
            is_known = any(asked.goal.implies(other.goal) for asked in met)
            if is_known or (is_top and other.is_met_by_top_rank(machine.spec)) or self._judged(other, None).holds:
                meets[other.goal.name] = True
            elif kind not in too_hard and (game := effort.if_affordable(_FOR_A_GAME, partial(self._game, other.goal))):
                ruling = effort.if_affordable(math.inf if game.listed else _FOR_A_RULING, partial(self._ruling, other))
                meets[other.goal.name] = ruling.holds if ruling else None
            else:
                too_hard.add(kind)
        return meets if any(holds is not None for holds in meets.values()) else None

    def summaries(self, question: Question, grade: Grade) -> list[int] | None:
        """The machine's own, by initial vertex. Only an adaptive one has any. Unless the goal asks about them, they
        are left out where the game is too hard to solve for that alone."""
        machine, top = self._machine, self._machine.spec.objective.top
        if min(grade.enforces) == top:
            return [1 << top] * len(grade.enforces)
        adapting = Question(ADAPTIVE, "own", machine.player)

        def own() -> list[int] | None:
            is_adaptive = self._ruling(adapting).holds
            return self._game(ADAPTIVE).checked(adapting).own_summaries(machine) if is_adaptive else None

        if question.goal.needs_summaries or isinstance(machine.spec, Arena):
            return own()
        return effort.if_affordable(_FOR_A_GAME + _FOR_A_RULING, own)

    def grade(self, question: Question) -> Grade:
        """By the standard of the question's goal."""
        machine, grader, goal = self._machine, Grader(self._checker), question.goal
        if not has_own_game(machine.spec, goal):
            return grader.grade(machine, goal=goal)
        if self.on(question).holds:
            game = self._game(goal)
            return grader.grade(machine, game.initial_values, game.initial_margins, goal, game.conduct())
        grade = grader.grade(machine)
        if not grade.spoils:
            return grade
        fails = machine.spec.objective.rank_of(FAILS)  # what it wins by spoiling does not count here
        margins = grade.margins and (BELOW_NOMINAL,) * len(grade.margins)
        return evolve(grade, enforces=tuple(min(rank, fails) for rank in grade.enforces), margins=margins)

    def _ruling(self, question: Question) -> Ruling:
        if question not in self._rulings:
            game = None if question.fixed_rank is not None else self._game(question.goal)
            self._rulings[question] = self._judged(question, game)
        return self._rulings[question]

    def _judged(self, question: Question, game: SolvedGame | None) -> Ruling:
        return Judge(self._checker, question, game.checked(question) if game else None).ruling(self._machine)

    def _game(self, goal: Goal) -> SolvedGame:
        machine, kind = self._machine, has_own_game(self._machine.spec, goal)
        if kind not in self._games:
            engine = AUTO if machine.is_listed else SYMBOLIC
            self._games[kind] = game = solve(
                machine.spec, machine.player, goal=goal, positions=Positions.WELCOME, for_judge=True, engine=engine
            )
            game.advise(self._checker)
        return self._games[kind]
