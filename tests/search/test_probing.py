"""An observation that needs k different moves needs k states."""

import collections
import json

import pytest
from support import EXAMPLES, generators
from support.brute_force import answer, only
from support.random_specs import random_plant, random_signals

import bounded
from bounded.specs.question import ask, goals_for

ALONE = only("probing", effort_until_hard=0)
COURIER = EXAMPLES / "courier.plant"
DUTIES = ["G F (q & r)", "G F (q & !r)", "G F (!q & r)", "G (p -> F !q)", "G F p -> G F (p & !r)", "G (p <-> X q)"]


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_a_hub_with_twelve_spokes_needs_twelve_states(prefixes):
    spec = bounded.load(COURIER, params={"K": 12})
    assert answer(spec, ask(spec, prefixes=prefixes), tuning=ALONE, max_states=11).lower_bound == 12


def test_the_whole_search_settles_the_courier():
    result = bounded.synthesize(bounded.load(COURIER, params={"K": 7}), jobs=1)
    assert (result.status, result.states) == ("minimal", 7)


def random_spec(rng, kind):
    if kind == "games":
        return bounded.loads(generators.game(rng, rng.randint(4, 8)))
    if kind == "plants":
        return bounded.loads(random_plant(rng), format="plant", logic=rng.choice(["tolerant", "rltl"]))
    if rng.random() < 0.3:
        return bounded.loads(random_signals(rng))
    text = "inputs: p\noutputs: q, r\n" + "".join(f"guarantee: {duty}\n" for duty in rng.sample(DUTIES, 3))
    return bounded.loads(text, logic=rng.choice(["rltl", "tolerant"]), semantics=rng.choice(["mealy", "moore"]))


@pytest.mark.parametrize("kind", ["signals", "plants", "games"])
def test_no_bound_exceeds_the_least_size(kind):
    rng, bounds = generators.seeded(f"probing/{kind}"), collections.Counter()
    for _ in range(150 if kind == "games" else 40):
        spec = random_spec(rng, kind)
        player = rng.choice(["system"] * 3 + ["environment"])
        asked = ask(spec, rng.choice(goals_for(spec, player)).name, rng.choice(["own", "all"]), player)
        probed = answer(spec, asked, tuning=only("probing", "explicit", effort_until_hard=0), certify=True)
        if probed and probed.exists and (bound := probed.lower_bound) > 1:
            exact = answer(spec, asked, tuning=only("exact"), max_states=bound - 1)
            assert exact.states is None
            assert bounded.check(spec, json.loads(json.dumps(probed.certificate))).holds
            bounds[bound] += 1
    assert bounds[2] and (bounds[3] or kind != "signals")
