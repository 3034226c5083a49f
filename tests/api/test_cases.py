"""The answered cases."""

import pytest
from support import KNOWN, KNOWN_COLUMNS, cases, game, question, synthesize
from support.answered import assert_least

import bounded
from bounded.runtime import effort


@pytest.mark.parametrize("case", cases("games"), ids=range(len(cases("games"))))
def test_games(case):
    spec, player = bounded.loads(case["game"]), case["player"]
    analysis = bounded.analyze(spec, player=player, prefix=case["prefix"], explain=True).to_json()
    for field in ("value", "summary", "strong_exists", "obstruction", "after_prefix"):
        assert analysis[field] == case[field]
    for column, least in case["least"].items():
        for options in ({}, {"certificate": True}, {"encoding": "plain"}, {"solver": "z3"}):
            assert_least(spec, least, player=player, **question(column), **options)


@pytest.mark.parametrize("case", cases("signals"), ids=lambda case: case["name"])
def test_signals(case):
    spec = bounded.loads(case["spec"])
    analysis = bounded.analyze(spec, explain=True)
    assert analysis.value == {"start": case["value"]}
    assert "summary" not in case or analysis.summary == {"start": case["summary"]}
    for column, least in case["least"].items():
        asked = question(column) if spec.objective.logic == "rltl" else {}
        for options in ({}, {"certificate": True}, {"encoding": "plain"}, {"solver": "z3"}):
            assert assert_least(spec, least, **asked, **options).value == analysis.value


@pytest.mark.parametrize("name", KNOWN)
def test_examples_and_families(name):
    spec, (summary, obstruction, sizes) = game(name), KNOWN[name]
    analysis = bounded.analyze(spec)
    assert (list(analysis.summary.values()), analysis.obstruction) == ([summary.split()], obstruction)
    for column, least in zip(KNOWN_COLUMNS, sizes):
        assert_least(spec, least, **question(column), certificate=True)


@pytest.mark.parametrize(("name", "least"), [("tour-12", 12), ("echo-8", 8), ("patrol-5", 2), ("machine-12", 3)])
def test_larger_games_are_certified(name, least):
    assert_least(game(name), least, certificate=True)


def test_a_formula_with_a_huge_tableau_is_certified():
    spec = bounded.loads("formula: X (p R p) xor ((r W !p) U G q)\ninputs: p, q\noutputs: r")
    certificate = synthesize(spec, certificate=True).certificate
    assert effort.within(50_000_000, lambda: bounded.check(spec, certificate).holds)
