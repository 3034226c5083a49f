"""The symbolic verifier on the goal `dependable`: its reasons, and certificates that no forgery gets through."""

import collections
import copy
import json

import pytest
from support import ROOT, generators, synthesize
from support.judging import failure
from support.random_conduct import contested_spec

import bounded
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.machines.diagram import DiagramMachine
from bounded.runtime import effort
from bounded.specs.question import DEPENDABLE, ask

STORED = ROOT / "tests/stored"
NEVER, ALWAYS = 0, 1  # diagrams
NO_MOVE, ANY_MOVE = [[]], [[[ALWAYS, 0]]]
FERRY = (STORED / "ferry.plant").read_text()


def plant(text):
    return bounded.loads(text, format="plant")


def law(spec, **outputs):
    """The machine with one state that sets each output to a condition."""
    text = FERRY.split("prefer:")[0] + "".join(f"prefer: {name} <-> ({rule})\n" for name, rule in outputs.items())
    emit = spec.manager.all_of(spec.manager.copies(each.condition for each in plant(text).preferences))
    return DiagramMachine(spec, "system", (emit,), (((spec.manager.true, 0),),))


RIGHT = {"gate": "false", "trim": "!wave & tilt > 1", "lamp": "true"}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, None),
        ({"gate": "true"}, "the assumptions can still hold, but on no play of the machine"),
        ({"gate": "tilt = 1"}, "the assumptions can come to hold, but on no play"),
        ({"trim": "!wave & tilt > 1 & !waiting | tilt = 2 & !wave"}, "'G (tilt < 2)' be broken more often"),
        ({"trim": "true"}, "another move would serve 'prefer: !trim'"),
        ({"lamp": "false"}, "misses the value"),
    ],
)
def test_each_demand_has_its_reason(changes, reason):
    spec = plant(FERRY)
    spec = spec.changed(objective=spec.objective.cut_at("transient"))
    play = failure(solve_symbolically(spec, goal=DEPENDABLE), law(spec, **RIGHT | changes), ask(spec, "dependable"))
    assert play is None if reason is None else reason in play.reason
    assert play is None or play.stem or play.cycle


def test_a_move_that_rules_out_an_assumption_for_good_is_named():
    spec = bounded.loads("assume: G !q\nguarantee: G F r\ninputs: p\noutputs: q, r\nlogic: tolerant")
    all_true = spec.manager.variables(spec.variables_of("system"))
    machine = DiagramMachine(spec, "system", (all_true,), (((spec.manager.true, 0),),))
    play = failure(solve_symbolically(spec, goal=DEPENDABLE), machine, ask(spec, "dependable"))
    assert "last move spoils a chance of the assumptions" in play.reason
    assert (len(play.stem), play.cycle) == (1, ())


def stored(name):
    return json.loads((STORED / f"{name}.certificate.json").read_text())


@pytest.mark.parametrize(
    ("name", "claim"),
    [("ferry", "is a dependable strategy"), ("porter", "exists (spoiling); the value is fails")],
)
def test_stored_certificates(name, claim):
    verdict = bounded.check(bounded.load(STORED / f"{name}.plant"), stored(name))
    assert verdict.holds, verdict.reason
    assert claim in verdict.claim


@pytest.mark.parametrize(
    ("key", "change", "reason"),
    [
        ("bounds", lambda bounds: [], "a bound on violations is missing"),
        ("bounds", lambda bounds: [[NEVER]], "proves nothing"),
        ("bounds", lambda bounds: [bounds[0][:-1]], "the opponent"),
        ("bounds", lambda bounds: [[bounds[0][0], *bounds[0]]], "the opponent"),
        ("bounds", lambda bounds: [bounds[0][1:]], "the player's strategy"),
        ("enough", lambda enough: [], "the preferences do not end"),
        ("enough", lambda enough: enough[:1], "the preferences do not end"),
        ("enough", lambda enough: [enough[0], ALWAYS], "the player's strategy"),
    ],
)
def test_bounds_and_preferences_can_be_neither_eased_nor_tightened(key, change, reason):
    certificate = stored("ferry")
    conduct = certificate["symbolic"]["conduct"]
    conduct[key] = change(conduct[key])
    verdict = bounded.check(plant(FERRY), certificate)
    assert not verdict.holds
    assert reason in verdict.reason


@pytest.mark.parametrize("strategy", [NO_MOVE, ANY_MOVE, None])
def test_a_preference_that_fits_cannot_be_set_aside(strategy):
    certificate = stored("ferry")
    conduct = certificate["symbolic"]["conduct"]
    conduct["enough"], conduct["strategies"]["preference"] = [NEVER], [strategy]
    assert not bounded.check(plant(FERRY), certificate).holds


def test_the_order_of_the_invariants_is_that_of_the_file():
    head = "inputs: weak\noutputs: a, b\nhard: G (weak -> !(a & b))\nassume: G !weak\n"
    first, second = (plant(f"{head}guarantee: {order}\n") for order in ("G a, G b", "G b, G a"))
    certificate = synthesize(first, goal="dependable", engine="symbolic", certificate=True).certificate
    assert [bounded.check(spec, certificate).holds for spec in (first, second)] == [True, False]


def test_spoiling_and_a_low_value_are_not_mistaken_for_each_other():
    porter, certificate = bounded.load(STORED / "porter.plant"), stored("porter")
    certificate["claim"]["obstruction"] = "value"
    assert "the opponent" in bounded.check(porter, certificate).reason

    hopeless = plant((STORED / "porter.plant").read_text() + "hard: G !locked\n")
    certificate = synthesize(hopeless, goal="dependable", engine="symbolic", certificate=True).certificate
    assert certificate["claim"]["obstruction"] == "value"
    assert bounded.check(hopeless, certificate).holds
    certificate["claim"]["obstruction"] = "spoiling"
    for region, strategy in ((ALWAYS, ANY_MOVE), (ALWAYS, NO_MOVE), (NEVER, ANY_MOVE)):
        certificate["symbolic"]["spoiler"] = {"region": region, "strategy": strategy}
        assert not bounded.check(hopeless, certificate).holds


def tamper(rng, witness):
    """Towards claims that would ask less of a machine."""
    conduct, key = witness["conduct"], rng.choice(["conduct", "bounds", "enough", "regions", "strategies"])
    if key == "regions":
        witness["regions"][rng.randrange(len(witness["regions"])) :] = [NEVER] * rng.randint(0, 2)
    elif key == "conduct" or not conduct:
        witness["conduct"] = None
    elif key == "bounds":
        conduct[key] = [rng.choice([[NEVER], [ALWAYS], regions[:1], regions[-1:]]) for regions in conduct[key]]
    elif key == "enough":
        conduct[key] = [*conduct[key][: rng.randint(0, 1)], NEVER]
    else:
        choices = [NO_MOVE, ANY_MOVE, witness["opponent"]]
        conduct[key] = {kind: [rng.choice([*choices, own]) for own in each] for kind, each in conduct[key].items()}


def test_no_witness_makes_a_resilient_machine_dependable():
    tally = collections.Counter()

    def forge(rng, spec):
        honest = synthesize(spec, goal="dependable", engine="symbolic", certificate=True)
        if not honest.exists:
            return
        machine = synthesize(spec, goal="resilient", engine="symbolic").machine
        is_true = not failure(solve_explicitly(spec, "system", goal=DEPENDABLE), machine, ask(spec, "dependable"))
        certificate = json.loads(json.dumps(honest.certificate)) | {"strategy": machine.to_json()}
        certificate["claim"] |= {"status": "found", "states": machine.states}
        assert bounded.check(spec, certificate).holds == is_true
        tally[is_true] += 1
        for _ in range(0 if is_true else 6):
            forged = copy.deepcopy(certificate)
            forged["claim"] |= {"value": None, "margin": None}
            for _ in range(rng.randint(1, 3)):
                if forged["symbolic"]["regions"]:
                    tamper(rng, forged["symbolic"])
            assert not bounded.check(spec, forged).holds

    for case in range(14):
        rng = generators.seeded(f"conduct forgery/{case}")
        effort.within(1_000_000, lambda rng=rng: forge(rng, contested_spec(rng)))
    assert tally[True] and tally[False] >= 3


@pytest.mark.parametrize("assumed", ["h & X h", "G[0:5] h"])
def test_a_history_that_no_prefix_has_does_not_upset_the_prospects(assumed):
    spec = plant(f"inputs: s\noutputs: g, h\nassume: G ({assumed})\nguarantee: G (s -> !g)\n")
    assert synthesize(spec, engine="symbolic").states == 1
