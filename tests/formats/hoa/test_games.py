"""Games in extended HOA."""

import pytest
from support import assert_refused, cli, saved, synthesize
from support.reading import FAULTS, FORMULAS, fault, ltlsynt

import bounded
from bounded.formats.loading import Reading, load_formula


@pytest.mark.parametrize(
    ("name", "states"), [("half_moves.ehoa", 2), ("moore_header.ehoa", None), ("version_1_1.ehoa", 1)]
)
def test_least_sizes(name, states):
    result = synthesize(fault(name))
    assert (result.status, result.states) == ("minimal" if states else "none", states)


def test_a_missing_edge_loses_the_hoa_game():
    text = 'HOA: v1 Start: 0 AP: 1 "a" controllable-AP: {} Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--'
    assert [synthesize(bounded.loads(text.format(own))).status for own in ("0", "")] == ["minimal", "none"]
    with pytest.raises(bounded.InputError, match="no game"):
        bounded.loads(text.replace("controllable-AP: {}", ""))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("header_twice", "", "", "6:1: the header 'controllable-AP:' is given twice"),
        ("too_few_edges", "", "", "one for each of the 2^2 letters, not 2"),
        ("too_few_edges", "0 0\n", "[0] 0 0\n", "all edges of a state have a label, or none"),
        ("version_1_1", "State: 0", "State: [0] 0", "a state with a label"),
        ("version_1_1", "v1.1", "v2", "the version"),
        ("version_1_1", "Start: 0", "Start: 0 1", "the end of the header 'Start:'"),
        ("version_1_1", "AP: 1\n", "AP: 1, 0\n", "an index of controllable-AP"),
        ("version_1_1", "Start: 0", "Start: 0 Alias: @a 0 Alias: @a 1", "'@a' is defined twice"),
        ("version_1_1", "Start: 0", "Start: 0 Acceptance: 0 f", "'Acceptance:' is given twice"),
        ("moore_header", "true", "yes", "after 'synt-moore:'"),
        ("moore_header", "synt-moore", "synt_Moore", "did you mean 'synt-moore:'"),
        ("half_moves", "0 0 0 1", "0 0 1", "one player for each state"),
        ("half_moves", "[t] 1", "[t] 4", "take turns"),
        ("half_moves", "[!0] 3", "[!0&1] 3", "signals of its own player"),
        ("half_moves", "[1] 1", "[0] 1", "signals of its own player"),
        ("half_moves", "0 t", "1 Inf(!0)", "negated colour"),
        ("half_moves", "Start: 0", "Start: 0 synt-moore: true", "disagree"),
    ],
)
def test_refused_games(name, old, new, message, tmp_path):
    text = (FAULTS / f"{name}.ehoa").read_text().replace(old, new, 1)
    assert_refused(cli("synth", saved(tmp_path, "game.ehoa", text)), message)


def test_headers_of_machines(tmp_path):
    split = saved(tmp_path, "split.hoa", (FAULTS / "half_moves.ehoa").read_text().replace("[t]", "[1]"))
    for formula, holds in (("G (press <-> X !lamp)", True), ("G (press <-> X lamp)", False)):
        assert bounded.check(load_formula(formula, "press", "lamp", Reading()), split).holds == holds
    spec, text = (
        load_formula("G (wind xor brake)", "wind", "brake", Reading()),
        (FAULTS / "moore_header.ehoa").read_text(),
    )
    assert bounded.check(spec, saved(tmp_path, "mealy.hoa", text.replace("true", "false"))).holds
    with pytest.raises(bounded.InputError, match="'synt-moore:' is true, but"):
        bounded.check(spec, saved(tmp_path, "moore.hoa", text))


@pytest.mark.parametrize("semantics", ["mealy", "moore"])
@pytest.mark.parametrize("formula", FORMULAS)
def test_the_games_of_ltlsynt(formula, semantics):
    direct = load_formula(formula, "a", "b", Reading(semantics=semantics))
    expected = synthesize(direct)
    assert expected.exists == ltlsynt(formula, semantics, "--realizability").startswith("REALIZABLE")
    # Under Moore semantics, `--algo=sd` gives each player the other's states. Such a file is refused.
    for algorithm in ["lar", "acd", "ds", "ps", *(["sd"] if semantics == "mealy" else [])]:
        result = synthesize(bounded.loads(ltlsynt(formula, semantics, f"--algo={algorithm}", "--print-game-hoa")))
        assert (result.status, result.states) == (expected.status, expected.states), algorithm
        assert not result.exists or bounded.check(direct, result.machine).holds
