"""No certificate proves a false claim about the goal `dependable`, and a machine that misses it is told why."""

import copy
import json

import numpy as np
import pytest
from support import ROOT, cases, generators, synthesize
from support.clauses import satisfiable
from support.forgery import Subject, degenerate, derivable
from support.judging import failure

import bounded
from bounded.base.errors import InternalError
from bounded.formats.json.strategy import strategy_from_json
from bounded.games.explicit import dependable, prospects
from bounded.games.solving import solve_explicitly
from bounded.specs.question import DEPENDABLE, ask
from bounded.verify.certificate import read_witness
from bounded.verify.explicit.facts import Facts
from bounded.verify.witness import Rejected

STORED = ROOT / "tests/stored"
BILGE = (STORED / "bilge.plant").read_text()


def stored(spec, certificate):
    return bounded.load(STORED / spec), json.loads((STORED / certificate).read_text())


def test_no_claim_about_a_node_can_change():
    (spec, certificate), rng = stored("bilge.plant", "bilge.certificate.json"), generators.seeded("claims")
    certificate["claim"] |= {"value": None, "margin": None}  # so that only the witness can be at fault
    claims = certificate["dependable"]
    owed = [node for node, value in enumerate(claims["value"]) if value >= spec.objective.rank_of("nominal")]
    assert max(claims["bounds"][0]) > 0
    for array in (claims["value"], claims["margin"], claims["bounds"][0], claims["regions"][0]):
        for node in rng.sample(owed, 5):
            for shift in (-1, 1):
                array[node] += shift
                assert not bounded.check(spec, certificate).holds
                array[node] -= shift
    assert bounded.check(spec, certificate).holds


def test_a_solver_that_is_wrong_about_helping_edges_proves_nothing_false(monkeypatch):
    """Its claims and strategies fit each other, so only the definitions can give it away."""
    rng, flaws = np.random.default_rng(0), set()

    def mistaken(game, safe):
        weak = prospects.helping_edges(game, safe)
        edges = (weak.edges | (rng.random() < 0.5)) ^ (rng.random(len(weak.edges)) < rng.choice([0, 0.1]))
        return weak._replace(edges=edges, awaiting=weak.awaiting & (rng.random() < 0.5))

    for case in cases("dependable"):
        spec = bounded.loads(case["game"])
        truth = Facts(spec, solve_explicitly(spec, "system", goal=DEPENDABLE).witness(False)).obligations
        with monkeypatch.context() as patch:
            patch.setattr(dependable, "helping_edges", mistaken)
            try:
                forged = solve_explicitly(spec, "system", goal=DEPENDABLE).witness(False)
            except InternalError:  # the solver has noticed
                continue
        try:
            proved = Facts(spec, forged).obligations
        except Rejected as flaw:
            flaws.add(str(flaw))
        else:
            assert all(
                np.array_equal(getattr(proved, part), getattr(truth, part)) for part in ("value", "margin", "left")
            )
    assert {"the player's strategy is not gracious", "the player's strategy makes a move that is not left"} <= flaws
    assert any(flaw.startswith("the opponent's strategy") for flaw in flaws)


def test_no_automaton_can_change_or_go():
    spec, certificate = stored("rules/grace.game", "rules/grace.json")
    automata = certificate["dependable"]["automata"]
    for index, (_, rows) in enumerate(automata):
        forged = copy.deepcopy(certificate)
        forged["dependable"]["automata"][index][1] = [[[g, colour ^ 1, to] for g, colour, to in row] for row in rows]
        assert "is wrong" in bounded.check(spec, forged).reason
        del forged["dependable"]["automata"][index]
        assert not bounded.check(spec, forged).holds


def test_spoiling_is_proved_as_such():
    spec, certificate = stored("shut.game", "shut.certificate.json")
    assert "(spoiling)" in bounded.check(spec, certificate).claim
    for change, flaw in (
        ({"obstruction": "value"}, "of the other kind"),
        ({"goal": "resilient"}, "for another goal"),
        ({"at_least": "fails"}, "can be enforced"),
    ):
        assert flaw in bounded.check(spec, {**certificate, "claim": certificate["claim"] | change}).reason
    resilient = json.loads(json.dumps(synthesize(spec, goal="resilient", certificate=True).certificate))
    resilient["claim"]["goal"] = "dependable"
    assert "for another goal" in bounded.check(spec, resilient).reason


def test_damage_proves_no_spoiling_where_there_is_none():
    (spec, certificate), rng = stored("rules/grace.game", "rules/grace.json"), generators.seeded("damage")
    none = {"status": "none", "obstruction": "spoiling", "states": None, "lower_bound": None, "value": None}
    claims, size = certificate["dependable"], len(certificate["nodes"])
    edges = Facts(spec, read_witness(spec, "system", certificate)).product.edges
    everywhere = {
        "nodes": list(range(size)),
        "steps": np.stack([edges.sources, edges.targets], 1).tolist(),
        "marks": [],
    }
    nowhere = {"nodes": [], "steps": [], "marks": []}
    lie = {"value": [0] * size, "margin": [-2] * size, "strategy": nowhere, "defeats": [everywhere, *[nowhere] * 3]}
    forged = {**certificate, "claim": certificate["claim"] | none | {"margin": None}, "dependable": claims | lie}
    assert "the player can win against" in bounded.check(spec, forged).reason
    for _ in range(100):
        assert not bounded.check(spec, {**forged, "dependable": degenerate(rng, forged["dependable"])}).holds


def test_the_rules_refute_no_size_that_suffices():
    """This forger takes every clause that the rules of any weak condition give him, and a solver."""
    subject, rng = Subject((STORED / "rules/grace.game").read_text()), generators.seeded("rules")
    refutation = subject.honest("dependable/all")["refutation"]
    assert not satisfiable(derivable(subject, "dependable/all", refutation, 1))
    for _ in range(40):
        stuck = [
            [node, state, [rng.choice([0, 1, 0, 1, -1] if step[3] >= 0 else [0, 1]) for step in steps]]
            for node, steps in refutation["hopes"]
            for state in range(2)
        ]
        rng.shuffle(stuck)
        witness = {"positions": stuck, "colour": rng.randrange(4), "width": rng.choice([0, 1, 8])}
        made_up = [{"rule": rule, "witness": witness} for rule in ("progress", "blocking", "distance", "trap")]
        families = [*refutation["families"], *made_up]
        assert satisfiable(derivable(subject, "dependable/all", {**refutation, "families": families}, 2))


@pytest.mark.parametrize("rule", ["grace", "blocking"])
def test_no_weak_step_may_be_left_out_or_lose_its_colour(rule):
    spec, certificate = stored(f"rules/{rule}.game", f"rules/{rule}.json")
    for _, steps in certificate["refutation"]["hopes"]:
        steps[0][5] += 1
        assert "a way to an offer is left out" in bounded.check(spec, certificate).reason
        steps[0][5] -= 1


SWITCH = (STORED / "rules/grace.game").read_text()
SUPPLY = "logic: tolerant\ninputs: weak\noutputs: a, b\nhard: G (weak -> !(a & b))\nassume: G !weak\nguarantee: "


@pytest.mark.parametrize(
    ("text", "made_for", "reason"),
    [
        (
            SWITCH,
            SWITCH.replace("assume: G F q\n", ""),
            "after the prefix the assumptions can still hold, but on no play of this machine",
        ),
        (BILGE.replace("!pump\n", "pump\n"), BILGE, "another move does more for the preference 'pump'"),
        (
            SUPPLY + "G a & G b",
            SUPPLY + "G b & G a",
            "without a further fault, this move lets 'G a' be violated at 1 step, and the best one at no step",
        ),
    ],
    ids=["grace", "preference", "violation"],
)
def test_a_machine_that_misses_the_goal_is_told_why(text, made_for, reason):
    spec, machine = bounded.loads(text), synthesize(bounded.loads(made_for), goal="dependable").strategy
    solved = solve_explicitly(spec, "system", goal=DEPENDABLE)
    play = failure(solved, strategy_from_json(spec, machine), ask(spec, "dependable"))
    assert (play.reason, bool(play.cycle)) == (reason, True)
