"""The operators that count steps are shown as they were written."""

import pickle

import pytest
from support import cli, saved
from support.generators import seeded

import bounded
from bounded.logic.bounds import unfolded
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.logic.thresholds import thresholds
from bounded.logic.words import Word, holds_on, rank_on
from bounded.specs.digest import digest

WRITTEN = [
    "F[0:60] p",
    "G (q -> F[0:60] p)",
    "X[2] p",
    "X[40] (p U q)",
    "G[3:9] !p",
    "F[0:1] p",
    "F[4:4] p",
    "F[2:] p & G[1:] q",
    "F[0:3] (p | q) | q",
    "q | F[0:3] X p",
    "G[0:2] F[1:3] p & X q",
    "F[0:2] p | F[0:5] q",
    "G (p | X p | X X p)",
]


def echo(text):
    return show(parse_formula(text))


@pytest.mark.parametrize("text", WRITTEN)
def test_each_language_echoes_the_operators(text):
    assert echo(text) == text
    for format_ in ("rltl", "plant"):
        spec = pickle.loads(pickle.dumps(bounded.loads(f"inputs: q\noutputs: p\nformula: {text}", format=format_)))
        assert spec.show_formula(spec.objective.formula).replace("(!p)", "!p") == text


def test_tlsf_echoes_them_with_its_parameters_filled_in():
    head = "INFO { SEMANTICS: Mealy TARGET: Mealy } GLOBAL { PARAMETERS { n = 9; } }"
    spec = bounded.loads(head + "MAIN { OUTPUTS { p; } GUARANTEE { G F[1:n] X[2] !p; } }")
    assert spec.show_formula(spec.objective.formula) == "G F[1:9] X[2] !p"


def test_an_echo_reads_back_and_each_value_is_that_of_the_steps_written_out():
    rng = seeded("folding")

    def text(depth):
        if not depth:
            return rng.choice("pq")
        first, more = rng.randint(0, 2), rng.randint(0, 2)
        prefix = rng.choice(
            ["X", "F", "G", "!", f"X[{first}]", *(f"{op}[{first}:{first + more}]" for op in "FG"), "G[2:]"]
        )
        if rng.random() < 0.6:
            return f"{prefix} {text(depth - 1)}"
        return f"({text(depth - 1)} {rng.choice('&|U')} {text(rng.randrange(depth))})"

    for _ in range(1_000):
        written = text(4)
        whole = parse_formula(written)
        assert parse_formula(echo(written)) is whole, written
        letters = [frozenset(rng.sample("pq", rng.randint(0, 2))) for _ in range(rng.randint(3, 6))]
        word = Word(tuple(letters[:2]), tuple(letters[2:]))
        rank = rank_on(unfolded(whole), word)
        assert rank_on(whole, word) == rank == sum(holds_on(each, word) for each in thresholds(whole)), written


@pytest.mark.parametrize("name", ["late.rltl", "late.plant"])
def test_reports_and_saved_files_have_them(name, tmp_path):
    path = saved(tmp_path, name, "inputs: q\noutputs: p\nlogic: rltl\nguarantee: G F[0:4] q, \nhard: G[1:5] p\n")
    for command in ("synth", "analyze"):
        out = cli(command, path).out
        assert "G F[0:4] q" in out and "G[1:5] p" in out and "X X" not in out
    assert "G[1:5] p & F[0:7] p" in cli("analyze", path, "--hard", "F[0:7] p").out
    assert "X X" not in cli("eval", "G F[0:9] p").out
    spec = bounded.load(path)
    spec.save(path)
    assert "F[0:4] q" in path.read_text() and digest(bounded.load(path)) == digest(spec)


def test_a_guarantee_over_several_steps_is_blamed_as_one(tmp_path):
    path = saved(tmp_path, "a.rltl", "inputs: q\noutputs: p\nguarantee: G F p, \nguarantee: G[0:8] q\nhard: G[1:2] p\n")
    assert [breach["guarantee"] for breach in cli("synth", path, "-j", 1, "--json").json["breaches"]] == ["G[0:8] q"]
    assert cli("analyze", path, "--explain", "--json").json["ceiling"]["culprits"] == ["G[0:8] q"]
