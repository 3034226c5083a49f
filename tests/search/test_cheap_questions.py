"""Machines and bounds from easier questions, and from the user, answer harder ones."""

import pytest
from support import EXAMPLES, assert_refused, cli, public, saved, synthesize

import bounded
from bounded.runtime import effort

ARBITER = EXAMPLES / "arbiter.rltl"


@pytest.mark.parametrize("logic", ["rltl", "tolerant"])
def test_the_plain_machine_of_a_real_file_comes_at_once(logic):
    def stop_at_four(progress):
        if progress.states == 4:
            raise KeyboardInterrupt

    spec = bounded.load(public("tlsf/amba_decomposed_tincr.tlsf"), logic=logic)
    result = effort.within(10_000_000, lambda: synthesize(spec, progress=stop_at_four))
    assert (result.states, result.enforces) == (4, {"start": spec.objective.rank_names()[-1]})


@pytest.mark.parametrize(("logic", "goal"), [("rltl", "strong"), ("tolerant", "strong"), ("tolerant", "resilient")])
def test_a_classical_machine_at_the_top_value_meets_every_goal(logic, goal):
    spec = bounded.load(public("competition/simple_arbiter/simple_arbiter.tlsf"), logic=logic, params={"n": 4})
    result = effort.within(3_000_000, lambda: synthesize(spec, goal=goal))
    assert (result.status, result.states) == ("minimal", 4)


def test_a_plain_bound_does_not_carry_over_to_robust_ltl():
    text = "inputs: a\nassume: G a\nguarantee: G F (g & a & X a) & G F (!g & a & X a)"
    assert [synthesize(bounded.loads(text, logic=logic)).states for logic in ("ltl", "tolerant", "rltl")] == [2, 2, 1]


@pytest.mark.parametrize("extension", ["json", "hoa", "aag"])
def test_start_from_gives_the_first_upper_bound(extension, tmp_path):
    path = saved(tmp_path, "turns.rltl", "inputs: r\nformula: G F (g & r) <-> G F r\n")
    spec, start = bounded.load(path), tmp_path / f"start.{extension}"
    echo = bounded.loads("inputs: r\nformula: G (g <-> r)")
    synthesize(echo).machine.save(start)
    result = synthesize(spec, start_from=start)
    assert (result.status, result.states, result.start_refused) == ("minimal", 1, None)
    assert [bounded.check(echo, found.strategy).holds for found in (result, synthesize(spec))] == [True, False]


def test_start_from_spares_the_search_for_a_machine(tmp_path):
    spec = bounded.load(saved(tmp_path, "link-3"))
    least, sizes = synthesize(spec, goal="strong"), []
    synthesize(spec, goal="strong", start_from=least.strategy, progress=lambda news: sizes.append(news.states))
    assert set(sizes) - {None} == {least.states}
    assert synthesize(spec, goal="strong", engine="explicit").states > least.states


def test_a_start_that_misses_the_goal_is_named_and_not_used(tmp_path):
    plain, opponent = tmp_path / "plain.hoa", tmp_path / "opponent.json"
    cli("synth", ARBITER, "--logic", "ltl", "-o", plain)
    outcome = cli("synth", ARBITER, "--start-from", plain, "--json")
    assert (outcome.code, outcome.json["status"], outcome.json["states"]) == (0, "minimal", 2)
    assert "plain.hoa: warning: this machine was not used" in outcome.err
    cli("synth", ARBITER, "--player", "environment", "-o", opponent)
    assert_refused(cli("synth", ARBITER, "--start-from", opponent), "of the environment")
    assert_refused(cli("synth", ARBITER, "--start-from", tmp_path / "absent.json"), "absent.json")
