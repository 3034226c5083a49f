"""Long counters must not mean long searches for the errors of a model."""

import pytest
from support import generators
from support.plant_interpreter import plant_text
from support.random_plants import lively_plant

import bounded
from bounded.formats.plant.squaring import reachable_by_squaring
from bounded.runtime import effort

TWINS = """
inputs: a
outputs: g
state: t: 0..{last} := 0, u: 0..{room} := 0
next: t := if g | t = {last} then 0 else t + 1, u := if g | t = {last} then 0 else u + 1
guarantee: G F g
"""


def test_squaring_reaches_what_single_steps_reach():
    texts = [plant_text(lively_plant(generators.seeded(f"squaring/{case}")).plant) for case in range(25)]
    models = [bounded.loads(text, format="plant").model for text in (*texts, TWINS.format(last=500, room=501))]
    found = [(reachable_by_squaring(model.dynamics), model.dynamics.reachable()) for model in models]
    assert all(ours is None or ours == stepwise for ours, stepwise in found)
    assert sum(ours is not None for ours, _ in found) > 20 and found[-1][0] is not None


def test_a_counter_that_another_keeps_in_range_is_not_walked():
    assert effort.within(500_000, lambda: bounded.loads(TWINS.format(last=10**7, room=10**7 + 1), format="plant"))


def test_an_error_behind_a_long_count_is_still_found():
    with pytest.raises(bounded.InputError, match="the next value of 'u' is 700"):
        bounded.loads(TWINS.format(last=700, room=699), format="plant")
