"""Machines of one state for arenas, where the other techniques are switched off."""

from models import robot
from support import COLUMNS, generators, question
from support.brute_force import answer, only

import bounded
from bounded.games.solving import solve_explicitly
from bounded.search.restricted import RestrictedArena
from bounded.search.techniques.routes import places_of
from bounded.specs.question import ask


def test_routes_that_do_not_cross_need_one_state():
    spec = robot(6)
    places = places_of(RestrictedArena(solve_explicitly(spec, "system").goal_game(ask(spec))))
    assert len(set(places.tolist())) == 36
    assert answer(spec, ask(spec), tuning=only("routes", "probing")).states == 1


def test_routes_give_only_machines_that_exist():
    rng, found, needing_memory = generators.seeded(0), 0, 0
    for _ in range(60):
        spec = bounded.loads(generators.game(rng, rng.randint(4, 12)))
        asked = ask(spec, **question(rng.choice(COLUMNS)))
        least, routed = (answer(spec, asked, tuning=only(name), max_states=1).states for name in ("exact", "routes"))
        assert routed in (None, least)
        found, needing_memory = found + (routed == 1), needing_memory + (least is None)
    assert found > 0.8 * (60 - needing_memory)
    assert needing_memory
