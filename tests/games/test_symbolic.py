"""The symbolic path on plants that are too large to list, and its pieces."""

import json

import pytest
from support import EXAMPLES, cli, generators, synthesize
from support.judging import failure

import bounded
from bounded.api.subjects import machine_from
from bounded.games.solving import solve_symbolically
from bounded.logic.nnf import Normaliser
from bounded.logic.parser import parse_formula
from bounded.logic.parts import Splitter
from bounded.logic.thresholds import thresholds, top_and_plain
from bounded.logic.words import holds_on
from bounded.runtime import effort
from bounded.specs.question import ask


@pytest.mark.parametrize(
    ("name", "params", "up_to", "value", "margin", "most_states"),
    [
        ("lift", {"FLOORS": 8}, None, "intermittent", "unbounded", 16),
        ("power", {"BUSES": 8}, None, "transient", "unbounded", 1),
        ("tanks", {"FULL": 40}, None, "transient", "unbounded", 4),
        ("warehouse", {}, None, "nominal", 9, 6),
        ("arbiter", {"CLIENTS": 4}, "transient", "transient", "unbounded", 8),
    ],
)
def test_large_plants_get_small_certified_machines(name, params, up_to, value, margin, most_states):
    spec = bounded.load(EXAMPLES / f"{name}.plant", params=params, up_to=up_to)
    result = synthesize(spec, engine="symbolic", certificate=True)
    assert (result.value, result.margin, result.spoils) == ({"start": value}, {"start": margin}, [])
    assert result.states <= most_states
    assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds


@pytest.mark.parametrize(("name", "least"), [("tanks", 1), ("arbiter", 4)])
def test_windows_find_least_machines(name, least):
    result = synthesize(bounded.load(EXAMPLES / f"{name}.plant"), goal="resilient")
    assert (result.status, result.states) == ("minimal", least)


def test_strong_goals_are_met_at_the_top_value_and_below_it():
    top = synthesize(bounded.load(EXAMPLES / "lift.plant", params={"FLOORS": 6}), goal="strong", engine="symbolic")
    assert (top.status, top.summary) == ("found", {"start": ["intermittent"]})
    outcome = cli("synth", EXAMPLES / "power.plant", "--param", "BUSES=8", "--goal", "strong", "--jobs", "1")
    assert outcome.code == 0
    assert "1-state strongly adaptive machine for the system (prefixes: own): minimal" in outcome.out
    assert "transient" in outcome.out


def test_an_interrupt_reports_the_thresholds_that_are_settled():
    phases = []

    def progress(news):
        phases.append(news.phase)
        if news.phase.endswith("intermittent"):
            raise KeyboardInterrupt

    result = synthesize(bounded.load(EXAMPLES / "lift.plant", params={"FLOORS": 8}), progress=progress)
    assert "solving the game for nominal" in phases
    assert (result.status, result.stopped, result.value) == ("unknown", "interrupt", None)
    assert result.to_json()["value_at_least"] == "transient"


@pytest.mark.parametrize(
    ("path", "options", "cause"),
    [("detour.game", (), "lists its vertices"), ("press.plant", ("--player", "environment"), "system only")],
)
def test_the_symbolic_engine_says_what_it_cannot_do(path, options, cause):
    outcome = cli("synth", EXAMPLES / path, "--engine", "symbolic", *options)
    assert outcome.code == 2
    assert cause in outcome.err


def test_a_constant_machine_needs_no_automaton():
    formula = " U ".join(f"g{i}" for i in range(10))
    spec = bounded.loads(f"inputs: r\noutputs: {', '.join(f'g{i}' for i in range(10))}\nguarantee: {formula}\n")
    result = effort.within(1_500_000, lambda: synthesize(spec))
    assert (result.status, result.states, result.value) == ("minimal", 1, {"start": "1111"})


def test_ranks_with_one_condition_are_each_checked():
    spec = bounded.loads("formula: G (r R false)\ninputs: p\noutputs: r\n")  # 0011 and 0111 both mean G F r
    idle = {"format": 1, "player": "system", "states": 1, "outputs": [{"r": 0}], "update": [[[1, 0]]], "decisions": []}
    machine = machine_from(spec, {**idle, "reads_applied": False})
    assert "0111" in failure(solve_symbolically(spec), machine, ask(spec)).reason


def test_a_chance_is_taken_in_a_stage_that_is_lost_everywhere():
    lines = ["assume: F G p & !p", "guarantee: G !(q & r) & (!q W p) & G (p -> q U r)"]
    spec = bounded.loads("\n".join([*lines, "logic: tolerant", "inputs: p", "outputs: q, r", "semantics: moore"]))
    result = synthesize(spec, player="environment", engine="symbolic")
    assert bounded.check(spec, result.machine).holds


def test_splitting_keeps_the_meaning_and_the_top_threshold_is_ordered_as_claimed():
    for case in range(300):
        rng = generators.seeded(f"parts/{case}")
        formula = parse_formula(generators.formula(rng, 4))
        split, (implies, follows) = Splitter().split(Normaliser()(formula)), top_and_plain(formula)
        for word in (generators.word(rng) for _ in range(5)):
            plain, top = holds_on(formula, word), holds_on(thresholds(formula)[-1], word)
            assert holds_on(split, word) == plain, (formula, word)
            assert (top <= plain or not implies) and (plain <= top or not follows), (formula, word)
