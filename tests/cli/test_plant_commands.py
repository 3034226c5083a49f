"""Every command on plants and on files for slugs, as their users see it."""

import json
import pickle
import re

import numpy as np
import pytest
from support import EXAMPLES, ROOT, assert_refused, cli, question, saved, synthesize

import bounded
from bounded.api.drawing import Picture
from bounded.api.simulation import Simulation
from bounded.machines.diagram import DiagramMachine
from bounded.rules.finding import rulebook_of

STORED = ROOT / "tests/stored"
KILN, KILN_MACHINE, GATE = STORED / "kiln.plant", STORED / "kiln.json", STORED / "gate.structuredslugs"
PRESS, MAZE = EXAMPLES / "press.plant", EXAMPLES / "maze.plant"
BITS = re.compile(r"\b(temp|cracks|burner|order|progress|x|y|dx|dy|gate|cars)_\d")
RELAY = "[INPUT]\nr\n[OUTPUT]\ng\n[ENV_TRANS]\n!r | !r'\n[SYS_TRANS]\nr -> g'\n[SYS_LIVENESS]\n!g\n"
SIZES = ["classical", "adaptive/own", "adaptive/all", "strong-at-start/own", "strong/own", "strong/all"]


def simulated(*options, spec=KILN, machine=KILN_MACHINE):
    return cli("simulate", spec, machine, "--json", *options).json["steps"][1:]


@pytest.mark.parametrize("logic", ["tolerant", "rltl", "ltl"])
@pytest.mark.parametrize("player", ["system", "environment"])
@pytest.mark.parametrize("text", [PRESS.read_text(), RELAY], ids=["plant", "slugs"])
def test_every_question_is_answered_and_certified(text, player, logic):
    spec = bounded.loads(text, logic=logic)
    resilient = ["resilient/own", "resilient/all"] if (logic, player) == ("tolerant", "system") else []
    for column in [*SIZES, *resilient]:
        result = synthesize(spec, player=player, certificate=True, max_states=2, **question(column))
        assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds, column
        if result.machine:
            assert bounded.check(spec, json.loads(json.dumps(result.strategy)), **question(column)).holds, column


def test_nothing_is_shown_as_bits(tmp_path):
    outcomes = [
        cli("synth", MAZE, "--engine", "explicit", "-o", tmp_path / "maze.json"),
        cli("analyze", MAZE),
        cli("check", MAZE, tmp_path / "maze.json", "--goal", "strong", "--prefixes", "all"),
        cli("synth", PRESS, "--at-least", "intermittent", "--jobs", 1),
        cli("simulate", KILN, KILN_MACHINE, "--opponent", "best"),
        cli("draw", PRESS, "-o", tmp_path / "game.dot"),
        cli("draw", KILN, KILN_MACHINE, "-o", tmp_path / "machine.dot", "-o", tmp_path / "page.html"),
        cli("compare", PRESS, "--goals", "classical", "--jobs", 1),
    ]
    assert [outcome.code for outcome in outcomes] == [0, 0, 1, 1, 0, 0, 0, 0]
    files = [(tmp_path / name).read_text() for name in ("game.dot", "machine.dot", "page.html")]
    assert not [found for text in (*(outcome.out for outcome in outcomes), *files) for found in BITS.findall(text)]
    assert "G (!rain | map[y][x] >= 2)\n  with the play:\n    step  x  y  rain " in outcomes[0].out
    assert re.search(r"After steps 0 to \d+, the best summary is \(0011, 1111\)", outcomes[1].out)
    assert "  progress = 0  " in outcomes[3].out and "  jam = true  " in outcomes[3].out
    assert "1: burner = off when temp = HOT" in files[1]
    assert '"name":"draught"' in files[2]


@pytest.mark.parametrize(
    ("prefix", "margin"),
    [
        ("{}", 1),
        ("{burner = high} * 4; {draught}", 0),
        ("burner = high; temp = 1; order = [1, false]; order[1], !door; draught = true, cracks = 1", 0),
        ("{burner = high}*4 {draught} {} {draught}", None),
    ],
)
def test_a_prefix_names_only_what_matters(prefix, margin):
    assert cli("analyze", KILN, "--prefix", prefix, "--json").json["after_prefix"]["margin"] == margin


@pytest.mark.parametrize(
    ("prefix", "cause"),
    [
        ("{draugt}", "no variable 'draugt'; did you mean 'draught'?"),
        ("{burner = hihg}", "'burner' is {off, low, high}, so it cannot be hihg; did you mean 'high'?"),
        ("{temp = -1}", "'temp' is 0..4, so it cannot be -1"),
        ("{temp}", "needs a value in 0..4"),
        ("{order}", "'order' is an array"),
        ("{order[2]}", "at most 1"),
        ("{order = [true]}", "expected a value for 'order[1]'"),
        ("{door, !door}", "two values"),
        ("{}; {temp = 3}", "at step 1, {temp = 3}: the plant does not allow temp = 3 here, but only 0"),
        ("{draught}; {draught}", "does not allow draught = true here, but only false"),
        ("{burner = high} * 6", "does not allow burner = high here, but only off, low"),
        ("{door", "written like"),
        ("{} * 999999999", "at most 100,000 times"),
    ],
)
def test_a_wrong_step_is_refused_with_its_cause(prefix, cause):
    assert_refused(cli("analyze", KILN, "--prefix", prefix), cause)


def test_a_play_in_json_can_be_given_back():
    overload = cli("analyze", KILN, "--explain", "--json").json["overload"]
    after = bounded.analyze(bounded.load(KILN), prefix=overload["stem"]).after_prefix
    assert (len(overload["faults"]), after["margin"]) == (2, None)


def test_inputs_are_set_by_name_and_outputs_overridden():
    first, second, third = simulated("--moves", "order[0]; draught; {burner = off, door = false}")
    assert (first["values"]["order"], first["fault"], first["overridden"]) == ([True, False], False, False)
    assert (second["values"]["order"], second["breaks"]) == ([False, False], ["G !draught"])
    assert (third["values"]["burner"], third["values"]["door"], third["overridden"]) == ("off", False, True)
    assert [step["outside_model"] for step in simulated("--moves", "draught * 2")] == [False, True]
    assert_refused(
        cli("simulate", KILN, KILN_MACHINE, "--moves", "{}; {temp = 4, burner = high}"), "at step 2", "not allow"
    )


def test_faults_are_injected_by_the_seed_with_or_without_a_solved_game(monkeypatch):
    solved = simulated("--faults", 3, "--steps", 30, "--seed", 1)
    monkeypatch.setattr("bounded.api.simulation.solve_if_easy", lambda *_: None)
    runs = [simulated("--faults", 3, "--steps", 30, "--seed", seed) for seed in (1, 2)]
    assert [step["values"] for step in solved] == [step["values"] for step in runs[0]]
    assert (solved[0]["value"], runs[0][0]["value"]) == ("nominal", None)
    assert runs[0] != runs[1]
    for run in runs:
        assert [step["fault"] for step in run] == [step["values"]["draught"] for step in run]
        assert sum(step["fault"] for step in run) == 3
    assert not any(step["fault"] for step in simulated("--faults", 0))
    assert 30 < sum(step["fault"] for step in simulated("--fault-rate", 0.2, "--steps", 300)) < 75


def test_faults_in_a_game_and_where_there_are_none(tmp_path):
    press, machine = ROOT / "tests/faults/press.game", tmp_path / "press.json"
    cli("synth", press, "--logic", "tolerant", "--jobs", 1, "-o", machine)
    for count in (0, 2):
        steps = simulated("--logic", "tolerant", "--faults", count, "--steps", 40, spec=press, machine=machine)
        assert sum(step["fault"] for step in steps) == count
    assert_refused(cli("simulate", press, machine, "--faults", 1, "--logic", "rltl"), "nothing counts as a fault")
    assert_refused(cli("simulate", KILN, KILN_MACHINE, "--faults", 1, "--opponent", "kind"), "random opponent")


def test_the_environments_machine_is_played_against(tmp_path):
    cli("synth", PRESS, "--player", "environment", "--engine", "explicit", "-o", machine := tmp_path / "m.json")
    steps = simulated("--moves", "push * 6; {}", spec=PRESS, machine=machine)
    assert [step["values"]["push"] for step in steps] == [True] * 6 + [False]
    assert not any(step["overridden"] for step in steps)


def test_a_machine_that_breaks_the_physics_is_refused(tmp_path):
    strategy = json.loads(KILN_MACHINE.read_text())
    strategy["outputs"] = [{"burner_0": 0, "burner_1": 1, "door": 0}] * strategy["states"]
    path = saved(tmp_path, "hot.json", json.dumps(strategy))
    assert "a move that the plant forbids, as in {temp = 4" in cli("check", KILN, path).out
    assert_refused(cli("simulate", KILN, path, "--json"), "the plant forbids")
    assert_refused(cli("draw", KILN, path, "-o", tmp_path / "hot.dot"), "the plant forbids")
    assert_refused(cli("check", KILN, KILN_MACHINE, "--param", "HOT=5"), "'temp' is 0..4, but here it is 0..5")


def test_a_wide_machine_is_shown_and_stored_without_listing_anything():
    spec = bounded.loads(
        "inputs: a: 0..65535, bit[40]\noutputs: b: 0..65535, odd\n"
        "system: b = (if a < 60000 then a + 7 else 0) & odd = (sum(bit) % 2 = 1)\nguarantee: G F b >= 0"
    )
    machine = DiagramMachine(spec, "system", (spec.allowed,), (((spec.manager.true, 0),),)).finished()
    assert [(row.does, row.when) for row in rulebook_of(machine, 1_000_000).rows] == [
        ("b = a + 7", "a < 60000"),
        ("b = 0", "otherwise"),
        ("odd = true", "sum(bit) % 2 = 1"),
        ("odd = false", "otherwise"),
    ]
    assert len(machine.to_json()["decisions"]) < 1_000
    assert bounded.check(spec, machine.to_json(), goal="classical", at_least="nominal").states == 1


def test_a_robot_that_can_park_in_the_trucks_way_is_warned_of(tmp_path):
    mended = (EXAMPLES / "warehouse.plant").read_text()
    naive = saved(tmp_path, "naive.plant", mended.replace("(truck = end | x = AISLE)", "truck = end"))
    lines = cli(
        "synth", naive, "--param", "N=3", "--param", "CHARGE=6", "--goal", "resilient", "--jobs", 1
    ).out.splitlines()
    assert re.match(r"WARNING: this machine can keep the assumption G F \(truck = [02]\) from holding", lines[0])
    assert not any("recovers" in line for line in lines)


def test_hard_constraints_and_parameters_are_saved_with_the_plant(tmp_path):
    spec = bounded.load(KILN, params={"HOT": 3}, logic="rltl", hard="G (heat < 2 | temp' > temp - 1)  # or so")
    spec.save(tmp_path / "copy.plant")
    copy = bounded.loads((tmp_path / "copy.plant").read_text())
    assert isinstance(copy, bounded.Plant)
    assert (copy.model.fingerprint, copy.objective.logic) == (spec.model.fingerprint, "rltl")
    assert copy.model.fingerprint != bounded.load(KILN, params={"HOT": 3}).model.fingerprint
    assert cli("analyze", PRESS, "--hard", "G !push", "--json").json["value"] == {"start": "fails"}
    assert_refused(cli("analyze", KILN, "--hard", "G burner != hi"), "<--hard>:1:13: unknown name 'hi'")
    lazy = saved(tmp_path, "lazy.plant", PRESS.read_text() + "const: LAZY := false\nsystem: LAZY -> !push\n")
    assert cli("analyze", lazy, "--param", "LAZY=true", "--json").json["value"] == {"start": "fails"}
    assert_refused(cli("analyze", KILN, "--hard", "F door"), "<--hard>:1:1", "safety")


def test_a_machine_is_stepped_directly():
    machine = pickle.loads(pickle.dumps(synthesize(bounded.load(KILN), engine="explicit").machine))
    observation, seen = {"temp": 0, "cracks": 0, "draught": False, "order": [True, False]}, []
    for _ in range(40):
        for wrong in ({"temp": 5}, {"temp": "0"}, {"order": [True]}, {"draught": None}):
            assert machine.step(observation | wrong).status == machine.NOT_ALLOWED
        step = machine.step(observation | {"temp": np.int64(observation["temp"]), "order": np.array([1, 0])})
        seen.append((observation["temp"], step.outputs["door"]))
        observation["temp"] = max(0, observation["temp"] + ["off", "low", "high"].index(step.outputs["burner"]) - 1)
    assert {(4, False)} <= set(seen[20:])
    assert any(door for _, door in seen[20:])
    assert machine.step({}).reason == "'draught' is missing"
    machine.reset()
    assert machine.step(observation) == machine.controller().step(observation)


@pytest.mark.parametrize(
    ("formula", "word", "value"),
    [
        ("G temp < HOT", "cycle{{}}", "1111"),
        ("G temp < HOT", "{burner = high} * 4; cycle{{burner = off}}", "0111"),
        ("G (temp' >= temp)", "cycle{{burner = high}; {burner = off}}", "0011"),
        ("G temp = 0", "{burner = high}; cycle{{burner = low}}", "0001"),
    ],
)
def test_a_formula_is_evaluated_on_a_run(formula, word, value):
    assert cli("eval", formula, "--plant", KILN, "--word", word, "--json").json == {"value": value}


def test_eval_refuses_what_is_no_run():
    assert_refused(cli("eval", "G door", "--plant", KILN, "--word", "cycle{{burner = high}}"), "at step 5")
    assert_refused(cli("eval", "G dor", "--plant", KILN), "<formula>:1:3")
    assert_refused(cli("eval", "G p", "--plant", EXAMPLES / "detour.game"), "neither a plant")


@pytest.mark.parametrize("stored", ["kiln.json", "valve.certificate.json", "gate.json", "gate.certificate.json"])
def test_stored_files_of_plants_stay_readable(stored):
    spec = {"kiln": KILN, "valve": STORED / "valve.plant", "gate": GATE}[stored.partition(".")[0]]
    assert bounded.check(bounded.load(spec, logic="tolerant"), STORED / stored, goal="resilient").holds


def test_a_plant_with_billions_of_observations_is_played_and_drawn(monkeypatch):
    """Grading the machine is left out, so that only the play and the page are tested."""
    spec = bounded.load(EXAMPLES / "lift.plant", params={"FLOORS": 16})
    variables, manager = spec.model.variables, spec.manager
    at_top = variables.cube({"floor": 15})
    emit = at_top.ite(*(variables.cube({"motor": way, "opening": way == "halt"}) for way in ("halt", "up")))
    machine = DiagramMachine(spec, "system", (emit,), (((manager.true, 0),),))
    monkeypatch.setattr("bounded.verify.model_checker.ModelChecker.enforced_ranks", lambda *_: [0])
    simulation = Simulation(machine, seed=5)
    assert simulation.take(simulation.named("call[15]")).values["call"] == [False] * 15 + [True]
    steps = list(simulation.with_faults(20, 2, None))
    assert [step.values["floor"] for step in steps] == [*range(1, 16), *[15] * 5]
    assert sum(step.values["blocked"] for step in steps) == 2
    page = Picture(spec, machine).html([])
    assert "<td>motor = up</td><td>floor &lt; FLOORS - 1 &amp; !open</td>" in page
    assert "Inject a fault" in page
