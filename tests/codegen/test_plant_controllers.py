"""The exported controllers of plants, in a closed loop with a plain model of the plant."""

import copy
import itertools
import pickle

import pytest
from support import EXAMPLES, ROOT, assert_refused, cli, output_of, program, saved, synthesize
from support import plant_interpreter as plain
from support.generators import seeded
from support.plant_exports import Exports, any_values, flat, nested, without_rules

import bounded
from bounded.api.exporting import export
from bounded.bdd.operations import holds
from bounded.games.solving import solve_explicitly
from bounded.machines.diagram import DiagramMachine
from bounded.off_model.total import TABLE, total
from bounded.specs.margins import shown_margin

STORED = ROOT / "tests/stored"


def plant(text):
    return bounded.loads(text, format="plant")


def random_problem(seed):
    for attempt in itertools.count():
        rng = seeded(f"controllers/{seed}/{attempt}")
        exploration = plain.Exploration(plain.random_plant(rng))
        if not exploration.errors and len(exploration.letters) > 3 and len(exploration.plant.valuations("outputs")) > 1:
            return rng, exploration, plant(plain.plant_text(exploration.plant))


def random_machine(rng, spec, reads_applied):
    """Far more erratic than a least machine, so that every part of an export has work to do."""
    manager, states = spec.manager, rng.randint(2, 5)

    def function():
        cubes = (rng.sample(range(len(spec.order)), min(2, len(spec.order))) for _ in range(3))
        return manager.any_of(manager.cube({bit: rng.random() < 0.5 for bit in cube}) for cube in cubes)

    update = tuple(tuple((function(), rng.randrange(states)) for _ in range(3)) for _ in range(states))
    return DiagramMachine(spec, "system", tuple(function() for _ in range(states)), update, reads_applied).finished()


@pytest.mark.parametrize("seed", range(16))
def test_random_plants_in_a_closed_loop_and_off_the_model(seed, tmp_path):
    rng, exploration, spec = random_problem(seed)
    model, variables, overridden = exploration.plant, spec.model.variables, seed % 2 == 1
    machine, solved = random_machine(rng, spec, overridden), solve_explicitly(spec, "system")
    exports = Exports(without_rules(machine) if seed % 8 in (4, 5) else machine, tmp_path)
    for _ in range(4):
        exports.restart()
        observation, applied, state, word = rng.choice(exploration.first), None, 0, []
        for _ in range(10):
            step = exports.step(nested(exports.sensors, dict(observation)), applied)
            letter = plain.frozen(dict(observation) | flat(step.outputs))
            assert letter in exploration.letters[observation]
            assert holds(machine.emit[state], variables.encode(dict(letter)))
            after = solved.after([*word, variables.encode(dict(letter))])
            assert exports.controller.value == spec.objective.rank_names()[solved.value(after)]
            assert exports.controller.margin == shown_margin(solved.margin(after))
            applied = None
            if overridden and rng.random() < 0.4:
                letter = rng.choice(exploration.letters[observation])
                applied = nested(exports.actuators, dict(letter))
            word.append(variables.encode(dict(letter)))
            state = next(target for guard, target in machine.update[state] if holds(guard, word[-1]))
            observation = rng.choice(exploration.following[letter])
    for observation in model.valuations("state", "inputs"):
        allowed = [
            outputs
            for outputs in model.valuations("outputs")
            if exploration.passes(model.system, lambda name, _, at=observation | outputs: at[name], 0)
        ]
        for state in range(machine.states):
            controller = exports.module["Controller"]()
            assert controller.resync(state) == exports.module["OK"]
            step = controller.step(nested(exports.sensors, observation))
            assert flat(step.outputs) in (allowed or model.valuations("outputs"))
        exports.step(nested(exports.sensors, observation))
    exports.assert_aiger_agrees()
    exports.assert_hoa_agrees()
    exports.assert_verilog_agrees()
    if seed < 6:
        exports.assert_c_agrees()


CUTTER = """const: SPARES := 2
inputs: knock
outputs: fit
state: spares: 0..SPARES := SPARES, blade: {sharp, broken} := sharp
system: fit -> spares > 0
next: spares := spares - fit
next: blade := if knock' then broken else if fit then sharp else blade
initial: !knock
assume: G !knock
guarantee: G blade = sharp
"""


def test_it_recovers_from_as_many_faults_as_its_margin_and_no_more(tmp_path):
    result = synthesize(plant(CUTTER))
    assert result.margin == {"start": 2}
    exports = Exports(result.machine, tmp_path)

    def sharp_with(knocks):
        exports.restart()
        assert (exports.controller.value, exports.controller.margin) == ("nominal", 2)
        spares, blade, sharp, left = 2, "sharp", [], 2
        for cycle in range(10):
            blade, left = ("broken", left - 1) if cycle in knocks else (blade, left)
            fit = exports.step({"spares": spares, "blade": blade, "knock": cycle in knocks}).outputs["fit"]
            assert exports.controller.fault == (cycle in knocks)
            assert exports.controller.margin == (left if left >= 0 else None)
            sharp.append(blade == "sharp")
            spares, blade = spares - fit, "sharp" if fit else blade
        return sharp

    assert all(sharp_with(()))
    for count in (1, 2, 3):
        for knocks in itertools.combinations((1, 3, 5, 7), count):
            assert all(sharp_with(knocks)[-2:]) == (count <= 2)
    exports.assert_all_agree()


@pytest.fixture(scope="module")
def maze():
    return synthesize(bounded.load(EXAMPLES / "maze.plant")).machine


def test_what_is_not_allowed_changes_nothing(maze, tmp_path):
    exports, fine = Exports(maze, tmp_path), {"x": 0, "y": 0, "rain": False, "gate": "shut"}
    refused = (exports.module["NOT_ALLOWED"], {})
    assert exports.step(fine).status == exports.module["OK"]
    before = copy.deepcopy(vars(exports.controller))
    assert exports.step(fine | {"x": 5}) == exports.step(fine | {"y": 3}) == refused
    wrong = [{"x": -1}, {"x": 1.0}, {"x": "1"}, {"x": True}, {"x": [0]}, {"rain": 2}, {"rain": None}, {"gate": 0}]
    for observation in [*(fine | change for change in wrong), fine | {"gate": "open"}, {"x": 0}, None, 7, "x"]:
        assert exports.controller.step(observation) == refused
    for applied in ({"dx": 2, "dy": 0}, {"dx": 0}, []):
        assert exports.controller.step(fine, applied) == refused
    assert exports.controller.resync(2) == refused[0]
    assert vars(exports.controller) == before
    assert exports.step(fine | {"rain": 0, "time": 0.25}).status == exports.module["OK"]
    exports.assert_c_agrees()
    exports.assert_verilog_agrees()


def test_all_that_it_remembers_is_in_its_vars(maze, tmp_path):
    rng = seeded("vars")
    for monitor in (False, True):
        exports = Exports(maze, tmp_path, monitor)
        controller, seen = exports.controller, set()
        for _ in range(200):
            twin = exports.module["Controller"]()
            vars(twin).update(pickle.loads(pickle.dumps(vars(controller))))
            observation = any_values(exports.sensors, rng)
            assert (twin.step(observation), vars(twin)) == (controller.step(observation), vars(controller))
            seen.add(tuple(vars(controller).items()))
        assert monitor or seen == {(("state", 0),), (("state", 1),)}


def test_the_monitor_admits_that_it_does_not_know(maze, tmp_path):
    exports = Exports(maze, tmp_path)
    exports.step({"x": 1, "y": 1, "rain": False, "gate": "shut"})  # inside a wall
    assert exports.controller.value is None
    for _ in range(2):  # the first of these has a past that no play of the model has
        exports.step({"x": 0, "y": 0, "rain": False, "gate": "shut"})
    assert exports.controller.value == "0011"
    exports.assert_all_agree()


def test_unreachable_observations_cost_no_code(tmp_path):
    """The machine compares two numbers that the plant keeps equal."""
    spec = plant(
        "inputs: up\noutputs: lamp\nstate: a: 0..255 := 0, b: 0..255 := 0\n"
        "next: a := (a + up) % 256, b := (b + up) % 256\nguarantee: G (lamp <-> up & a = b)"
    )
    emit = spec.manager.all_of(spec.model.propositions.values())
    export(total(DiagramMachine(spec, "system", (emit,), ((),)), TABLE), tmp_path / "ctl.aag", remarks=[])
    assert emit.node_count() > 20
    assert (tmp_path / "ctl.aag").read_text().startswith("aag 17 17 0 1 0\n")


AWKWARD = """inputs: int, "a b": -3..-1, a_b[2]: -2..5, wire: {default, "*/", "p q", p_q}, clk, rst, NULL, "3d"
inputs: größe: 7..7
inputs: step: {names, x}, step_names: {x}, value: {nominal, BITS}, none[0], CTL_OK, _Bool, int_, "?\\"\\\\", code0, n0
outputs: state: {a, b, c}, fault, not_allowed, big: 4000000000..4000000002, fault_applied, class[2]: {x, y, z}, gone[0]
assume: G !clk
guarantee: G (fault <-> int) & G (state = c <-> wire = "*/") & G (class[1] = z <-> a_b[1] < 0)
guarantee: G (big = 4000000001 <-> "a b" = -2) & G (not_allowed' <-> NULL)
"""


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_names_that_clash_and_ranges_of_any_kind(prefixes, tmp_path):
    spec, rng = plant(AWKWARD), seeded("awkward")
    machine = synthesize(spec, prefixes=prefixes, engine="explicit", goal="classical").machine
    exports, earlier = Exports(machine.reading_back() if prefixes == "all" else machine, tmp_path), None
    for _ in range(30):
        seen = any_values(exports.sensors, rng) | {"clk": False}
        outputs = exports.step(seen).outputs
        assert (outputs["fault"], outputs["state"] == "c") == (seen["int"], seen["wire"] == "*/")
        assert (outputs["class"][1] == "z", outputs["big"] == 4000000001) == (seen["a_b"][1] < 0, seen["a b"] == -2)
        assert earlier in (None, outputs["not_allowed"])
        earlier = seen["NULL"]
    exports.assert_all_agree()
    output_of(program("c++"), "-fsyntax-only", "-Wall", "-Werror", "-x", "c++", "ctl.h", cwd=tmp_path)
    output_of(program("yosys"), "-q", "-p", "read_verilog ctl.v; proc; check -assert", cwd=tmp_path)
    for extension in ("aag", "hoa"):
        assert bounded.check(spec, tmp_path / f"ctl.{extension}", goal="classical").holds


@pytest.mark.parametrize("text", ["inputs: r\nguarantee: G (r | !r)", "outputs: g\nguarantee: G F g & G F !g"])
def test_a_side_without_variables(text, tmp_path):
    exports = Exports(synthesize(plant(text)).machine, tmp_path, monitor=False)
    steps = [exports.step(dict.fromkeys(exports.sensors, True)).outputs for _ in range(2)]
    assert steps in ([{}, {}], [{"g": True}, {"g": False}], [{"g": False}, {"g": True}])
    exports.assert_all_agree()


def test_a_range_beyond_the_integers_of_c_is_refused_before_the_search(tmp_path):
    path = saved(tmp_path, "far.plant", f"inputs: t: {2**70}..{2**70 + 1}\noutputs: g\nguarantee: G g")
    assert_refused(cli("synth", path, "-o", tmp_path / "far.c"), "C has no integer type for 't'")


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_check_reads_the_exports_back(prefixes, tmp_path):
    files = [tmp_path / f"ctl.{extension}" for extension in ("aag", "aig", "hoa")]
    question = STORED / "cutter.plant", "--prefixes", prefixes, "--json"
    found = cli("synth", *question, "--jobs", 1, "--monitor", *(word for path in files for word in ("-o", path))).json
    for path in files:
        verdict = cli("check", *question, path).json
        assert (verdict["holds"], verdict["states"], verdict["enforces"]) == (True, found["states"], found["enforces"])


@pytest.mark.parametrize(
    ("spec", "stored", "states"),
    [
        ("cutter.plant", "cutter.aag", 2),
        ("cutter.plant", "cutter.hoa", 2),
        ("follower.structuredslugs", "follower.aag", 1),
    ],
)
def test_stored_circuits_stay_readable(spec, stored, states):
    verdict = bounded.check(bounded.load(STORED / spec), STORED / stored, goal="resilient" if states > 1 else None)
    assert (verdict.holds, verdict.states) == (True, states)


def test_a_strategy_of_the_environment(tmp_path):
    result = synthesize(plant(CUTTER), at_least="transient")
    exports, rng = Exports(result.counter_machine, tmp_path, monitor=False), seeded("environment")
    assert (list(exports.sensors), list(exports.actuators)) == (["fit"], ["spares", "blade", "knock"])
    assert exports.step({"fit": False}).outputs == {"spares": 2, "blade": "sharp", "knock": False}
    for _ in range(10):
        exports.step(any_values(exports.sensors, rng))
    exports.assert_all_agree()


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_a_controller_for_slugs_remembers_the_last_step_itself(prefixes, tmp_path):
    spec, rng = bounded.load(STORED / "follower.structuredslugs"), seeded("slugs")
    machine = synthesize(spec).machine
    exports, last = Exports(machine.reading_back() if prefixes == "all" else machine, tmp_path), None
    assert list(exports.sensors) == ["level"]
    for _ in range(20):
        seen = any_values(exports.sensors, rng)
        outputs = exports.step(seen).outputs
        assert last is None or outputs == {"echo": last["level"], "blink": not last["blink"]}
        last = seen | outputs
    exports.assert_c_agrees()
    exports.assert_verilog_agrees()
    exports.assert_aiger_agrees()
    assert exports.controller.step(seen, outputs | {"blink": not outputs["blink"]}).outputs["blink"] == outputs["blink"]
    circuit = tmp_path / "ctl.aag"
    verdict = bounded.check(spec, circuit)
    assert (verdict.holds, verdict.states) == (True, 1)
    # Only a latch that follows the applied output is the plant's record of it after an override.
    assert bounded.check(spec, circuit, goal="adaptive", prefixes="all").states == (1 if prefixes == "all" else 2)
    swapped = circuit.read_text().replace("last_level_0", "?").replace("last_level_1", "last_level_0")
    circuit.write_text(swapped.replace("?", "last_level_1"))
    verdict = bounded.check(spec, circuit)
    assert (verdict.holds, verdict.states > 1) == (True, True)


def test_a_lift_with_sixteen_floors_is_small(tmp_path):
    """A machine written by hand: it serves the floors in turn."""
    spec = bounded.load(EXAMPLES / "lift.plant", params={"FLOORS": 16})
    manager, cube = spec.manager, spec.model.variables.cube
    busy = ~cube({f"waiting[{floor}]": False for floor in range(16)}) & cube({"open": False})

    def heading_for(goal):
        ways = ("up" if floor < goal else "down" if floor > goal else "halt" for floor in range(16))
        moving = (cube({"floor": at, "motor": way, "opening": way == "halt"}) for at, way in enumerate(ways))
        return busy.ite(manager.any_of(moving), cube({"motor": "halt", "opening": False}))

    update = tuple(((cube({f"waiting[{goal}]": False}), (goal + 1) % 16),) for goal in range(16))
    machine = DiagramMachine(spec, "system", tuple(map(heading_for, range(16))), update).finished()
    exports, rng = Exports(machine, tmp_path, monitor=False), seeded("lift")
    at = {"floor": 0, "open": False, "waiting": [False] * 16, "blocked": False}
    for cycle in range(400):
        calls = [cycle < 50 and rng.random() < 0.02 for _ in range(16)]
        motor, opening = exports.step(at | {"call": calls}).outputs.values()
        waiting = [(at["waiting"][i] or calls[i]) and not (at["open"] and at["floor"] == i) for i in range(16)]
        at = at | {"floor": at["floor"] + (motor == "up") - (motor == "down"), "open": opening, "waiting": waiting}
        assert cycle != 49 or any(waiting)
    assert not any(at["waiting"])
    exports.assert_all_agree()
    assert (tmp_path / "ctl.c").stat().st_size < 20_000
