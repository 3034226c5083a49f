"""Controllers that keep the counters of long operators, in place of a state for each step."""

import copy
import functools
import json
import time

import pytest
from support import assert_refused, cli, generators, saved, synthesize
from support.plant_exports import Exports
from support.random_timers import timed_text

import bounded
from bounded.api.synthesis import run
from bounded.formats.plant.timers import with_timers
from bounded.games.solving import solve_symbolically
from bounded.runtime import effort
from bounded.runtime.limits import Limits
from bounded.search.job import Job, Method
from bounded.search.timers import timers_of
from bounded.search.tuning import Tuning
from bounded.specs.question import ask

LAMP = """const: D := 60
inputs: press
outputs: lamp
guarantee: G (press -> G[0:D] lamp), G (G[0:D] !press -> X[D + 1] (press | !lamp))
"""


@functools.cache
def lamp_result():
    spec = bounded.loads(LAMP, format="plant")
    method = Method(tuning=Tuning(effort_until_timers=200_000))
    return spec, run(Job(spec, ask(spec), method), Limits(jobs=1), time.monotonic())


def test_the_search_ends_by_itself_and_claims_no_least_size():
    result = synthesize(bounded.loads(LAMP, format="plant", params={"D": 600}))
    assert (result.status, result.states, result.stopped) == ("found", 1, None)
    assert {timer["last"] for timer in result.strategy["timers"]} == {600}


def test_few_states_need_no_timer():
    result = synthesize(bounded.loads(LAMP, format="plant", params={"D": 14}))
    assert (result.status, result.states, result.memory_bits) == ("minimal", 15, 0)


def test_the_exports_keep_the_lamp_on_for_just_so_long(tmp_path):
    exports, rng, since = Exports(lamp_result()[1].machine, tmp_path, monitor=False), generators.seeded("lamp"), 61
    assert list(exports.sensors) == ["press"]
    for step in range(600):
        since = 0 if (press := step % 200 < 100 and rng.random() < 0.05) else since + 1
        assert exports.step({"press": press}).outputs == {"lamp": since <= 60}
    exports.assert_all_agree()
    assert (tmp_path / "ctl.c").read_text().count("\n") < 200


def test_a_stored_machine_brings_its_timers_to_each_command(tmp_path):
    plant, machine = saved(tmp_path, "lamp.plant", LAMP), tmp_path / "lamp.json"
    lamp_result()[1].machine.save(machine)
    assert cli("check", plant, machine).code == 0
    assert cli("draw", plant, machine, "-o", tmp_path / "lamp.dot").code == 0
    assert cli("simulate", plant, machine, "--moves", "{press}; {} * 3").code == 0
    assert cli("synth", plant, "--start-from", machine, "-j", 1, "--json").json["states"] == 1


@pytest.mark.parametrize(
    ("later", "message"),
    [("0\nsystem: lamp", "they change the plant"), ("timer1 + 1", "outside 0..60"), (3, "must be a list")],
)
def test_stored_timers_cannot_change_the_plant(later, message, tmp_path):
    strategy = copy.deepcopy(lamp_result()[1].strategy)
    strategy["timers"][0]["next"] = later
    outcome = cli("check", saved(tmp_path, "a.plant", LAMP), saved(tmp_path, "a.json", json.dumps(strategy)))
    assert outcome.code == 2 and message in outcome.err


def test_a_timer_that_counts_otherwise_is_no_monitor():
    spec, result = lamp_result()
    strategy = copy.deepcopy(result.strategy)
    for timer in strategy["timers"]:
        timer["next"] = timer["next"].replace("60", "59")
    assert not bounded.check(spec, strategy).holds


def test_over_signals_a_circuit_keeps_the_counters():
    formula = "G (press -> G[0:300] lamp) & G (G[0:300] !press -> X[301] (press | !lamp))"
    spec = bounded.loads(f"inputs: press\noutputs: lamp\nformula: {formula}", format="rltl", logic="tolerant")
    result = run(Job(spec, ask(spec), Method(tuning=Tuning(effort_until_timers=200_000))), Limits(jobs=1), 0)
    assert result.circuit["latches"] < 20 and not result.stopped


def test_a_deadline_beside_an_assumption_gets_a_controller_and_a_certificate():
    text = """inputs: request, jam
outputs: valve
state: level: 0..3 := 0
next: level := if valve & !jam then min(level + 1, 3) else max(level - 1, 0)
assume: G !jam
guarantee: G (request -> F[0:200] level = 3), G (request -> F[0:150] valve)
"""
    spec = bounded.loads(text, format="plant")
    result = synthesize(spec, engine="symbolic", certificate=True)
    assert [bound["after_fault"] for bound in result.violations] == [3, 0]
    assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds


def test_the_explicit_engine_is_refused():
    with pytest.raises(bounded.InputError, match="no counters"):
        synthesize(bounded.loads(LAMP, format="plant", params={"D": 5_000}), engine="explicit")


def test_signals_have_no_timers(tmp_path):
    signals = saved(tmp_path, "a.rltl", "inputs: press\noutputs: lamp\nformula: G lamp\n")
    assert_refused(cli("check", signals, saved(tmp_path, "a.json", json.dumps(lamp_result()[1].strategy))))


@pytest.mark.parametrize("logic", ["tolerant", "rltl"])
def test_timers_stand_for_all_counters_and_change_no_value(logic):
    def compare(spec):
        goal = ask(spec).goal
        plain = solve_symbolically(spec, goal=goal)
        if not plain.game.product.counters:
            return False
        timed = solve_symbolically(with_timers(spec, timers_of(plain.game, spec)), goal=goal)
        product = timed.game.product
        assert len(product.layout.counters) == len(product.counters), spec.model.written
        assert (timed.initial_values, timed.initial_margins) == (plain.initial_values, plain.initial_margins)
        timed.checked_regions(ask(spec)).confirm()
        return True

    texts = (timed_text(generators.seeded(f"timers/{logic}/{case}"), "plant", logic) for case in range(20))
    plants = (bounded.loads(text, format="plant") for text in texts)
    assert sum(bool(effort.within(400_000, functools.partial(compare, plant))) for plant in plants) > 8
