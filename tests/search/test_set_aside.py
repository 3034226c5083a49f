"""Machines for plants with a preference that does not fit."""

import itertools

import pytest
from support import synthesize
from support.generators import seeded

import bounded
from bounded.games.solving import solve_symbolically
from bounded.runtime import effort
from bounded.specs.question import DEPENDABLE, ask

CHARGER = """const: FULL := 6
inputs: plugged[2], brownout
outputs: on[2]
state: charge[2]: 0..FULL := 0
next: charge[i] := if !plugged[i] then 0 else min(FULL, charge[i] + on[i]) for i in 0..1
hard: G sum(on) <= 2 - brownout, G (on[i] -> plugged[i] & charge[i] < FULL) for i in 0..1
assume: G !brownout, G (plugged[i] & charge[i] < FULL -> plugged[i]') for i in 0..1
guarantee: G (plugged[i] -> F charge[i] = FULL) for i in 0..1
prefer: on[i] = prev(on[i]) for i in 0..1
"""
PUMPS = "inputs: a, b\noutputs: p, q\nhard: G !(p & q)\nprefer: !p, !q\nguarantee: G (a -> F p)\n"


@pytest.fixture(scope="module")
def charger():
    return effort.within(40_000_000, lambda: synthesize(bounded.loads(CHARGER, format="plant")))


def test_few_switches_beside_two_requests_take_two_states(charger):
    assert (charger.status, charger.lower_bound, charger.states, len(charger.set_aside)) == ("found", 1, 2, 2)
    assert charger.rules <= 14


def test_that_machine_switches_each_car_on_once(charger):
    rng, charge, plugged, rows = seeded("charger"), [0, 0], [False, False], []
    for _ in range(600):
        on = charger.machine.step({"plugged": plugged, "brownout": False, "charge": charge}).outputs["on"]
        rows.append(list(zip(on, charge)))
        charge = [level + is_on if is_in else 0 for level, is_on, is_in in zip(charge, on, plugged)]
        plugged = [(is_in and level < 6) or rng.random() < 0.5 for level, is_in in zip(charge, plugged)]
    for car in zip(*rows):
        stops = [level for (was_on, _), (is_on, level) in itertools.pairwise(car) if was_on and not is_on]
        assert len(stops) > 20 and set(stops) == {6}


@pytest.mark.parametrize(
    ("goal", "has_turns"),
    [("G (b -> F q)", False), ("G F q", True), ("G (!q -> F q)", True), ("G (prev(!q) -> F q)", True)],
)
def test_only_goals_that_the_environment_triggers_may_come_in_any_order(goal, has_turns):
    spec = bounded.loads(f"{PUMPS}guarantee: {goal}", format="plant")
    guide = solve_symbolically(spec, goal=DEPENDABLE).checked_regions(ask(spec, "dependable")).guide
    assert (len(guide.plays) > 1) == has_turns
