"""Readings outside the model: both rules against a plain oracle, through what is written."""

import itertools
import json
import runpy

import pytest
from support import cli, saved, synthesize
from support import glitch_oracle as plain
from support.generators import seeded
from support.plant_exports import Exports

import bounded
from bounded.api.controllers import Controllers
from bounded.api.exporting import render
from bounded.api.subjects import machine_from
from bounded.base.errors import InternalError
from bounded.base.files import write_together
from bounded.games.symbolic.skeletons import Skeletons
from bounded.machines.diagram import DiagramMachine
from bounded.off_model.allowance import Allowance
from bounded.off_model.total import TABLE, total
from bounded.product.hard_lines import HardLines
from bounded.verify.off_model import ControllerChecker, Reached

DRIFT = """const: FULL := 3
inputs: request
outputs: pre, main
state: t: 0..FULL := 0, v: 0..FULL := 0
next: t := if pre then min(t + 1, FULL) else 0, v := if pre then min(v + 1, FULL) else 0
hard: G (main -> v = FULL)
guarantee: G F main
"""
QUESTIONS = [("tolerant", "resilient"), ("rltl", "adaptive"), ("rltl", "strong-at-start"), ("ltl", "classical")]


def plant(text, **options):
    return bounded.loads(text, format="plant", **options)


def named(values, first=0):
    return dict(zip(plain.NAMES[first:], values))


def solved_plant(seed, shapes):
    for attempt in itertools.count():
        rng = seeded(f"readings/{seed}/{attempt}")
        model, (logic, goal) = plain.Plant(rng, shapes), rng.choice(QUESTIONS)
        spec, asked = plant(str(model), logic=logic), {"goal": goal, "prefixes": rng.choice(["own", "own", "all"])}
        machine = synthesize(spec, engine="explicit", allow_broken=False, **asked).machine
        if machine and machine.states < 7:
            return rng, model, spec, machine, asked


def function_of(module, model, states):
    """The outputs and the next states of a controller in Python."""
    outputs, target, controller = {}, {}, module["Controller"]()
    for state, seen in itertools.product(range(states), plain.OBSERVATIONS):
        controller.resync(state)
        outputs[state, seen] = tuple(controller.step(named(seen)).outputs.values())
        kept = dict(vars(controller))
        for out in model.allowed(seen):
            vars(controller).update(kept)
            if "_last" in kept:
                controller.step(named(seen), named(out, 3))
            target[state, seen + out] = controller._last[0] if "_last" in kept else controller.state
    return outputs, target


def oracle_for(model, machine, folder):
    write_together(render(Controllers(machine, allowance=0), folder / "ctl.py", list).files)
    function = function_of(runpy.run_path(folder / "ctl.py"), model, machine.states)
    return plain.Oracle(model, machine.states, *function, machine.reads_applied)


@pytest.mark.parametrize("seed", range(12))
def test_both_rules_hold_for_lines_about_one_step(seed, tmp_path):
    _, model, spec, machine, asked = solved_plant(seed, ["now"])
    oracle = oracle_for(model, machine, tmp_path)
    left = {
        pair: oracle.rule_1(*pair, oracle.model_pasts | {(pair[0], (False,) * len(model.lines))}, True)
        for pair in oracle.outside
    }
    assert all(oracle.outputs[pair] in left[pair] for pair in oracle.outside)
    possible = oracle.leading_back(lambda *pair: itertools.product(left[pair], oracle.states))
    own = oracle.leading_back(lambda q, seen: [(out := oracle.outputs[q, seen], oracle.target[q, seen + out])])
    assert own == possible
    assert bounded.check(spec, machine.to_json(), **asked).holds


@pytest.mark.parametrize("seed", range(16))
def test_lines_about_earlier_steps_are_kept_for_every_past(seed, tmp_path):
    _, model, spec, machine, asked = solved_plant(seed, list(plain.SHAPES))
    oracle = oracle_for(model, machine, tmp_path)
    for pair in oracle.outside:
        assert oracle.outputs[pair] in oracle.rule_1(*pair, oracle.model_pasts, False)
        assert oracle.outputs[pair] in (oracle.keeping(*pair, oracle.all_pasts) or plain.OUTPUTS)
    assert bounded.check(spec, machine.to_json(), **asked).holds
    again = total(machine_from(spec, machine.to_json()))
    assert (again.emit, again.update) == (machine.emit, machine.update)


@pytest.mark.parametrize("seed", range(3))
def test_all_exports_are_one_function_in_a_loop_with_glitches(seed, tmp_path):
    rng, model, spec, machine, _ = solved_plant(f"loop {seed}", list(plain.SHAPES))
    machine.save(tmp_path / "stored.json")
    exports, seen, typed, outputs = Exports(machine_from(spec, tmp_path / "stored.json"), tmp_path), (0, 0, 0), [], []
    for _ in range(60):
        seen = rng.choice(plain.OBSERVATIONS) if rng.random() < 0.3 else seen
        outputs.append(exports.step(named(seen)).outputs)
        assert machine.step(named(seen)).outputs == outputs[-1]
        typed.append("{" + ", ".join(f"{name} = {value}" for name, value in named(seen).items()) + "}")
        seen = rng.choice(model.following(seen + tuple(outputs[-1].values())))
    exports.assert_all_agree()
    source = saved(tmp_path, "p.plant", f"{model}\nlogic: {spec.objective.logic}")
    steps = cli("simulate", source, tmp_path / "stored.json", "--moves", "; ".join(typed), "--json").json["steps"][1:]
    assert [{name: step["values"][name] for name in "ab"} for step in steps] == outputs


def on_a_timer(spec, full):
    """It is right for the model, and never looks at the voltage."""
    cube = spec.model.variables.cube
    emit = cube({"t": full}).ite(cube({"pre": True, "main": True}), cube({"pre": True, "main": False}))
    return DiagramMachine(spec, "system", (emit,), ((),)).finished()


def closes(machine, t, v):
    variables = machine.spec.model.variables
    return variables.decode(machine.answer(0, variables.encode({"t": t, "v": v}))[0], ["output"])


def test_a_stored_machine_waits_for_a_slow_plant_and_says_so(tmp_path):
    source = saved(tmp_path, "drift.plant", DRIFT)
    stored = saved(tmp_path, "old.json", json.dumps(on_a_timer(plant(DRIFT), 3).to_json()))
    moves = "--moves", "{} * 3; {v = 1}; {} * 2"
    steps = cli("simulate", source, stored, *moves, "--json").json["steps"][1:]
    assert [(step["values"]["v"], step["values"]["main"], step["outside_model"]) for step in steps[2:]] == [
        (2, False, False),
        (1, False, True),
        (2, False, True),
        (3, True, False),
    ]
    assert [step["value"] for step in steps[2:4]] == ["intermittent", None]
    assert cli("simulate", source, stored, *moves).out.count("<- outside the model") == 2


def test_a_plant_too_deep_to_explore_still_keeps_its_hard_line():
    spec = plant(DRIFT, params={"FULL": 500})
    machine = total(on_a_timer(spec, 500), TABLE, Allowance(effort=20_000))
    assert not machine.coverage.is_exact
    assert [closes(machine, 500, v)["main"] for v in (0, 499, 500)] == [False, False, True]


@pytest.mark.parametrize(("error", "reason"), [(MemoryError, "memory"), (KeyboardInterrupt, "interrupt")])
@pytest.mark.parametrize("nicety", ["rules.learning.Learner.shortest", "off_model.way_back.WayBack.instead_of"])
def test_a_limit_that_ends_the_rules_or_the_way_back_leaves_a_safe_machine(
    monkeypatch, tmp_path, nicety, error, reason
):
    def stop(*_):
        raise error

    spec = plant(DRIFT)
    with monkeypatch.context() as patch:
        patch.setattr(f"bounded.{nicety}", stop)
        result = synthesize(spec, engine="symbolic", start_from=on_a_timer(spec, 3))
    is_absorbed = error is MemoryError and "rules" in nicety  # a list of rules gives up by itself
    assert (result.states, result.stopped, result.rules) == (1, None if is_absorbed else reason, None)
    assert result.machine.coverage.is_exact == is_absorbed
    assert not any(closes(result.machine, t, v)["main"] for t in range(4) for v in range(3))
    assert "main" in render(Controllers(result.machine), tmp_path / "ctl.py", list, None).files[tmp_path / "ctl.py"]


def test_a_machine_that_the_search_has_worded_is_not_completed_again(monkeypatch):
    made = []
    monkeypatch.setattr("bounded.off_model.total.total", lambda *given: made.append(given) or total(*given))
    machine = synthesize(plant(DRIFT), jobs=1).machine
    assert [len(given) for given in made] == [2]
    assert machine.coverage.is_exact and machine.coverage.reached[0].manager == machine.emit[0].manager


def test_an_odometer_does_not_hide_the_way_back():
    spec = plant(
        "outputs: clear\nstate: miles: 0..16777215 := 0, jammed := false\n"
        "next: miles := (miles + 1) % 16777216, jammed := jammed & !clear\nguarantee: G !jammed"
    )
    idle = DiagramMachine(spec, "system", (spec.model.variables.cube({"clear": False}),), ((),))
    machine = total(idle, TABLE, Allowance(effort=100_000))
    assert machine.answer(0, spec.model.variables.encode({"miles": 7_000_000, "jammed": True}))[0]


def test_the_way_back_does_not_count_on_an_overflow():
    text = (
        "outputs: up, down\nstate: x: 0..7 := 0\nnext: x := if x = 0 then 0 else x + 4 * up - down\nguarantee: G x = 0"
    )
    machine = synthesize(plant(text)).machine
    assert all(machine.step({"x": x}).outputs == {"up": False, "down": True} for x in range(4, 8))


@pytest.mark.parametrize(
    "line", ["G (hot -> X !heat)", "G (hot -> !heat W !hot)", "G (hot -> !heat U !hot)", "G (hot -> !heat) | G false"]
)
def test_a_past_that_only_a_glitch_brings_counts_too(line):
    text = f"outputs: heat\nstate: hot := false\nhard: {line}\nguarantee: G heat\nlogic: rltl"
    machine = synthesize(plant(text)).machine
    assert [machine.step({"hot": hot}).outputs["heat"] for hot in (False, True, True)] == [True, False, False]


def test_the_next_state_remembers_what_a_glitch_has_begun():
    text = """outputs: light: {green, amber, red}\nstate: hurry := false
    hard: G (light = green -> light' != red), G (hurry & light = amber -> false)
    guarantee: G F light = green, G F light = red"""
    machine, rng, last = synthesize(plant(text)).machine, seeded("lights"), None
    for _ in range(200):
        hurry = rng.random() < 0.3
        light = machine.step({"hurry": hurry}).outputs["light"]
        assert (last, light) != ("green", "red")
        assert (hurry, light) != (True, "amber")
        last = light


def test_after_an_override_has_broken_a_line_the_others_still_bind():
    text = """outputs: pump\nstate: level: 0..3 := 0\nnext: level := if pump then min(level + 1, 3) else 0
    hard: G level < 2, G (level > 1 -> !pump)\nguarantee: G F pump"""
    spec = plant(text)
    pumps = spec.model.variables.cube({"level": 1}) ^ spec.model.variables.cube({"pump": True})
    machine = total(DiagramMachine(spec, "system", (pumps,), ((),)).reading_back())
    assert [bool(machine.answer(0, spec.model.variables.encode({"level": n}))[0]) for n in range(4)] == [1, 0, 0, 0]


def test_a_slugs_file_keeps_its_hard_line_after_any_applied_outputs(tmp_path):
    text = "[INPUT]\ngo\n[OUTPUT]\narmed\nfire\n[SYS_TRANS]\n!armed'\nfire' <-> armed"
    spec = bounded.load(saved(tmp_path, "s.structuredslugs", text), hard="G !fire")
    cube = spec.model.variables.cube
    echo = cube({"armed": False}) & cube({"fire": True}).equiv(cube({"last_armed": True}))
    exports = Exports(DiagramMachine(spec, "system", (echo,), ((),)), tmp_path, monitor=False)
    exports.step({"go": True})
    assert exports.step({"go": True}, {"armed": True, "fire": False}).outputs == {"armed": False, "fire": False}


def test_the_verifier_rejects_an_unsafe_or_a_changed_controller():
    spec = plant(DRIFT)
    machine, lines = on_a_timer(spec, 3), HardLines(spec, 1, Skeletons())
    claimed = (Reached(spec.manager.true, True),) * 2
    checker = ControllerChecker(lines, {}, machine, claimed)
    checker.verify(total(machine), True)
    with pytest.raises(InternalError, match="a hard line that it could keep"):
        checker.verify(machine, True)
    with pytest.raises(InternalError, match="differ on the model"):
        checker.verify(total(on_a_timer(spec, 2)), True)
    with pytest.raises(InternalError, match="more than is claimed"):
        ControllerChecker(lines, {}, machine, (Reached(lines.start, False),) * 2)
