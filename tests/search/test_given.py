"""The user's own machine as a start."""

import pytest
from support import EXAMPLES, assert_refused, cli, saved, synthesize

import bounded

ARBITER = EXAMPLES / "arbiter.rltl"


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
