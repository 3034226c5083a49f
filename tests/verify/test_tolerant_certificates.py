"""No certificate proves a false value, margin or size under the logic `tolerant`."""

import copy
import functools
import json

import pytest
from support import cases, game_text, generators, synthesize
from support.forgery import degenerate
from support.margin_specs import SIGNALS

import bounded
from bounded.specs.digest import digest

SUBJECTS = {"game": game_text("spares"), "signals": SIGNALS}


@functools.cache
def _certified(text, goal):
    spec = bounded.loads(text)
    return spec, json.dumps(synthesize(spec, goal=goal, certificate=True).certificate)


def certified(text, goal="resilient"):
    spec, data = _certified(text, goal)
    return spec, json.loads(data)


def restated(certificate, key, entry):
    claim = certificate["claim"]
    return {**certificate, "claim": {**claim, key: dict.fromkeys(claim[key], entry)}}


@pytest.mark.parametrize("text", SUBJECTS.values(), ids=SUBJECTS)
def test_the_value_and_the_margin_cannot_be_restated(text):
    spec, certificate = certified(text)
    assert bounded.check(spec, certificate).claim.endswith("the value is nominal, with the margin 2")
    for value in ("fails", "transient", "intermittent", "1111"):
        assert "the value is another" in bounded.check(spec, restated(certificate, "value", value)).reason
    for margin in (None, -1, 0, 1, 3, "unbounded", "2"):
        assert "the margin is another" in bounded.check(spec, restated(certificate, "margin", margin)).reason


@pytest.mark.parametrize("text", SUBJECTS.values(), ids=SUBJECTS)
def test_no_margin_in_the_witness_can_change(text):
    spec, certificate = certified(text)
    margins, rng = certificate["faults"]["margin"], generators.seeded("margins")
    finite = [node for node, margin in enumerate(margins) if -1 <= margin <= 2]
    alike = ([node for node in finite if margins[node] >= least] for least in (-1, 0, 1, 2))
    for nodes in (*alike, *([node] for node in rng.sample(finite, min(len(finite), 12)))):
        for shift in (-1, 1):
            forged = copy.deepcopy(certificate)
            for node in nodes:
                forged["faults"]["margin"][node] += shift
            forged["claim"]["margin"] = None  # so that only the witness can be at fault
            assert "margin" in bounded.check(spec, forged).reason


@pytest.mark.parametrize("text", SUBJECTS.values(), ids=SUBJECTS)
def test_no_fault_can_be_hidden_or_made_up(text):
    spec, certificate = certified(text)
    for edge in (edge for row in certificate["faults"]["automaton"] for edge in row):
        edge[1] ^= 1
        assert "the automaton of the faults is wrong" in bounded.check(spec, certificate).reason
        edge[1] ^= 1
    del certificate["faults"]
    assert not bounded.check(spec, certificate).holds


def test_the_faults_of_another_assumption_do_not_count():
    """Both assumptions mean the same, but only the first is an invariant."""
    _, certificate = certified(SUBJECTS["game"])
    other = bounded.loads(SUBJECTS["game"].replace("G !knock", "G G !knock"))
    assert "faults is wrong" in bounded.check(other, {**certificate, "digest": digest(other)}).reason


@pytest.mark.parametrize("text", SUBJECTS.values(), ids=SUBJECTS)
def test_damage_proves_no_other_margin(text):
    (spec, certificate), rng = certified(text), generators.seeded("damage")
    for _ in range(60):
        forged = restated(certificate, "margin", rng.choice([None, 0, 1, 3, "unbounded"]))
        for part in rng.choices(["faults", "faults", "thresholds", "nodes"], k=rng.randint(1, 2)):
            forged[part] = degenerate(rng, forged[part])
        assert not bounded.check(spec, forged).holds


def test_resilient_and_adaptive_cannot_stand_in_for_each_other():
    answered = [case for case in cases("tolerant") if "resilient/all" in case["least"]]
    costly = [case for case in answered if case["least"]["resilient/all"] > case["least"]["adaptive/all"]]
    assert costly
    for case in costly:
        for proved, claimed in (("adaptive", "resilient"), ("resilient", "adaptive")):
            spec, certificate = certified(case["game"], proved)
            certificate["claim"]["goal"] = claimed
            assert not bounded.check(spec, certificate).holds
