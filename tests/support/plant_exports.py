"""Runs the exported controllers of a plant. Python's is stepped directly, and the others must repeat its record."""

import copy
import re
import runpy

from bounded.api.controllers import Controllers
from bounded.api.exporting import render
from bounded.api.subjects import read_subject
from bounded.base.files import write_together
from bounded.bdd.operations import holds
from bounded.off_model.total import total
from bounded.rules.words import Words
from support import output_of, program, saved
from support.programs import FLAGS

C_MARGINS = {None: -1, "unbounded": 2**31 - 1}


def without_rules(machine):
    """As if they had been too many, so that its files hold tables."""
    controller = total(machine.finished())
    return controller.carrying(rules=[None] * len(Words(machine.spec, machine.player, machine.states).targets))


def flat(values):
    """By the names of single elements."""
    return {
        f"{name}[{index}]" if isinstance(value, list) else name: element
        for name, value in values.items()
        for index, element in enumerate(value if isinstance(value, list) else [value])
    }


def nested(variables, elements):
    return {
        name: elements[name] if length is None else [elements[f"{name}[{index}]"] for index in range(length)]
        for name, (_, length) in variables.items()
    }


def numbers(variables, given):
    """As C and Verilog have them."""
    return [
        values.index(value) if isinstance(value, str) else int(value)
        for name, (values, length) in variables.items()
        for value in (given[name] if length is not None else [given[name]])
    ]


def any_values(variables, rng):
    return {
        name: rng.choice(values) if length is None else [rng.choice(values) for _ in range(length)]
        for name, (values, length) in variables.items()
    }


class Exports:
    def __init__(self, machine, folder, monitor=True):
        self._controllers = Controllers(machine, monitor, allowance=100_000)
        self.machine, self.folder = self._controllers.machine, folder
        self.module = runpy.run_path(self._written("py"))
        self.sensors, self.actuators = self.module["SENSORS"], self.module["ACTUATORS"]
        self._runs = []
        self.restart()

    def _written(self, extension):
        write_together(render(self._controllers, self.folder / f"ctl.{extension}", list).files)
        return self.folder / f"ctl.{extension}"

    def restart(self):
        self.controller = self.module["Controller"]()
        self._runs.append([])

    def step(self, observation, applied=None):
        step = self.controller.step(observation, applied)
        self._runs[-1].append((observation, applied, step, copy.copy(self.controller)))
        return step

    def _readings(self, controller, margins):
        shown = []
        if hasattr(controller, "value"):
            shown.append(-1 if controller.value is None else self.module["VALUES"].index(controller.value))
        if hasattr(controller, "margin"):
            shown += [margins.get(controller.margin, controller.margin), int(controller.fault)]
        return shown

    def assert_all_agree(self):
        self.assert_c_agrees()
        self.assert_verilog_agrees()
        self.assert_aiger_agrees()
        self.assert_hoa_agrees()

    def assert_c_agrees(self):
        header = self._written("c").with_suffix(".h").read_text()

        def fields(side):
            body = re.search(rf"struct {{([^{{}}]*)}} ctl_{side};", header)[1]
            return [
                (kind, f"{name}[{index}]" if length else name)
                for kind, name, length in re.findall(r"(?m)^ +(\w+) (\w+)(?:\[(\d+)\])?;", body)
                for index in range(int(length or 1))
                if kind != "char"
            ]

        calls = [name for name in ("value", "margin", "fault") if hasattr(self.controller, name)]
        driver = [
            '#include <stdio.h>\n#include "ctl.h"',
            'static long long next(void) { long long n; return scanf("%lld", &n) == 1 ? n : -1; }',
            "int main(void) { ctl_controller c; ctl_sensors s = {0}; ctl_actuators a = {0}, o; long long order;",
            "while ((order = next()) >= 0) { if (order == 2) { ctl_init(&c); continue; }",
            *(f"s.{name} = ({kind})next();" for kind, name in fields("sensors")),
            *(f"if (order) a.{name} = ({kind})next();" for kind, name in fields("actuators")),
            'if (ctl_step(&c, &s, order ? &a : NULL, &o) == CTL_NOT_ALLOWED) { puts("refused"); continue; }',
            *(f'printf("%lld ", (long long)o.{name});' for _, name in fields("actuators")),
            *(f'printf("%d ", ctl_{name}(&c));' for name in calls),
            'printf("%d\\n", c.state); } }',
        ]
        main = saved(self.folder, "main.c", "\n".join(driver))
        output_of(program("cc"), *FLAGS, "-O0", "ctl.c", main, "-o", "ctl", cwd=self.folder)
        orders, expected = [], []
        for run in self._runs:
            orders.append(2)
            for observation, applied, step, after in run:
                orders += [int(applied is not None), *numbers(self.sensors, observation)]
                orders += [] if applied is None else numbers(self.actuators, applied)
                if step.status:
                    expected.append("refused")
                else:
                    shown = *numbers(self.actuators, step.outputs), *self._readings(after, C_MARGINS), after.state
                    expected.append(" ".join(map(str, shown)))
        printed = output_of(
            self.folder / "ctl", text=" ".join(map(str, orders)), env={"ASAN_OPTIONS": "detect_leaks=0"}
        )
        assert printed.splitlines() == expected

    @staticmethod
    def _cycles(run):
        """A circuit is told in the same cycle which outputs take effect."""
        for (observation, _, step, after), later in zip(run, [*run[1:], (None, None)]):
            yield observation, step.outputs if later[1] is None else later[1], step, after

    def assert_verilog_agrees(self):
        text = self._written("v").read_text()
        ports = re.findall(r"(input|output) wire (signed )?(?:\[(\d+):0\] )?", text)
        widths = [int(top or 0) + 1 for _, _, top in ports]
        lines = ["module bench;"]
        for k, (direction, signed, top) in enumerate(ports):
            lines.append(f"{'reg' if direction == 'input' else 'wire'} {signed}[{top or 0}:0] p{k};")
        lines.append(f"ctl dut({', '.join(f'p{k}' for k in range(len(ports)))}); initial begin p0 = 0;")
        outputs = [k for k, port in enumerate(ports) if port[0] == "output"]
        unbounded = re.search(r"MARGIN_UNBOUNDED = (\d+)", text)
        margins = {None: -1, "unbounded": unbounded and int(unbounded[1])}
        tick, expected = "p0 = 1; #1 p0 = 0;", []

        def words(variables, given):
            return [numbers({name: kind}, given) for name, kind in variables.items() if kind[1] != 0]

        def packed(elements, port):
            width = widths[port] // len(elements)
            return sum(element % (1 << width) << width * index for index, element in enumerate(elements))

        for run in self._runs:
            lines.append(f"p1 = 1; #1 {tick} p1 = 0;")
            for observation, applied, step, after in self._cycles(run):
                inputs = words(self.sensors, observation)
                if self.machine.reads_applied:
                    inputs += words(self.actuators, applied)
                lines += (f"p{k} = {widths[k]}'d{packed(word, k)};" for k, word in enumerate(inputs, 2))
                shown = [[1]]
                if not step.status:
                    readings = self._readings(after, margins)
                    shown = [*words(self.actuators, step.outputs), *([reading] for reading in readings), [0]]
                    assert len(shown) == len(outputs)
                watched = outputs[-len(shown) :]
                expected.append(" ".join(str(packed(word, k)) for word, k in zip(shown, watched)))
                arguments = ", ".join(f"$unsigned(p{k})" for k in watched)
                lines.append(f'#1 $display("{" ".join(["%0d"] * len(shown))}", {arguments}); {tick}')
        saved(self.folder, "bench.v", "\n".join([*lines, "end endmodule"]))
        output_of(program("iverilog"), "-g2005", "-o", "bench", "bench.v", "ctl.v", cwd=self.folder)
        assert output_of(program("vvp"), "bench", cwd=self.folder).splitlines() == expected

    def _bits(self, values):
        """The names of those that are set."""
        spec = self.machine.spec
        return {
            spec.order[bit]
            for name, value in values.items()
            for variable, element in zip(spec.model.variables.elements[name], flat({name: value}).values())
            for bit in variable.encode(element)
        }

    def assert_aiger_agrees(self):
        head, *lines = self._written("aag").read_text().splitlines()
        rows = iter(lines)
        inputs, latches, outputs, gates = (
            [list(map(int, next(rows).split())) for _ in range(int(count))] for count in head.split()[2:]
        )
        names = dict(row.split(" ", 1) for row in rows)
        for run in self._runs:
            value = {0: 0} | {latch: 0 for latch, _ in latches}

            def of(literal, value=value):
                return value[literal & ~1] ^ literal & 1

            for observation, applied, step, _ in self._cycles(run):
                if step.status:
                    continue
                given = self._bits(observation) | {f"{name}_applied" for name in self._bits(applied)}
                value |= {literal: int(names[f"i{k}"] in given) for k, (literal,) in enumerate(inputs)}
                for gate, first, second in gates:
                    value[gate] = of(first) & of(second)
                found = {names[f"o{k}"] for k, (literal,) in enumerate(outputs) if of(literal)}
                assert found == self._bits(step.outputs)
                value |= {latch: of(later) for latch, later in latches}

    def assert_hoa_agrees(self):
        spec = self.machine.spec
        machine = read_subject(spec, self._written("hoa"), self.machine.player)
        for run in self._runs:
            state = 0
            for observation, applied, step, _ in self._cycles(run):
                if step.status:
                    continue
                seen, chosen, done = (
                    {spec.position[name] for name in self._bits(values)}
                    for values in (observation, step.outputs, applied)
                )
                assert holds(machine.emit[state], seen | chosen)
                letter = seen | (done if machine.reads_applied else chosen)
                (state,) = (target for guard, target in machine.update[state] if holds(guard, letter))
