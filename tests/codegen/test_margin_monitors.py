"""The fault margin in the exported controllers of games and signals."""

import itertools
import runpy

import pytest
from support import cases, synthesize
from support.generators import seeded
from support.margin_specs import SIGNALS
from support.programs import GAME_DRIVER, SIGNAL_DRIVER, built, number

import bounded
from bounded.api.exporting import export

C_MARGINS = {None: -1, "unbounded": 2**31 - 1}
MORE = r'%d %d\n", {}, ctl_value(&c), ctl_margin(&c), ctl_fault(&c));'
GAME_MARGINS = GAME_DRIVER.replace(
    r'\n", status, move.vertex, move.action, c.state, ctl_value(&c));',
    " " + MORE.format("status, move.vertex, move.action, c.state"),
)
SIGNAL_MARGINS = SIGNAL_DRIVER.replace(r'\n", a, ctl_value(&c));', " " + MORE.format("a"))
SPARES = 2


def monitored(module, controller):
    """As the C drivers print it."""
    margin = C_MARGINS.get(controller.margin, controller.margin)
    return f"{number(module['VALUES'], controller.value)} {margin} {int(controller.fault)}"


class Both:
    """The Python controller of a game, with a record that the C controller must then repeat."""

    def __init__(self, machine, folder):
        export(machine, folder / "ctl.py", remarks=[], monitor=True, grade=machine.grade)
        self.module, self._machine, self._folder = runpy.run_path(folder / "ctl.py"), machine, folder
        self.controller, self._names, self._orders, self._expected = (
            self.module["Controller"](),
            machine.spec.names,
            [],
            [],
        )

    def resync(self, name):
        self._orders.append(f"r {self._names.index(name)}")
        self._expected.append(str(self.controller.resync(name)))
        assert (self.controller.margin, self.controller.fault) == (None, False)

    def step(self, name):
        move = self.controller.step(name)
        numbers = move.status, number(self._names, move.vertex), number(self.module["ACTIONS"], move.action)
        self._orders.append(f"s {self._names.index(name)}")
        self._expected.append(
            " ".join(map(str, (*numbers, self.controller.state, monitored(self.module, self.controller))))
        )
        return move

    def assert_c_agrees(self):
        assert built(self._machine, self._folder, GAME_MARGINS)[1](self._orders) == self._expected


def cutter(state):
    """A knock breaks the blade. A spare can be fitted, or thrown away with the blade that it replaces."""
    turn, spares, blade = state
    if turn == "knocked":
        return "environment", ["knock"], [("tool", spares, "broken")]
    if turn == "world":
        return "environment", None, [("tool", spares, blade), ("knocked", spares, "broken")]
    moves = {"wait": ("world", spares, blade)}
    if spares:
        moves["fit"] = ("world", spares - 1, "sharp")
    return "system", ["cutting"] if blade == "sharp" else [], moves


def test_a_controller_recovers_from_as_many_faults_as_its_margin_and_no_more(tmp_path):
    spec = bounded.Game.from_function("G !knock -> G cutting", ("tool", SPARES, "sharp"), cutter, logic="tolerant")
    result = synthesize(spec)
    assert list(result.margin.values()) == [SPARES]
    both = Both(result.machine, tmp_path)

    def cutting_with(knocks):
        spares, blade, cutting = SPARES, "sharp", []
        both.resync(f"tool_{spares}_{blade}")
        for cycle in range(12):
            if both.step(f"tool_{spares}_{blade}").action == "fit":
                spares, blade = spares - 1, "sharp"
            assert not both.controller.fault
            if cycle in knocks:
                blade = "broken"
                assert both.step(f"knocked_{spares}_broken").status == 0
                assert both.controller.fault
                assert both.controller.margin == (spares - 1 if spares else None)
            cutting.append(blade == "sharp")
        return cutting

    assert all(cutting_with(()))
    for count in range(1, SPARES + 2):
        recovered = [all(cutting_with(knocks)[-4:]) for knocks in itertools.combinations(range(6), count)]
        assert all(recovered) == (count <= SPARES)
    both.assert_c_agrees()


def ends_in_a_fault(spec, word):
    letters = [letter.__contains__ for letter in word]
    return any(invariant.fails_at(len(word) - 1, letters) for invariant in spec.objective.invariants)


def assert_as_analysed(spec, controller, prefix, goal=None):
    after = bounded.analyze(spec, prefix=prefix, goal=goal, values_only=True).after_prefix
    assert (controller.value, controller.margin) == (after["value"], after["margin"])


@pytest.mark.parametrize("goal", ["dependable", "resilient"])
@pytest.mark.parametrize("index", range(len(cases("tolerant"))))
def test_the_monitor_of_a_game_agrees_with_the_analysis(index, goal, tmp_path):
    spec, rng = bounded.loads(cases("tolerant")[index]["game"]), seeded(index)
    both = Both(synthesize(spec, goal=goal, at_least=spec.objective.rank_names()[0]).machine, tmp_path)
    for _ in range(2):
        path, word, passed, vertex = [], [], None, int(spec.initial[0])
        both.resync(spec.names[vertex])
        while len(path) < 8:
            move, fault = both.step(spec.names[vertex]), False
            assert move.status >= 0
            read = [*([passed] if passed is not None else []), vertex]
            for each in read:
                path.append(spec.names[each])
                if spec.label(each) is not None:
                    word.append(spec.label(each))
                    fault |= ends_in_a_fault(spec, word)
            assert both.controller.fault == fault
            assert_as_analysed(spec, both.controller, path, goal)
            passed, vertex = onwards(spec, rng, vertex, move)
    if index % 13 == 10:
        both.assert_c_agrees()


def onwards(spec, rng, vertex, move):
    """The opponent's vertex that the controller passes by itself, if any, and the next one to report."""
    if move.vertex is None:
        return None, rng.choice(spec.successors(vertex))
    target = spec.numbers[move.vertex]
    return (None, target) if spec.of_system[target] else (target, rng.choice(spec.successors(target)))


def test_the_margin_after_a_resync_is_that_of_a_shortest_prefix(tmp_path):
    spec = bounded.Game.from_function("G !knock -> G cutting", ("tool", SPARES, "sharp"), cutter, logic="tolerant")
    both = Both(synthesize(spec).machine, tmp_path)
    for name, margin in {"tool_1_broken": 0, "tool_2_broken": 1, "tool_0_sharp": 0, "tool_0_broken": None}.items():
        both.resync(name)
        both.step(name)
        assert both.controller.margin == margin
    both.assert_c_agrees()


def test_the_monitor_of_signals_agrees_with_the_analysis(tmp_path):
    spec, rng = bounded.loads(SIGNALS), seeded("signals")
    module, run_c = built(synthesize(spec, prefixes="all").machine, tmp_path, SIGNAL_MARGINS)
    controller, applied, word, orders, expected = module["Controller"](), None, [], [], []
    margins = {controller.margin}

    def mask(names):
        return -1 if names is None else sum(1 << spec.outputs.index(name) for name in names)

    for step in range(16):
        inputs = {"knock"} if step % 4 == 3 else set()
        outputs = controller.step(inputs, applied).outputs
        orders.append(f"{len(inputs)} {mask(applied)}")
        expected.append(f"{mask(outputs)} {monitored(module, controller)}")
        assert_as_analysed(spec, controller, [", ".join(letter) for letter in (*word, inputs | outputs)])
        assert controller.fault == bool(inputs)
        margins.add(controller.margin)
        applied = outputs - {"cutting"} if step > 4 and rng.random() < 0.3 else None
        word.append(inputs | (outputs if applied is None else applied))
    assert margins == {2, 1, 0, None}
    assert run_c(orders) == expected
    before = controller.value, controller.margin, controller.fault
    assert controller.resync(0) == module["OK"]
    assert (controller.value, controller.margin, controller.fault) == before
