"""The goal `dependable` in each command, and in its words."""

import runpy

import pytest
from support import EXAMPLES, assert_refused, cli, saved

import bounded

# Shutting the feed for good would meet every guarantee, since nothing is owed without parts.
SHUTTER = """inputs: knock, fed
outputs: fit, shutter
state: sharp := true, spares: 0..2 := 2
system: fit -> spares > 0
environment: shutter -> !fed'
next: sharp := (sharp | fit) & !knock', spares := spares - fit
assume: G !knock, G F fed
guarantee: G F (fed & sharp)
"""
HEATER = """inputs: draught
outputs: heat
state: warmth: 0..6 := 6
next: warmth := if draught then 0 else if heat then min(warmth + 1, 6) else max(warmth - 1, 0)
assume: G !draught
guarantee: G warmth > 2
"""
MOTOR = "inputs: request\noutputs: motor\nguarantee: G (request -> F motor)\n"


def test_what_a_machine_does_during_a_fault(tmp_path):
    path, code = saved(tmp_path, "heater.plant", HEATER), tmp_path / "heater.py"
    words = (
        "during a fault it keeps G (warmth > 2) wherever it can, and breaks it for at most 3 steps after the last one"
    )
    assert words in cli("synth", path, "-o", code, "-o", tmp_path / "heater.json").out
    assert words in cli("check", path, tmp_path / "heater.json").out
    assert "at most 3 steps" in " ".join(code.read_text().replace("#", "").split())
    answer = cli("synth", path, "--json").json
    assert answer["violations"] == [{"guarantee": "G (warmth > 2)", "at_start": 0, "after_fault": 3}]
    assert answer["set_aside"] == []


def test_a_preference_that_is_set_aside_is_named_with_the_guarantee(tmp_path):
    path = saved(tmp_path, "motor.plant", MOTOR + "prefer: !motor\n")
    assert "the preference !motor is set aside where G (request -> F motor) needs that" in cli("synth", path).out
    assert cli("synth", path, "--json").json["set_aside"] == ["!motor"]
    assert "only the goal dependable follows the 'prefer:' lines" in cli("synth", path, "--goal", "resilient").out


def test_a_machine_with_nothing_to_do_gets_a_note(tmp_path):
    out = cli("synth", saved(tmp_path, "motor.plant", MOTOR)).out
    assert "always sets motor = true, and never reads request" in out
    assert "'prefer:'" in out
    assert "never reads" not in cli("synth", EXAMPLES / "press.plant").out  # a jam shows in the state


@pytest.mark.parametrize("engine", ["sat", "symbolic"])
def test_at_spoiling_the_assumption_the_play_and_the_remedy_are_shown(engine, tmp_path):
    path = saved(
        tmp_path,
        "blunt.plant",
        SHUTTER.replace("sharp := true, spares: 0..2 := 2", "sharp := false, spares: 0..2 := 0"),
    )
    outcome = cli("synth", path, "--engine", engine, "--jobs", 1)
    assert outcome.code == 1
    for piece in ("only by keeping the assumption G F fed from holding", "on the play", "--goal resilient"):
        assert piece in outcome.out
    assert cli("synth", path, "--engine", engine, "--json").json["obstruction"] == "spoiling"
    assert "the assumption G F fed from holding" in cli("analyze", path).out


@pytest.mark.parametrize(
    ("goal", "value", "margin"),
    [
        ((), "nominal", 2),
        (("--goal", "dependable"), "nominal", 2),
        (("--goal", "resilient"), "intermittent", "unbounded"),
    ],
)
def test_every_command_gives_the_goals_value_and_margin(goal, value, margin, tmp_path):
    path, machine, code = saved(tmp_path, "shutter.plant", SHUTTER), tmp_path / "m.json", tmp_path / "m.py"
    expected = {"start": value}, {"start": margin}
    made = cli("synth", path, *goal, "-o", machine, "-o", code, "--monitor", "--json").json
    for answer in (made, cli("analyze", path, *goal, "--json").json):
        assert (answer["value"], answer["margin"]) == expected
    checked = cli("check", path, machine, *goal, "--json").json
    assert (checked["holds"], checked["enforces"], checked["margin"]) == (True, *expected)
    first = cli("simulate", path, machine, *goal, "--moves", "{}", "--json").json["steps"][0]
    assert (first["value"], first["margin"]) == (value, margin)
    log = saved(tmp_path, "log.csv", "knock,fed,fit,shutter,sharp,spares\n0,0,0,0,1,2\n")
    followed = cli("monitor", path, log, *goal, "--json").json
    assert (followed["value"], followed["margin"]) == (value, margin)
    controller = runpy.run_path(str(code))["Controller"]()
    assert (controller.value, controller.margin) == (value, margin)
    cli("draw", path, machine, *goal, "-o", tmp_path / "page.html")
    assert f">{value}</span>: the best that any machine" in (tmp_path / "page.html").read_text()


def test_a_spoiler_enforces_nothing_by_this_standard():
    plant = bounded.loads(SHUTTER, format="plant")
    verdict = bounded.check(plant, bounded.synthesize(plant, goal="resilient", jobs=1).machine)
    assert (verdict.holds, verdict.enforces) == (False, {"start": "fails"})
    assert (verdict.meets["resilient"], verdict.meets["dependable"]) == (True, False)
    assert bounded.analyze(plant).resilient == {"value": {"start": "intermittent"}, "margin": {"start": "unbounded"}}


def test_spoiling_after_a_fault_is_warned_of(tmp_path):
    """`hard:` lets the feed be shut only after a knock."""
    path = saved(
        tmp_path, "late.plant", SHUTTER + "state: hit := false\nnext: hit := hit | knock\nhard: G (shutter -> hit)\n"
    )
    out = cli("synth", path, "--goal", "resilient", "--jobs", 1).out
    assert out.startswith(
        "WARNING: after a fault, this machine can keep the assumption G F fed from ever holding again"
    )
    assert "--goal dependable" in out
    answer = cli("synth", path, "--goal", "resilient", "--json").json
    assert (answer["spoils"], answer["spoils_after_fault"]) == ([], ["G F fed"])
    assert "WARNING" not in cli("synth", path, "--jobs", 1).out


def test_the_goal_needs_tolerance():
    assert_refused(cli("analyze", EXAMPLES / "detour.game", "--goal", "dependable"), "needs the logic 'tolerant'")
    with pytest.raises(bounded.InputError, match="goal"):
        bounded.analyze(bounded.load(EXAMPLES / "press.plant"), goal="strong")


def test_the_order_of_two_guarantees_is_said(tmp_path):
    words = "it breaks a later one to keep an earlier one"
    assert words not in cli("synth", saved(tmp_path, "one.plant", HEATER)).out
    assert words in cli("synth", saved(tmp_path, "two.plant", HEATER + "guarantee: G (draught -> !heat)\n")).out


def test_a_long_counter_strategy_on_a_plant_is_left_to_its_file(tmp_path):
    leak = "outputs: pump\nstate: level: 0..9 := 9\nnext: level := max(level - 1, 0)\nguarantee: G level > 0\n"
    outcome = cli("synth", saved(tmp_path, "leak.plant", leak), "--counter-strategy", tmp_path / "counter.json")
    assert "--counter-strategy FILE writes it" in outcome.out
    assert "bounded analyze" in outcome.out
    assert (tmp_path / "counter.json").exists()


def test_a_line_without_always_is_pointed_out(tmp_path):
    assert not cli("synth", saved(tmp_path, "clean.plant", HEATER + "guarantee: warmth > 3")).err
    for line in ("assume: warmth > 1", "guarantee: heat", "hard: draught -> heat"):
        assert "x.plant:7:" in (warning := cli("synth", saved(tmp_path, "x.plant", HEATER + line)).err)
        assert "only of the first step" in warning
