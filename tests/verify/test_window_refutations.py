"""Refutations on windows of a symbolic game prove the true bounds, and no others."""

import collections
import copy
import functools
import itertools
import json

import pytest
from support import EXAMPLES, ROOT, generators
from support.brute_force import answer, only
from support.clauses import satisfiable
from support.forgery import claiming, degenerate
from support.random_specs import random_plant

import bounded
from bounded.base.numbering import Numbering
from bounded.specs.question import ask, goals_for
from bounded.verify.certificate import in_order
from bounded.verify.rules.pumping import has_periodic_choice
from bounded.verify.rules.refutation import rules_on
from bounded.verify.rules.window import WindowDemands, WindowRules
from bounded.verify.symbolic.certificate import SymbolicEvidence
from bounded.verify.witness import Rejected

WINDOWS = only("symbolic", "windows")
TURNS = """logic: rltl
inputs: a
outputs: go: 0..2
state: lost := false
next: lost := lost | a & go = 2
guarantee: G !lost & G F go = 0 & G F go = 1
"""
# One state could meet the guarantee only by blocking the assumption.
PUSHER = """inputs: clear
outputs: go: 0..2
state: on := true
next: on := on
assume: G F (clear & go = 1 & X go = 2)
guarantee: G F go = 0
"""


def on_windows(spec, asked):
    result = answer(spec, asked, certify=True, tuning=WINDOWS)
    return result and result.certificate and json.loads(json.dumps(result.certificate))


@functools.cache
def subjects():
    courier = bounded.load(EXAMPLES / "courier.plant", params={"K": 3})
    turns, pusher = (bounded.loads(text, format="plant") for text in (TURNS, PUSHER))
    asked = [(courier, "adaptive", 3), (turns, "classical", 2), (pusher, "dependable", 2)]
    return [(spec, on_windows(spec, ask(spec, goal)), least) for spec, goal, least in asked]


def test_the_least_size_is_certified_without_a_listed_game():
    for spec, certificate, least in subjects():
        assert "symbolic" in certificate and "window" in certificate["refutation"]
        assert (certificate["claim"]["status"], certificate["claim"]["states"]) == ("minimal", least)
        assert bounded.check(spec, certificate).holds
    assert certificate["refutation"]["hopes"]


def test_random_plants_agree_with_the_listed_game():
    rng, bounds = generators.seeded("window refutations"), collections.Counter()
    for _ in range(40):
        spec = bounded.loads(random_plant(rng), format="plant", logic=rng.choice(["tolerant", "tolerant", "rltl"]))
        asked = ask(spec, rng.choice([None, *(goal.name for goal in goals_for(spec, "system"))]))
        certificate = on_windows(spec, asked)
        if certificate and certificate["refutation"]:
            assert bounded.check(spec, certificate).holds
            listed = answer(spec, asked, tuning=only("exact"), max_states=certificate["refutation"]["states"])
            assert listed is None or listed.states is None
            bounds[asked.goal.name] += 1
    assert bounds


def mutated(rng, refutation):
    """One change that makes the window ask more, or something else."""
    forged = {**refutation, **copy.deepcopy({part: refutation[part] for part in ("steps", "hopes", "window")})}
    window, steps, roll = forged["window"], forged["steps"], rng.randrange(9)
    some, nodes = rng.sample(steps, rng.choice([1, 1, len(steps) // 4])), range(len(window["nodes"]))
    if roll < 4:
        column, value = [(1, -1), (1, rng.choice(nodes)), (5, 1), (3, 0)][roll]
        steps += [[*step[:column], value, *step[column + 1 :]] for step in some if step[5] >= 0]
    elif roll == 4:
        window["roots"] += rng.sample(nodes, min(len(nodes), 5))
    elif roll == 5:
        key = rng.choice(some)[2]
        del window["outputs"][key][1:]
        forged["steps"] = [step for step in steps if step[2] != key or step[3] <= 0]
    elif roll == 6:
        steps += [[step[0], rng.choice(nodes), 0, -1, -1, -1] for step in some]
    elif roll == 7 and forged["hopes"]:
        forged["hopes"] = [[node, [way for way in ways if rng.random() < 0.5]] for node, ways in forged["hopes"]]
    else:
        part = rng.choice(["positions", "observations", "outputs", "nodes", "needs"])
        window[part] = (
            rng.sample(window[part], len(window[part])) if rng.random() < 0.5 else degenerate(rng, window[part])
        )
    return forged


class Demanded:
    """A certificate's checked game, and what the rules derive from a window on it."""

    def __init__(self, spec, certificate):
        self.asked, spec = ask(spec, certificate["claim"]["goal"]), in_order(spec, certificate["order"])
        self.regions = SymbolicEvidence(spec, self.asked, certificate["symbolic"])._regions

    def clauses(self, refutation, size):
        names = Numbering([None])
        demands = WindowDemands(self.regions, self.asked, refutation["window"])
        rules = rules_on(demands, WindowRules, refutation, size, lambda *name: names(name))
        keys = list(range(len(refutation["window"]["outputs"])))
        clauses = [*rules.tables(0, {"update_keys": keys, "vertices": keys}), *rules.reach(0, None)]
        if any(step.colour == 1 and step.target >= 0 for step in rules.steps):
            plays = [number for number, step in enumerate(rules.steps) if step.colour >= 0 and step.target >= 0]
            clauses += rules.returns(1, {"steps": plays})
        return [*clauses, *rules.distance(2, {"width": (len(rules.weak_steps) * size).bit_length()})]


def test_no_change_to_a_window_refutes_the_least_size():
    rng, reasons = generators.seeded("window mutations"), set()
    for spec, certificate, least in subjects()[1:]:
        game, honest = Demanded(spec, certificate), certificate["refutation"]
        assert not satisfiable(game.clauses(honest, least - 1)) and satisfiable(game.clauses(honest, least))
        for _ in range(60):
            try:
                assert satisfiable(game.clauses(mutated(rng, honest), least))
            except (Rejected, LookupError, TypeError, ValueError) as flaw:
                reasons.add(str(flaw))
    assert reasons >= {
        "a safe move is forbidden",
        "a safe move is left out",
        "a step is not one of the game",
        "a step takes time",
        "a cycle is not a losing one",
        "a root is not at the start",
        "a way to an offer is left out",
    }


def test_the_proof_is_for_its_own_size_and_rules():
    spec, certificate, least = subjects()[0]
    honest = certificate["refutation"]
    assert not bounded.check(spec, claiming(certificate, {**honest, "states": least})).holds
    other = {"rule": "clique", "witness": {"situations": [], "pairs": [], "update_keys": []}, "clauses": [[]]}
    forged = {**honest, "states": least, "families": [other]}
    assert "unknown rule" in bounded.check(spec, claiming(certificate, forged)).reason


@pytest.mark.parametrize(("side", "guard"), [("player", 0), ("player", 1), ("opponent", 0)])
def test_the_regions_must_be_exact_away_from_the_plays_of_the_machine(side, guard):
    spec = bounded.loads(TURNS, format="plant")
    certificate = on_windows(spec, ask(spec))
    assert bounded.check(spec, certificate).holds
    for idle in (None, [[[guard, 0]]]):
        forged = copy.deepcopy(certificate)
        forged["refutation"]["window"]["strategies"][side] = idle
        assert not bounded.check(spec, forged).holds


def test_periodic_outputs_against_all_machines_without_inputs():
    rng, answers = generators.seeded("periodic choice"), set()
    for _ in range(300):
        safe, size = [set(rng.sample(range(2), rng.randint(1, 2))) for _ in range(rng.randint(1, 7))], rng.randint(1, 4)
        machines = itertools.product(itertools.product(range(2), repeat=size), range(size))
        fits = any(
            all(
                outputs[step if step < size else back + (step - back) % (size - back)] in each
                for step, each in enumerate(safe)
            )
            for outputs, back in machines
        )
        assert has_periodic_choice(safe, size) == fits
        answers.add(fits)
    assert answers == {True, False}


def test_a_timer_is_certified_and_no_change_to_its_stages_proves_more():
    spec = bounded.load(ROOT / "scripts/benchmarks/plants/stairwell.plant", params={"D": 9})
    certificate = on_windows(spec, ask(spec))
    assert certificate["claim"]["lower_bound"] == 10 and bounded.check(spec, certificate).holds
    rng, honest, reasons = generators.seeded("stages"), certificate["refutation"], set()
    (family,), game = honest["families"], Demanded(spec, certificate)
    rules = rules_on(WindowDemands(game.regions, game.asked, honest["window"]), WindowRules, honest, 10, None)
    for _ in range(300):
        witness = copy.deepcopy(family["witness"])
        stages, roll = witness["stages"], rng.randrange(5)
        at = rng.randrange(len(stages))
        if roll == 0:
            stages.insert(at, stages[at])
        elif roll == 1:
            witness["held"] = at // 4
        elif roll == 2:
            stages[at] = [rng.choice(stages)[0], rng.choice([[], rng.choice(stages)[1]])]
        elif roll == 3:
            del stages[:at]
        with pytest.raises((Rejected, LookupError, TypeError, ValueError)) as refusal:
            list(rules.pumping(0, degenerate(rng, witness) if roll == 4 else witness))
        reasons.add(str(refusal.value))
    assert reasons >= {
        "the states are enough to measure the time",
        "a reply escapes the opponent's strategy",
        "the stages do not begin at the start",
        "the observation changes",
    }
