"""Four example plants in plain Python, each with disturbances, faults, and a control law as an engineer would write it.

The disturbances do not depend on the outputs, so two controllers meet the same ones.
"""

import ctypes
import random
import runpy
from typing import NamedTuple

from support import output_of, program

STEPS = 20_000


class Score(NamedTuple):
    wait: float  # steps, in the mean
    switches: int
    violations: int  # steps that break an invariant guarantee


def spells(chance, *phases):
    """Goes through the phases in turn for ever. Each is a value with the least and the most steps that it lasts."""
    while True:
        for value, least, most in phases:
            yield from [value] * chance.randint(least, most)


class Pelican:
    """Pedestrians wait for `walk`. At times the button sticks."""

    def __init__(self):
        self.state = {"was": "go", "t": 0, "called": False, "waited": 0}

    @staticmethod
    def inputs(chance):
        for is_stuck in spells(chance, (False, 1_500, 3_000), (True, 100, 200)):
            yield {"button": chance.random() < 1 / 60 or is_stuck}

    @staticmethod
    def law(was, t, called, button, **_):
        least = {"go": 20, "amber": 3, "red": 2, "walk": 7, "clear": 8}
        following = dict(zip(least, ["amber", "red", "walk", "clear", "go"]))
        return {"show": following[was] if t >= least[was] and (was != "go" or called or button) else was}

    def step(self, button, show):
        was, t, called, waited = self.state.values()
        is_waiting = (called or button) and show != "walk"
        self.state = {
            "was": show,
            "t": 1 if show != was else min(t + 1, 20),
            "called": is_waiting,
            "waited": min(waited + 1, 61) if is_waiting else 0,
        }
        return is_waiting, waited > 60


class Pumps:
    """The well waits for a pump while it is over half full. Storms and trips are faults."""

    def __init__(self):
        self.state = {"level": 33, "on": [False, False], "t": [18, 18]}

    @staticmethod
    def inputs(chance):
        weather = spells(chance, ((0, 1), 50, 300), ((1, 2), 50, 300), ((0, 2), 50, 300), ((3, 3), 20, 90))
        trips = [spells(chance, (False, 300, 1_500), (True, 5, 60)) for _ in range(2)]
        for inflow, *trip in zip(weather, *trips):
            yield {"inflow": chance.randint(*inflow), "trip": trip}

    @staticmethod
    def law(level, on, t, trip, **_):
        """Duty and assist: one pump from half full down to the low mark, and both above two thirds."""
        may = [level > 10 and not trip[i] and (on[i] or t[i] >= 18) for i in range(2)]
        run = [may[i] and on[i] and t[i] < 6 for i in range(2)]
        wanted = 2 if level > 66 else 1 if level > 50 or any(on) else 0
        for i in sorted(range(2), key=lambda i: not on[i]):
            run[i] = run[i] or (may[i] and sum(run) < wanted)
        return {"run": run}

    def step(self, inflow, trip, run):
        level, on, t = self.state.values()
        pumping = sum(run[i] and not trip[i] for i in range(2))
        self.state = {
            "level": max(0, min(100, level + inflow - 3 * pumping)),
            "on": run,
            "t": [1 if run[i] != on[i] else min(t[i] + 1, 18) for i in range(2)],
        }
        return level > 50 and not pumping, level >= 90


class Precharge:
    """A request waits for the main contactor. A short is a fault."""

    def __init__(self):
        self.state = {"v": 0, "heat": 0, "rest": 200, "closed": False, "late": 0}

    @staticmethod
    def inputs(chance):
        requests = spells(chance, (False, 30, 400), (True, 320, 500))
        for request, short in zip(requests, spells(chance, (False, 100, 500), (True, 1, 40))):
            yield {"request": request, "short": short}

    @staticmethod
    def law(v, heat, rest, closed, request, **_):
        main = request and (closed or v >= 19)
        return {"pre": request and not main and (0 < heat < 50 or (heat == 0 and rest == 200)), "main": main}

    def step(self, request, short, pre, main):
        v, heat, rest, closed, late = self.state.values()
        self.state = {
            "v": 20 if main else 0 if short else min(20, v + 1) if pre else max(0, v - 1),
            "heat": min(heat + 1, 51) if pre else 0,
            "rest": 0 if pre else min(rest + 1, 200),
            "closed": main,
            "late": min(late + 1, 301) if request and not main else 0,
        }
        return request and not main, late > 300 or (closed and request and not main)


class Barrier:
    """The road waits while the lights are on. Every fourth train comes early, which is a fault."""

    def __init__(self):
        self.state = {"arm": 0, "lit": 0, "since": [0, 0]}

    @staticmethod
    def inputs(chance):
        def trip(least, most):
            return ("away", 60, 400), ("near", least, most), ("on", 5, 20)

        for train in zip(*(spells(chance, *trip(28, 35) * 3, *trip(10, 27)) for _ in range(2))):
            yield {"train": list(train)}

    @staticmethod
    def law(arm, lit, train, **_):
        is_coming = train != ["away", "away"]
        return {"lights": is_coming or arm > 0, "lower": is_coming and lit == 8}

    def step(self, train, lights, lower):
        arm, lit, since = self.state.values()
        self.state = {
            "arm": min(arm + 1, 7) if lower else max(arm - 1, 0),
            "lit": min(lit + 1, 8) if lights else 0,
            "since": [min(since[i] + 1, 27) if train[i] == "near" else 0 for i in range(2)],
        }
        return lights, "on" in train and arm < 7


WORLDS = {"pelican": Pelican, "pumps": Pumps, "precharge": Precharge, "barrier": Barrier}


def score(kind, controller):
    world, waits, before, switches, violations = kind(), [0], None, 0, 0
    for _, inputs in zip(range(STEPS), kind.inputs(random.Random(1))):
        outputs = controller(**world.state, **inputs)
        is_waiting, is_violated = world.step(**inputs, **outputs)
        if is_waiting:
            waits[-1] += 1
        elif waits[-1]:
            waits.append(0)
        now = _flat(outputs.values())
        switches += sum(old != new for old, new in zip(before or now, now))
        before, violations = now, violations + is_violated
    return Score(round(sum(waits) / max(len(waits) - 1, 1), 1), switches, violations)


def _flat(values):
    return [item for value in values for item in (value if isinstance(value, list) else [value])]


def compiled(machine, folder):
    """The exported C as a function from the sensors to the actuators. The Python export only says what those are."""
    for extension in ("c", "py"):
        machine.save(folder / f"unit.{extension}")
    module = runpy.run_path(str(folder / "unit.py"))
    sensors, actuators = module["SENSORS"], module["ACTUATORS"]

    def cells(ports):
        suffixes = {
            name: [""] if size is None else [f"[{i}]" for i in range(size)] for name, (_, size) in ports.items()
        }
        return [name + "_" * (name == "short") + suffix for name in ports for suffix in suffixes[name]]

    (folder / "shim.c").write_text(f"""
        #include "unit.h"
        static unit_controller controller;
        void start(void) {{ unit_init(&controller); }}
        int step(const int *given, int *taken) {{
            unit_sensors sensors; unit_actuators outputs;
            {"".join(f"sensors.{cell} = given[{i}];" for i, cell in enumerate(cells(sensors)))}
            int status = unit_step(&controller, &sensors, 0, &outputs);
            {"".join(f"taken[{i}] = outputs.{cell};" for i, cell in enumerate(cells(actuators)))}
            return status;
        }}""")
    output_of(program("cc"), "-shared", "-fPIC", "-o", "unit.so", "unit.c", "shim.c", cwd=folder)
    library = ctypes.CDLL(str(folder / "unit.so"))
    library.start()

    def step(**observation):
        given = [
            values.index(item) if isinstance(item, str) else item
            for name, (values, _) in sensors.items()
            for item in _flat([observation[name]])
        ]
        taken = (ctypes.c_int * len(cells(actuators)))()
        assert library.step((ctypes.c_int * len(given))(*given), taken) == 0
        codes, outputs = iter(taken), {}
        for name, (values, size) in actuators.items():
            outputs[name] = values[next(codes)] if size is None else [values[next(codes)] for _ in range(size)]
        return outputs

    return step
