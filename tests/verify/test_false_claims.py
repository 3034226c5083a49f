"""No certificate proves a false claim, whatever its witnesses are."""

import functools
import itertools
import json

import pytest
from support import COLUMNS, EXAMPLES, ROOT, cases, cli, game_text, generators, signal_case
from support.clauses import satisfiable
from support.forgery import Subject, altered, derivable, forged

import bounded
from bounded.verify.rules.clauses import NAMES
from bounded.verify.rules.window import WindowRules

ATTEMPTS = 250
FAULTS = ROOT / "tests/faults"


def chance(rng):
    """Some steps in a row that the system cannot force. Hoping for them takes memory."""
    first, second = rng.choices(["o", "!o"], k=2)
    formula = f"F ({first} & X ({second} & X {rng.choice(['i', '!i'])}))"
    return f"formula: {formula}\ninputs: i\noutputs: o\nsemantics: {rng.choice(['mealy', 'moore'])}\n"


@functools.cache
def subjects(kind):
    rng = generators.seeded(kind)
    if kind == "signals":
        texts = [signal_case("robust-blocked"), signal_case("delay-moore"), *(chance(rng) for _ in range(6))]
        return [*map(Subject, texts), Subject(texts[0], "environment")]
    known = [case for case in cases("games") if len(set(case.get("least", {}).values())) > 1]
    named = [Subject(game_text(name)) for name in ("detour", "starvation", "conflict", "drone-1", "tour-3")]
    return named + [Subject(case["game"], case["player"], case["least"]) for case in rng.sample(known, 5)]


@pytest.mark.parametrize(("kind", "seed"), list(itertools.product(["games", "signals"], range(4))))
def test_forgeries_are_refused(kind, seed):
    rng, reasons = generators.seeded(f"{kind}/{seed}"), set()
    for attempt in range(ATTEMPTS):
        subject = rng.choice(subjects(kind))
        verdict = bounded.check(subject.spec, forged(rng, subject, subjects(kind)))
        assert not verdict.holds, f"attempt {attempt} proved: {verdict.claim}"
        reasons.add(verdict.reason)
    assert len(reasons) > 15  # the forgeries get past the first checks


@pytest.mark.parametrize("kind", ["games", "signals"])
def test_the_rules_refute_no_size_that_suffices(kind):
    """A borrowed proof seldom fits. So this forger takes every clause that he can get, and a solver."""
    rng, solved, refuted_below = generators.seeded(kind), 0, 0
    for _ in range(400):
        subject = rng.choice(subjects(kind))
        column = rng.choice(COLUMNS)
        lent = rng.choice([column, rng.choice(COLUMNS)])
        least = subject.honest(column)["claim"]["states"]
        refutation = subject.honest(lent)["refutation"]
        if not least or not refutation:
            continue
        if least > 1 and (clauses := derivable(subject, column, refutation, least - 1)):
            refuted_below += not satisfiable(clauses)
        if (clauses := derivable(subject, column, altered(rng, refutation, least), least)) is not None:
            assert satisfiable(clauses), (column, lent)
            solved += 1
    assert solved > 40
    assert refuted_below > 10  # the same forger does succeed where the claim is true


@pytest.mark.parametrize(
    ("spec", "certificate", "flaw"),
    [
        (EXAMPLES / "detour.game", "empty_trap.json", "no position to start from"),
        (FAULTS / "open_machine.rltl", "open_machine.json", "leaves the output 'o' open"),
    ],
)
def test_known_forgeries(spec, certificate, flaw):
    outcome = cli("check", spec, FAULTS / certificate, "--json")
    assert (outcome.code, outcome.json["holds"]) == (1, False)
    assert flaw in outcome.json["reason"]


def test_open_choices_are_for_strategies_but_not_for_certificates():
    spec = bounded.load(FAULTS / "open_machine.rltl")
    certificate = json.loads((FAULTS / "open_machine.json").read_text())
    meets = bounded.check(spec, certificate["strategy"]).meets
    assert meets == {"classical": True, "adaptive": True, "strong-at-start": False, "strong": False}
    certificate["claim"] |= {"status": "found", "states": 2}
    certificate["strategy"] |= {"states": 2, "outputs": [{"o": 1}, {"o": 0}], "update": [[[1, 0], [1, 1]], [[1, 0]]]}
    assert "two next states" in bounded.check(spec, certificate).reason
    certificate["strategy"]["update"] = [[[1, 1], [1, 1]], [[1, 0]]]
    assert bounded.check(spec, certificate).holds


def test_a_trap_has_no_position_out_of_reach():
    """A conflict at such a position would change the kind of the obstruction."""
    starving = Subject(game_text("starvation"))
    certificate = starving.honest("strong/own")
    trap = certificate["trap"]
    padded = {**certificate, "trap": {**trap, "nodes": [*trap["nodes"], trap["nodes"][0]]}}
    assert "no play leads to a position" in bounded.check(starving.spec, padded).reason


@pytest.mark.parametrize(
    "change",
    [
        {"states": True},
        {"status": "found", "lower_bound": 2},
        {"status": "over-limit", "max_states": 0.5, "states": None},
    ],
)
def test_contradictory_claims(change):
    subject = Subject(game_text("detour"))
    certificate = subject.honest("adaptive/all")
    assert not bounded.check(subject.spec, {**certificate, "claim": certificate["claim"] | change}).holds


def stored_refutation(rule):
    folder = ROOT / "tests/stored/rules"
    certificate = json.loads((folder / f"{rule}.json").read_text())
    return bounded.load(folder / f"{rule}.game"), certificate, certificate["refutation"]


def test_each_rule_has_a_stored_certificate():
    paths = (*(ROOT / "tests/stored").glob("*.certificate.json"), *(ROOT / "tests/stored/rules").glob("*.json"))
    refutations = filter(None, (json.loads(path.read_text())["refutation"] for path in paths))
    assert {family["rule"] for refutation in refutations for family in refutation["families"]} == {
        *NAMES,
        *WindowRules.names,
    }


@pytest.mark.parametrize("rule", ["distance", "trap"])
def test_no_way_to_an_offer_may_be_left_out(rule):
    spec, certificate, refutation = stored_refutation(rule)
    _, ways = next(hope for hope in refutation["hopes"] if hope[1])
    ways.clear()
    assert "a way to an offer is left out" in bounded.check(spec, certificate).reason


def test_a_cycle_must_be_closed_and_losing():
    spec, certificate, refutation = stored_refutation("cycle")
    steps = refutation["steps"]
    family = next(family for family in refutation["families"] if family["rule"] == "cycle")
    played = [number for number, step in enumerate(steps) if step[1] >= 0 and step[5] >= 0]
    not_closed = [[number] for number in played if steps[number][0] != steps[number][1]]
    winning = [
        list(walk)
        for length in (1, 2, 3)
        for walk in itertools.permutations(played, length)
        if [steps[n][1] for n in walk] == [steps[n][0] for n in (*walk[1:], walk[0])]
        and max(steps[n][5] for n in walk) % 2 == 0
    ]
    assert not_closed
    assert winning
    for walk in (*not_closed[:5], *winning[:5]):
        family["witness"] = {"steps": walk, "states": [0] * len(walk)}
        assert "a cycle is not a losing one" in bounded.check(spec, certificate).reason
