"""Controllers in C and Python, run against the machine."""

import random

import pytest
from support import ROOT, cli, game, generators, output_of, program, signal_case, synthesize
from support.programs import GAME_DRIVER, SIGNAL_DRIVER, built, number

import bounded
from bounded.circuits.listing import listed
from bounded.machines.circuit import circuit_of
from bounded.machines.netlist import Builder


@pytest.mark.parametrize("name", ["patrol-1", "machine-2", "drone-1"])
def test_one_call_per_cycle_follows_the_machine(name, tmp_path):
    spec, rng = game(name), random.Random(0)
    machine = synthesize(spec).machine
    controller = built(machine, tmp_path, GAME_DRIVER)[0]["Controller"]()
    path, state = [int(spec.initial[0])], 0
    while len(path) < 40:
        vertex = path[-1]
        if spec.of_system[vertex]:
            move = controller.step(spec.names[vertex])
            assert move == (0, spec.names[machine.choice(state, vertex)], None)
            assert (
                controller.value
                == bounded.analyze(spec, prefix=[spec.names[v] for v in path], values_only=True).after_prefix["value"]
            )
        path.append(machine.choice(state, vertex) if spec.of_system[vertex] else rng.choice(spec.successors(vertex)))
        state = machine.next_state(state, vertex)


def test_silent_vertices_faults_and_resync(tmp_path):
    module = built(
        synthesize(bounded.load(ROOT / "tests/stored/hall.game"), goal="strong-at-start").machine, tmp_path, GAME_DRIVER
    )[0]
    controller = module["Controller"]()
    assert controller.step("hall") == (module["OK"], "door", "knock")
    assert controller.step("inside").status == controller.step("nowhere").status == module["NOT_ALLOWED"]
    assert controller.step("a") == (module["OK"], None, None)
    assert controller.step("hall").action == "walk"
    assert controller.step("porch").status == module["OVERRIDDEN"]
    assert controller.resync("inside") == module["OK"]
    assert (controller.step("inside").vertex, controller.value) == ("back room", "1111")


@pytest.mark.parametrize("seed", range(6))
def test_c_and_python_agree_on_any_calls(seed, tmp_path):
    rng = generators.seeded(seed)
    spec = bounded.load(ROOT / "tests/stored/hall.game") if seed == 0 else bounded.loads(generators.game(rng, 12))
    module, run_c = built(synthesize(spec, prefixes=rng.choice(["own", "all"])).machine, tmp_path, GAME_DRIVER)
    controller, orders, expected = module["Controller"](), [], []
    for vertex in rng.choices(range(spec.size), k=600):
        if rng.random() < 0.1:
            orders.append(f"r {vertex}")
            expected.append(str(controller.resync(spec.names[vertex])))
            continue
        status, target, action = controller.step(spec.names[vertex])
        numbers = (
            number(spec.names, target),
            number(module["ACTIONS"], action),
            controller.state,
            number(module["VALUES"], controller.value),
        )
        orders.append(f"s {vertex}")
        expected.append(" ".join(map(str, (status, *numbers))))
    assert run_c(orders) == expected


@pytest.mark.parametrize(
    "name", ["robust-blocked", "robust-clash", "random-140", "no-inputs", "arbiter-3", "robust-copy"]
)
def test_signals(name, tmp_path):
    spec, rng = bounded.loads(signal_case(name)), random.Random(0)
    machine = synthesize(spec, prefixes="all").machine
    module, run_c = built(machine, tmp_path, SIGNAL_DRIVER)
    controller, state, applied, orders, expected, letters = module["Controller"](), 0, None, [], [], []

    def mask(names, chosen):
        return -1 if chosen is None else sum(1 << names.index(name) for name in chosen)

    def variables(names):
        return None if names is None else frozenset(map(spec.position.get, names))

    for _ in range(15):
        inputs = [name for name in spec.inputs if rng.random() < 0.5]
        outputs = controller.step(inputs, applied).outputs
        orders.append(f"{mask(spec.inputs, inputs)} {mask(spec.outputs, applied)}")
        expected.append(f"{mask(spec.outputs, outputs)} {module['VALUES'].index(controller.value)}")
        prefix = [*letters, ", ".join([*inputs, *outputs])]
        assert controller.value == bounded.analyze(spec, prefix=prefix, values_only=True).after_prefix["value"]
        applied = [name for name in spec.outputs if rng.random() < 0.5] if rng.random() < 0.3 else None
        letters.append(", ".join([*inputs, *(outputs if applied is None else applied)]))
        chosen, state = machine.step(state, variables(inputs), variables(applied))
        assert chosen == variables(outputs)
    assert run_c(orders) == expected


def test_the_c_has_no_state_of_its_own_and_needs_no_library(tmp_path):
    cli("synth", ROOT / "tests/stored/hall.game", "-o", tmp_path / "hall.c", "--monitor", "--name", "door")
    output_of(program("cc"), "-std=c99", "-O1", "-fno-pic", "-fno-stack-protector", "-c", "hall.c", cwd=tmp_path)
    symbols = [line.split()[-2:] for line in output_of(program("nm"), tmp_path / "hall.o").splitlines()]
    assert all(kind in "tr" or (kind in "TR" and name.startswith("door_")) for kind, name in symbols)


@pytest.mark.parametrize("is_listed", [True, False])
def test_gates_take_the_place_of_larger_diagrams(is_listed, tmp_path):
    spec = bounded.loads("logic: ltl\ninputs: a, b\nformula: G (a & b <-> X[3] g) & G (a | b <-> X[3] h)")
    builder, rng = Builder(2, 6), random.Random(0)
    (a, b), latches = builder.inputs, builder.latches
    netlist = builder.finish([builder.both(a, b), builder.either(a, b), *latches[:4]], latches[4:])
    circuit = circuit_of(spec, "system", netlist)
    module, run_c = built(listed(circuit) if is_listed else circuit, tmp_path, SIGNAL_DRIVER)
    assert "_GATE_OF" in module and "_EDGE_GUARD_OF" not in module
    controller, letters = module["Controller"](), [rng.randrange(4) for _ in range(30)]
    expected = [0, 0, 0, *((letter == 3) + 2 * (letter > 0) for letter in letters[:-3])]
    steps = [controller.step(name for k, name in enumerate("ab") if letter >> k & 1).outputs for letter in letters]
    assert [("g" in step) + 2 * ("h" in step) for step in steps] == expected
    assert run_c(f"{letter} -1" for letter in letters) == [f"{outputs} 1" for outputs in expected]
