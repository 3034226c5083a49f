"""Which path answers."""

import time

import pytest
from support import EXAMPLES

import bounded
from bounded.games.solving import Positions, monitor_if_easy, solve

COUNTER = """logic: rltl
inputs: tick
outputs: reset
state: n: 0..2999 := 0
next: n := if reset then 0 else min(n + 1 + tick * n, 2999)
guarantee: G (tick | n = 0)
"""


def test_a_plant_is_listed_beyond_the_size_that_surely_can_be():
    plant = bounded.loads(COUNTER, format="plant")
    assert not plant.is_surely_listable
    analysis = bounded.analyze(plant)
    assert (analysis.stopped, analysis.strong_exists) == (None, {"all": True, "own": True})


def test_only_a_caller_that_wants_positions_waits_for_them():
    plant = bounded.loads(COUNTER, format="plant")
    assert solve(plant).listed is None
    assert solve(plant, positions=Positions.WELCOME).listed is None
    assert solve(plant, positions=Positions.WANTED, deadline=time.monotonic() + 600).listed
    larger = bounded.loads(COUNTER.replace("2999", "19999"), format="plant")
    assert solve(larger, positions=Positions.WANTED, deadline=time.monotonic()).listed is None


@pytest.mark.parametrize("engine", ["explicit", "symbolic"])
def test_both_paths_answer_one_interface(engine):
    game = solve(bounded.load(EXAMPLES / "press.plant"), engine=engine)
    names = game.spec.objective.rank_names()
    assert (game.listed is not None) == (engine == "explicit")
    assert [names[rank] for rank in game.initial_values] == ["transient"]
    assert game.standing_after([]) == (*game.initial_values, *game.initial_margins)
    assert monitor_if_easy(game).first_value == game.initial_values[0]
