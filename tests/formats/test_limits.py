"""Inputs within the stated limits are read, and those beyond them are refused at once."""

import tracemalloc

import pytest
from support import ROOT, assert_refused, cli, saved
from support.reading import BODY, means, tlsf

import bounded
from bounded.formats.loading import Reading, load_formula


@pytest.mark.parametrize(
    "formula",
    [
        " & ".join(f"G (a -> !p{i})" for i in range(5000)),
        "(" * 500 + "G a" + ")" * 500,
        "X (" * 500 + "a" + ")" * 500,
        "(a & (safe | " * 250 + "F a" + "))" * 250,
        "G (F (" * 250 + "a" + "))" * 250,
        "(safe -> " * 500 + "G a" + ")" * 500,
    ],
    ids=["conjuncts", "brackets", "next", "junctions", "temporal", "implications"],
)
def test_large_formulas_within_the_limits(formula):
    assert bounded.synthesize(bounded.loads(f"formula: {formula}\n{BODY}"), jobs=1).status == "minimal"


def test_hundreds_of_signals():
    spec = bounded.loads(
        "".join(f"guarantee: G (r{i} -> g{i})\n" for i in range(600))
        + "inputs: "
        + " ".join(f"r{i}" for i in range(600))
    )
    assert bounded.synthesize(spec, jobs=1).states == 1


def test_thousands_of_robust_invariants():
    spec = bounded.loads("inputs: r\n" + "".join(f"guarantee: G (r -> g{i})\n" for i in range(2000)))
    assert bounded.synthesize(spec, jobs=1).states == 1


TLSF = (
    'INFO {{ TITLE: "" DESCRIPTION: "" SEMANTICS: Mealy TARGET: Mealy }} '
    "GLOBAL {{ DEFINITIONS {{ {} }} }} MAIN {{ OUTPUTS {{ {} }} GUARANTEE {{ {} }} }}"
)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("deep.game", "formula: " + "(" * 100_000 + "a\n" + BODY, "nested more than 1,000"),
        ("deep.rltl", "inputs: a\nformula: " + "a xor " * 5000 + "a", "nested more than 1,000"),
        ("loop.tlsf", TLSF.format("f(x) = f(x + 1);", "g", "f(0)"), "without end"),
        (
            "tree.tlsf",
            TLSF.format("f(x, d) = d > 90 : g otherwise : f(2 * x, d + 1) && f(2 * x + 1, d + 1);", "g", "f(1, 0)"),
            "expands",
        ),
        ("square.tlsf", TLSF.format("f(x) = f(x * x);", "g", "f(2)"), "too large"),
        ("range.tlsf", TLSF.format("", "g", "&&[0 <= i < 99999999999] g"), "expands"),
        ("set.tlsf", TLSF.format("", "g", "&&[i IN {0, 1 .. 99999999999}] g"), "expands"),
        ("next.tlsf", TLSF.format("", "g", "X[99999999999] g"), "between 0 and 100,000"),
        ("bus.tlsf", TLSF.format("", "g[99999999999]", "true"), "10,000 signals"),
        ("states.ehoa", "HOA: v1 States: 99999999999", "at most"),
        ("colours.ehoa", "HOA: v1 Acceptance: 99999999999 t", "at most"),
    ],
    ids=lambda value: value[:12],
)
def test_beyond_the_limits(name, content, message, tmp_path):
    assert_refused(cli("analyze", saved(tmp_path, name, content)), message)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("aag 99999999999 1 0 1 99999999990\n2\n2\n", "claims more"),
        ("aig 99999999999 99999999999 0 0 0\n", "claims more"),
        ('{"format": 1, "states": 99999999999}', "'states' must be"),
        ('{"format": 2, "states": 1}', "format 2"),
        ('{"format": 2, "claim": {}}', "format 2"),
        ("[" * 100_000, "too large"),
    ],
    ids=range(6),
)
def test_machines_that_claim_too_much(content, message, tmp_path):
    assert_refused(cli("check", ROOT / "tests/stored/blocked.rltl", saved(tmp_path, "machine", content)), message)


@pytest.mark.parametrize(
    "read",
    [
        lambda formula: bounded.loads(f"inputs: a\nformula: {formula}"),
        lambda formula: load_formula(formula, None, None, Reading()),
        tlsf,
    ],
    ids=["file", "option", "tlsf"],
)
def test_too_many_parts_are_refused_before_they_are_built(read):
    formula = "a && " * 1_100_000 + "a"
    tracemalloc.start()
    try:
        with pytest.raises(bounded.InputError, match="more than 1,000,000 parts"):
            read(formula)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 12 * len(formula)


def test_too_many_parts_over_many_lines():
    with pytest.raises(bounded.InputError, match="2:10: the formula has more than 1,000,000 parts"):
        bounded.loads("inputs: a\nformula: a\n" + ("& a " * 500 + "\n") * 2_100)


def test_long_comments_are_no_parts():
    assert means(tlsf("o /* /* */ " + "a && " * 1_100_000 + "*/"), "o")
