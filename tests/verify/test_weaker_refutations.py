"""A refutation of one threshold, with its own game, bounds only the goals that demand that threshold."""

import json

import pytest
from support import generators, public
from support.brute_force import answer, only
from support.forgery import claiming, degenerate

import bounded
from bounded.certificates.proof_export import proof_files
from bounded.specs.question import ask

TURNS = "inputs: a\nassume: G a\nguarantee: G F (g & a & X a) & G F (!g & a & X a)"
DELAY = "inputs: a\nguarantee: G (a <-> X g)"


def certified(text, logic, **asked):
    spec = bounded.loads(text, logic=logic)
    return spec, json.loads(json.dumps(answer(spec, ask(spec, **asked), certify=True).certificate))


def own_game(text, logic, plain, at_least=None):
    """A true refutation of one threshold, in the form in which another question borrows it."""
    spec = bounded.loads(text, logic=logic)
    at_least = at_least or spec.objective.rank_names()[-1]
    asked = ask(spec, "classical", at_least=at_least)
    whole = json.loads(json.dumps(answer(spec, asked, certify=True, tuning=only("exact", "explicit")).certificate))
    game = {part: whole[part] for part in ("order", "decisions", "nodes", "thresholds", "chains")}
    return {**whole["refutation"], "threshold": {**game, "plain": plain, "rank": asked.at_least}}


@pytest.mark.parametrize("logic", ["rltl", "tolerant"])
def test_a_real_file_keeps_its_bound(logic, tmp_path):
    spec = bounded.load(public("tlsf/amba_decomposed_tincr.tlsf"), logic=logic)
    result = answer(spec, ask(spec, "adaptive"), certify=True)
    assert (result.status, result.states) == ("minimal", 4) and "threshold" in result.certificate["refutation"]
    assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds
    assert tmp_path / "proof.drup" in proof_files(spec, result.certificate, tmp_path)


@pytest.mark.parametrize("engine", ["explicit", "symbolic"])
@pytest.mark.parametrize(
    ("text", "logic", "asked", "lender", "reason"),
    [
        (DELAY, "rltl", {}, ("ltl", True), None),
        (DELAY, "rltl", {}, ("rltl", False), None),
        (TURNS, "tolerant", {"goal": "resilient"}, ("ltl", True), None),
        (TURNS, "rltl", {}, ("ltl", True), "need not meet the plain reading"),
        (DELAY, "rltl", {"goal": "classical", "at_least": "0000"}, ("ltl", True), "need not meet the plain reading"),
        (DELAY, "rltl", {"goal": "classical", "at_least": "0000"}, ("rltl", False), "the rank that is refuted"),
        (DELAY, "tolerant", {"goal": "classical", "at_least": "fails"}, ("ltl", True), "need not meet the plain"),
    ],
)
def test_only_what_the_goal_demands_carries_over(text, logic, asked, lender, reason, engine):
    spec = bounded.loads(text, logic=logic)
    result = answer(spec, ask(spec, **asked), certify=True, engine=engine)
    certificate = json.loads(json.dumps(result.certificate))
    assert ("symbolic" in certificate) == (engine == "symbolic")
    verdict = bounded.check(spec, claiming(certificate, own_game(text, *lender)))
    assert verdict.holds if reason is None else reason in verdict.reason


def test_no_change_to_its_game_refutes_the_least_size():
    rng, (spec, certificate), honest = (
        generators.seeded("weaker"),
        certified(DELAY, "rltl"),
        own_game(DELAY, "ltl", True),
    )
    harder = own_game(DELAY.replace("X g", "X X g"), "ltl", True)
    assert harder["states"] > 1 and "is wrong" in bounded.check(spec, claiming(certificate, harder)).reason
    for _ in range(100):
        forged = rng.choice([harder, {**honest, "states": 2}])
        forged = {**forged, "threshold": degenerate(rng, forged["threshold"])}
        assert not bounded.check(spec, claiming(certificate, forged)).holds
