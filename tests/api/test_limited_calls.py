"""`timeout` and `max_memory` in the library, a machine's own summary, and strategies below `nominal`."""

import itertools

import pytest
from support import EXAMPLES, cli, game, saved, synthesize

import bounded
from bounded.runtime import effort

PRESS = EXAMPLES / "press.plant"
ROOMY = {"timeout": 3600, "max_memory": "64G"}
FAILING = "logic: tolerant\ninputs: r\noutputs: g\nguarantee: G (g <-> X r)\n"


@pytest.mark.parametrize("name", ["press.plant", "spares.game", "arbiter.rltl"])
def test_limits_that_are_not_reached_change_nothing(name):
    spec = bounded.load(EXAMPLES / name)
    machine, heard = synthesize(spec).machine, []
    assert bounded.analyze(spec, progress=heard.append, **ROOMY) == bounded.analyze(spec)
    assert heard[-1]["summary"]
    assert bounded.check(spec, machine, **ROOMY).to_json() == bounded.check(spec, machine).to_json()


def test_a_log_under_limits():
    spec, log = bounded.load(PRESS), EXAMPLES / "press.csv"
    assert bounded.monitor(spec, log, **ROOMY) == bounded.monitor(spec, log)
    stopped = bounded.monitor(spec, itertools.repeat({"progress": 0, "jam": False, "push": False}), timeout=0.5)
    assert (stopped.stopped, stopped.length) == ("timeout", len(stopped.steps))


def endless(*_):
    while True:
        effort.spend(1)


def test_a_limit_gives_a_result_that_says_so(monkeypatch):
    spec = game("detour")
    machine = synthesize(spec).machine
    analysis = bounded.analyze(spec, progress=endless, timeout=0.01)
    assert (analysis.stopped, analysis.to_json()["summary"]) == ("timeout", None)
    assert analysis.value in (None, {"0": "0011"})
    monkeypatch.setattr("bounded.api.checking.strategy_from", endless)
    verdict = bounded.check(spec, machine, timeout=0.01)
    assert (verdict.holds, verdict.stopped, verdict.to_json()["goal"]) == (None, "timeout", "adaptive")
    assert bounded.check(spec, machine, max_memory="1M").stopped == "memory"


@pytest.mark.parametrize("limit", [{"timeout": 0}, {"timeout": "soon"}, {"max_memory": "much"}])
def test_limits_that_are_none(limit):
    spec = bounded.load(PRESS)
    for call in (bounded.analyze, lambda *given, **more: bounded.monitor(*given, [], **more)):
        with pytest.raises(bounded.InputError):
            call(spec, **limit)


def test_check_gives_a_machines_own_summary(tmp_path):
    detour = game("detour")
    strong = synthesize(detour, goal="strong").strategy
    assert bounded.check(detour, strong).summary == {"0": ["0011", "0111"]}
    idle = {**strong, "move": [{**strong["move"][0], "0": "2"}]}
    verdict = bounded.check(detour, idle)
    assert (verdict.holds, verdict.to_json()["summary"]) == (True, {"0": ["0011"]})
    synthesize(detour, goal="strong").machine.save(path := tmp_path / "strong.json")
    assert "Summary:   (0011, 0111) from 0, with this machine" in cli("check", saved(tmp_path, "detour"), path).out


def test_a_machine_that_is_not_adaptive_has_no_summary():
    machine = synthesize(bounded.loads("inputs: r\noutputs: g\nformula: G !g")).strategy
    assert bounded.check(bounded.loads("inputs: r\noutputs: g\nformula: G g"), machine).summary is None


def test_a_summary_on_a_plant_that_is_too_large_to_list():
    spec = bounded.load(EXAMPLES / "power.plant", params={"BUSES": 4}, logic="rltl")
    machine = synthesize(spec, engine="symbolic").machine
    verdict, best = bounded.check(spec, machine, goal="strong-at-start"), bounded.analyze(spec).summary
    assert verdict.summary["start"][0] == best["start"][0]
    assert (verdict.summary == best) == verdict.holds


def test_analyze_says_when_a_strong_strategy_is_below_nominal(tmp_path):
    spec = bounded.loads(FAILING)
    analysis = bounded.analyze(spec)
    assert (analysis.strong_exists["own"], analysis.below_nominal) == (True, True)
    assert synthesize(spec, goal="strong").obstruction == "value"
    printed = cli("analyze", saved(tmp_path, "failing.rltl", FAILING)).out
    assert printed.index("nominal is out of reach") < printed.index("synth --at-least fails asks for it")
    assert synthesize(spec, goal="strong", at_least="fails").machine
    assert bounded.analyze(bounded.load(PRESS)).below_nominal is None
