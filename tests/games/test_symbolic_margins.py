"""With many margins, each player's strategy comes from one game for all of them."""

import collections
import json
import math

import pytest
from support import generators, synthesize
from support.judging import failure
from support.margin_specs import SIGNALS

import bounded
from bounded.base.settings import SETTINGS
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.games.symbolic.emerson_lei import ErodingError
from bounded.games.symbolic.margins import Margins
from bounded.specs.question import ask


def random_rover(rng):
    """It spends charge on a short track. A slip is known before the move or only after it."""
    last, charge, slip = rng.randint(1, 2), rng.randint(4, 8), rng.choice(["slip", "slip'"])
    lines = [
        "inputs: slip, open",
        "outputs: move: -1..1",
        f"state: x: 0..{last} := 0, battery: 0..{charge} := {charge}",
        f"system: x + move in 0..{last} & (battery = 0 -> move = 0)",
        f"next: x := if {slip} then x else x + move",
        f"next: battery := if x = 0 then {charge} else battery - (move != 0)",
        "hard: G battery > 0",
        "assume: G !slip",
        f"guarantee: G F x = {last}",
    ]
    optional = [
        "assume: G F open\nguarantee: G F (x = 0 & open)",
        "assume: G F (open & move = 0)",
        "guarantee: G (slip -> move != 1)",
        "guarantee: G F x = 0",
        "prefer: move = 0",
    ]
    return bounded.loads("\n".join([*lines, *rng.sample(optional, rng.randint(1, 3))]), format="plant")


@pytest.mark.parametrize("goal", ["resilient", "dependable"])
def test_one_game_for_all_margins_gives_machines_and_certificates_that_hold(goal, monkeypatch):
    monkeypatch.setattr(Margins, "few", 0)
    tally = collections.Counter()
    for case in range(8):
        rng = generators.seeded(f"margins/{goal}/{case}")
        spec, prefixes = random_rover(rng) if case else bounded.loads(SIGNALS), rng.choice(["own", "all"])
        asked = ask(spec, goal, prefixes)
        listed, game = solve_explicitly(spec, "system", goal=asked.goal), solve_symbolically(spec, goal=asked.goal).game
        assert game.standing == (listed.initial_values[0], listed.initial_margins[0])
        result = synthesize(spec, engine="symbolic", goal=goal, prefixes=prefixes, certificate=True)
        assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds
        if result.exists:
            assert failure(listed, result.machine, asked) is None
            tally["many"] += len(game.ladder.margins) > 3
            tally["hints"] += game.has_hints
    assert tally["many"] >= 3
    assert tally["hints"] or goal == "resilient"


@pytest.mark.parametrize("goal", ["resilient", "dependable"])
def test_margins_that_are_solved_before_transient_give_the_same_regions(goal, monkeypatch):
    given_up = []
    monkeypatch.setattr(ErodingError, "__init__", lambda error: given_up.append(error))
    for case in range(10):
        spec = random_rover(generators.seeded(f"eroding/{goal}/{case}"))
        games = []
        for setbacks in (math.inf, -math.inf):
            monkeypatch.setattr(SETTINGS, "setbacks_before_margins", setbacks)
            games.append(solve_symbolically(spec, goal=ask(spec, goal).goal).game)
        usual, early = ([rung.region & game.ladder.scope for rung in game.ladder.rungs()] for game in games)
        assert games[0].product.manager.copies(early) == usual
        if case < 3:
            result = synthesize(spec, engine="symbolic", goal=goal, certificate=True)
            assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds
    assert len(given_up) >= 6
