"""A plant's monitor against the listed game, and the exported one of a plant that cannot be listed."""

import collections
import runpy

import pytest
from support import EXAMPLES, cli, generators
from support.random_runs import random_run, random_spec

from bounded.bdd import operations as bdd
from bounded.explain.faults import Faults
from bounded.games.solving import monitor_of, solve_explicitly
from bounded.runtime import effort
from bounded.specs.margins import NO_MARGIN, UNBOUNDED


def readings(monitor, run):
    found, memory = [(monitor.first_value, monitor.first_margin)], {b.variable for b in monitor.memory if b.start}
    for letter in run:
        point = letter | memory
        assert bdd.holds(monitor.known, point)
        value = sum(bdd.holds(region, point) for region in monitor.value_at_least)
        margin = sum(bdd.holds(region, point) for region in monitor.margin_at_least) - 1
        fault = monitor.fault and bdd.holds(monitor.fault, point)
        found.append((value, "unbounded" if bdd.holds(monitor.unbounded, point) else margin, fault))
        memory = {bit.variable for bit in monitor.memory if bdd.holds(bit.next, point)}
    return found


def listed_readings(solved, run):
    def standing(steps):
        position = solved.after(steps)
        return solved.value(position), solved.margin(position) if solved.faults else NO_MARGIN

    found, faults = [standing([])], Faults(solved.spec)
    for step, letter in enumerate(run):
        value, margin = standing(run[: step + 1])
        fault = bool(faults.broken_by(letter, run[:step])) if solved.faults else None
        found.append((value, "unbounded" if margin == UNBOUNDED else max(margin, -1), fault))
    return found


@pytest.mark.parametrize("kind", ["signals", "plants"])
def test_the_monitor_agrees_with_the_listed_game(kind):
    seen = collections.Counter()
    for case in range(30):
        rng = generators.seeded(f"monitors/{kind}/{case}")
        spec, player = random_spec(rng, kind), rng.choice(["system"] * 3 + ["environment"])
        if not (solved := effort.within(300_000, lambda: solve_explicitly(spec, player))):  # noqa: B023
            continue
        monitor = monitor_of(spec, player)
        for _ in range(6):
            run = list(random_run(rng, spec, 8))
            found = readings(monitor, run)
            assert found == listed_readings(solved, run), case
            seen.update(found[1:])
    assert len({value for value, _, _ in seen}) >= 4
    assert {fault for _, _, fault in seen} == {True, False, None}
    assert {-1, "unbounded", *[0, 1] * (kind == "plants")} <= {margin for _, margin, _ in seen}


def test_a_large_plant_is_exported_with_its_monitor(tmp_path):
    outputs = [argument for name in ("lift.py", "lift.c", "lift.v") for argument in ("-o", tmp_path / name)]
    options = "--param", "FLOORS=12", "--engine", "symbolic", "--jobs", 1, "--monitor"
    assert cli("synth", EXAMPLES / "lift.plant", *options, *outputs).code == 0
    controller = runpy.run_path(tmp_path / "lift.py")["Controller"]()
    at_rest = {"floor": 0, "open": False, "waiting": [False] * 12, "call": [False] * 12, "blocked": False}
    controller.step(at_rest)
    assert (controller.value, controller.margin, controller.fault) == ("intermittent", "unbounded", False)
    controller.step(at_rest | {"blocked": True})
    assert (controller.value, controller.fault) == ("intermittent", True)
    controller.step(at_rest | {"floor": 1, "open": True}, applied={"motor": "up", "opening": True})
    assert (controller.value, controller.margin) == ("broken", None)
