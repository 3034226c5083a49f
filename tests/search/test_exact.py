"""Deciding one size exactly."""

import pytest
from support import game_text

import bounded
from bounded.games.solving import solve_explicitly
from bounded.search.sat.arena_view import ArenaView
from bounded.search.sat.one_size import Refuted, decide
from bounded.search.sat.plant_view import PlantView
from bounded.search.tuning import Tuning
from bounded.specs.question import ask
from solver_backends import open_solver


@pytest.mark.parametrize("text", [game_text("tour-3"), "formula: G ((a & b & c & d) <-> X o)\ninputs: a, b, c, d\n"])
def test_one_solver_serves_all_refinements(text):
    spec, opened, problems = bounded.loads(text), [], []
    goal, tuning = solve_explicitly(spec, "system").goal_game(ask(spec, prefixes="own")), Tuning(first_window=1)
    view = ArenaView(goal, 1) if spec.vertices else PlantView(spec, "system", goal.rounds, tuning)
    genuine = view.problem
    view.problem = lambda: problems.append(genuine()) or problems[-1]
    outcome = decide(view, 2, lambda: opened.append(open_solver()) or opened[-1], tuning)
    assert isinstance(outcome, Refuted) == bool(spec.vertices)
    assert len(problems) > len(opened) == 1
