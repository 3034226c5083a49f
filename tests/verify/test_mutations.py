"""Damaged machines and certificates: nothing false is accepted, and nothing gives a traceback."""

import copy
import itertools
import json

import numpy as np
import pytest
from attrs import evolve
from support import EXAMPLES, ROOT, cases, game, game_text, generators, question, signal_case, synthesize

import bounded
from bounded.games.explicit.solution import Solution
from bounded.specs.digest import digest

SUBJECTS = {
    "starvation": (game_text("starvation"), {"goal": "strong"}),
    "conflict": (game_text("conflict"), {"goal": "strong", "prefixes": "own"}),
    "value": (game_text("detour"), {"at_least": "0111"}),
    "tour": (game_text("tour-3"), {}),
    "drone": (game_text("drone-1"), {"goal": "strong"}),
    "over-limit": (game_text("echo-3"), {"max_states": 2}),
    "at-start": (cases("games")[13]["game"], {"goal": "strong-at-start"}),
    "signals": (signal_case("robust-blocked"), {"goal": "strong", "prefixes": "all"}),
    "plant": ((ROOT / "tests/stored/valve.plant").read_text(), {}),
    "plant-value": ((ROOT / "tests/stored/valve.plant").read_text(), {"at_least": "transient"}),
    "moore": (signal_case("delay-moore"), {}),
}


def certified(name):
    text, options = SUBJECTS[name]
    spec = bounded.loads(text)
    return spec, json.loads(json.dumps(synthesize(spec, certificate=True, **options).certificate))


def is_true(spec, claim):
    asked = {key: claim[key] for key in ("goal", "prefixes", "player", "at_least")}
    truth = synthesize(spec, allow_broken=claim["obstruction"] != "broken", **asked)
    if claim["status"] == "none":
        return truth.status == "none"
    if claim["status"] == "over-limit":
        return truth.status == "none" or truth.states > claim["max_states"]
    most = claim["lower_bound"] if claim["status"] == "minimal" else claim["states"]
    return truth.status == "minimal" and claim["lower_bound"] <= truth.states <= most <= claim["states"]


def damage(rng, data):
    """Changes, drops or repeats one randomly chosen part."""
    holder, key = data, rng.choice([key for key in data if data[key] is not None])
    while isinstance(holder[key], list | dict) and holder[key] and rng.random() < 0.93:
        holder = holder[key]
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    old, roll = holder[key], rng.random()
    if roll < 0.15:
        del holder[key]
    elif roll < 0.3:
        holder[key] = rng.choice([None, "x", [], {}, -1, 10**30, 1.5, True, [[0]], 10**9])
    elif isinstance(old, int):
        holder[key] = rng.choice([old + 1, old - 1, -old, 0, 1])
    else:
        holder[key] = (
            old + old[:1] if isinstance(old, list) else rng.choice(["own", "all", "none", "minimal", "adaptive", "0"])
        )


def accepted(spec, certificate):
    try:
        return bounded.check(spec, certificate).holds
    except bounded.InputError:
        return False


@pytest.mark.parametrize("name", SUBJECTS)
def test_random_damage(name):
    (spec, original), rng, refused = certified(name), generators.seeded(name), 0
    assert accepted(spec, original)
    text = json.dumps(original)
    for _ in range(100):
        certificate = json.loads(text)
        damage(rng, certificate)
        if not accepted(spec, certificate):
            refused += 1
        elif certificate["claim"] != original["claim"]:
            assert is_true(spec, certificate["claim"])
    assert refused > 50


@pytest.mark.parametrize("name", SUBJECTS)
def test_another_claim_is_accepted_only_if_true(name):
    spec, original = certified(name)
    size = original["claim"]["lower_bound"] or 1
    changes = [{"goal": goal} for goal in ("classical", "adaptive", "strong", "strong-at-start")]
    changes += [
        {"prefixes": "own"},
        {"prefixes": "all"},
        {"player": "environment"},
        {"at_least": "0000"},
        {"at_least": "1111"},
    ]
    changes += [
        {"lower_bound": size + 1, "states": size + 1},
        {"status": "over-limit", "states": None, "max_states": size},
    ]
    changes += [
        {"status": "none", "obstruction": why, "states": None, "lower_bound": None}
        for why in ("conflict", "starvation", "value")
    ]
    for change in changes:
        certificate = {**original, "claim": {**original["claim"], **change}}
        certificate["refutation"] = original["refutation"] and {
            **original["refutation"],
            "states": (certificate["claim"]["lower_bound"] or 1) - 1,
        }
        assert not accepted(spec, certificate) or is_true(spec, certificate["claim"]), change


@pytest.mark.parametrize("name", ["starvation", "conflict", "tour", "at-start"])
def test_grafts_onto_other_games(name):
    (spec, original), rng, false_claims = certified(name), generators.seeded(name), 0
    for _ in range(40):
        vertex = rng.randrange(spec.size)
        of_system, letter = spec.of_system.copy(), spec.letter.copy()
        if rng.random() < 0.5:
            of_system[vertex] ^= True
        else:
            letter[vertex] = rng.randrange(len(spec.labels))
        other = evolve(spec, of_system=of_system, letter=letter)
        if not is_true(other, original["claim"]):
            false_claims += 1
            assert not accepted(other, {**original, "digest": digest(other)})
    assert false_claims


@pytest.mark.parametrize("name", ["starvation", "conflict", "signals"])
def test_no_node_can_change_its_region(name):
    spec, original = certified(name)
    for index, entry in enumerate(original["thresholds"]):
        for node in range(len(entry["won"])):
            certificate = copy.deepcopy(original)
            certificate["thresholds"][index]["won"][node] ^= 1
            assert not accepted(spec, certificate)


def test_a_wrong_automaton_is_noticed():
    spec, original = certified("starvation")
    for index in range(len(original["thresholds"])):
        certificate = copy.deepcopy(original)
        for edge in (edge for row in certificate["thresholds"][index]["automaton"] for edge in row):
            edge[1] += 1
        assert "automaton of threshold" in bounded.check(spec, certificate).reason


@pytest.mark.parametrize("name", ["signals", "at-start", "drone"])
def test_clauses_need_a_rule_and_a_proof(name):
    spec, original = certified(name)
    for index in range(len(original["refutation"]["families"]))[:12]:
        certificate = copy.deepcopy(original)
        certificate["refutation"]["families"][index]["clauses"] += [[1], [-1]]
        assert "does not follow" in bounded.check(spec, certificate).reason
    for family in original["refutation"]["families"][1:]:
        family["clauses"] = []
    assert "does not refute" in bounded.check(spec, original).reason


def test_damaged_machines_are_rejected_with_a_real_play():
    spec, rng, rejected = game("patrol-1"), generators.seeded(0), 0
    machine = synthesize(spec).machine
    for state, vertex in rng.sample(np.argwhere(machine.move >= 0).tolist(), 25):
        move = machine.move.copy()
        move[state, vertex] = rng.choice([other for other in spec.successors(vertex) if other != move[state, vertex]])
        damaged = evolve(machine, move=move)
        if found := bounded.check(spec, damaged).counterexample:
            rejected += 1
            promised = bounded.analyze(spec, prefix=found.prefix, values_only=True).after_prefix["value"]
            assert value_of(spec, found) < promised
            assert obeys(damaged, [*found.prefix, *found.stem, *found.cycle * 2], len(found.prefix) - 1)
    assert rejected > 5


def value_of(spec, found):
    from bounded.logic.thresholds import VALUES
    from bounded.logic.words import Word, rank_on

    parts = (
        tuple(frozenset(spec.label(spec.vertex(name))) for name in part)
        for part in (found.prefix + found.stem, found.cycle)
    )
    return VALUES[rank_on(spec.objective.formula, Word(*parts))]


def obeys(machine, names, start):
    spec, state = machine.spec, 0
    path = list(map(spec.vertex, names))
    for index, (vertex, successor) in enumerate(itertools.pairwise(path)):
        if successor not in spec.successors(vertex) or (
            index >= start and spec.of_system[vertex] and machine.choice(state, vertex) != successor
        ):
            return False
        state = machine.next_state(state, vertex)
    return True


def test_an_adaptive_machine_that_wastes_a_chance():
    spec = bounded.load(EXAMPLES / "detour.game")
    strategy = {"format": 1, "player": "system", "states": 1, "update": [{}], "move": [{"0": "2", "4": "5"}]}
    verdict = bounded.check(spec, strategy, **question("strong/all"))
    assert verdict.meets == {"classical": True, "adaptive": True, "strong-at-start": False, "strong": False}
    assert (verdict.holds, verdict.enforces, verdict.counterexample.prefix) == (False, {"0": "0011"}, ("0",))
    assert "no move" in bounded.check(spec, {**strategy, "move": [{"0": "2"}]}).reason
    assert bounded.check(spec, {**strategy, "move": [{"0": "2"}]}, prefixes="own").holds


def test_a_wrong_solution_is_never_shown(monkeypatch):
    genuine = Solution.machine

    def sabotaged(self, asked):
        machine = genuine(self, asked)
        return evolve(
            machine, move=np.where(machine.move == machine.spec.vertex("5"), machine.spec.vertex("0"), machine.move)
        )

    monkeypatch.setattr(Solution, "machine", sabotaged)
    with pytest.raises(RuntimeError, match="the verifier rejects"):
        synthesize(game("detour"), engine="explicit")


def test_one_need_cannot_count_twice():
    spec, certificate = certified("tour")
    certificate["claim"] |= {"status": "over-limit", "states": None, "max_states": 3, "lower_bound": 4}
    certificate["refutation"]["states"] = 3
    family = next(family for family in certificate["refutation"]["families"] if family["rule"] == "needs")
    certificate["refutation"]["families"], family["clauses"] = [family], [[]]
    needs = family["witness"]["needs"]
    for spelling in (int, str, float):
        family["witness"]["needs"] = [*needs, {**needs[0], "successors": list(map(spelling, needs[0]["successors"]))}]
        assert not accepted(spec, certificate)
