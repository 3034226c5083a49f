"""A plant's rules in C, Python and Verilog: what the files say, and that their proofs notice a wrong one."""

import re

import pytest
from support import output_of, program, synthesize
from support.generators import seeded
from support.plant_exports import Exports, any_values, without_rules

import bounded
from bounded.api.controllers import Controllers
from bounded.api.exporting import render
from bounded.base.errors import InternalError
from bounded.circuits.logic import logic_of
from bounded.codegen.rules.program import program_of
from bounded.codegen.rules.proof import Proof
from bounded.rules.finding import rulebook_of

OVEN = """const: HOT := 40000, LAG := -3, "odd name" := 2
inputs: t: 0..50000, trim: -4..3, key[3]: -1..2, at: 0..2, want: {cold, "w*/arm", if_}, door[2]
outputs: mode: {cold, "w*/arm", if_}, power: -8..8, wire[2], echo: {cold, "w*/arm", if_}
memory: runs: -1..5 := 1, seen[2] := false, monitor: 0..3 := 0
define: "for" := t >= HOT & !door[0], "a */ b" := key[at] + trim < LAG, in_range := abs(trim) % 3 = 1
next: runs := if wire[0] then min(runs + 1, 5) else if "for" then -1 else runs
next: seen[i] := door[i] & !seen[1 - i] for i in 0..1
next: monitor := (monitor + 3 * door[1] + trim) % 4
hard: G (mode = if "for" then cold else want), G (power = if "a */ b" then trim - 1 else "odd name")
hard: G (wire[0] <-> runs < 4 & in_range), G (wire[1] <-> wire[0] & seen[1] & monitor = 2), G (echo = prev(mode, cold))
"""
LARGE = """const: BIG := 2000000000
inputs: a: BIG..BIG + 3, b: BIG..BIG + 3, up, down
outputs: over, y: BIG..BIG + 12
define: total := a + b, kick := (if up then 30000 else 0) + (if down then 30000 else 0)
hard: G (over <-> total > 2 * BIG + 2 & kick > 40000), G (y = if up then a + 9 else b)
"""


def machine_of(text):
    return synthesize(bounded.loads(text, format="plant"), goal="classical", engine="symbolic").machine


@pytest.mark.parametrize(
    ("text", "prefixes"), [(OVEN, "own"), (OVEN, "all"), (LARGE, "own")], ids=["own", "all", "large"]
)
def test_all_three_hold_the_printed_rules_and_do_as_the_machine(text, prefixes, tmp_path):
    machine, rng = machine_of(text), seeded("programs")
    machine = machine.reading_back() if prefixes == "all" else machine
    exports = Exports(machine, tmp_path, monitor=False)
    for step in range(200):
        seen = any_values(exports.sensors, rng)
        applied = any_values(exports.actuators, rng) if step and prefixes == "all" and rng.random() < 0.3 else None
        assert exports.step(seen, applied).outputs == machine.step(seen, applied).outputs
    exports.assert_c_agrees()
    exports.assert_verilog_agrees()
    output_of(program("verilator"), "--lint-only", tmp_path / "ctl.v")
    for extension in ("c", "py", "v"):
        code = (tmp_path / f"ctl.{extension}").read_text()
        assert re.findall(r"[*#] rule (\d+)", code) == [str(row.number) for row in machine.rules]
        assert "decision" not in code.lower()


def proofs(text):
    """By language, a file and what proves it."""
    controllers = Controllers(machine_of(text))
    machine = controllers.machine
    proof = Proof(program_of(rulebook_of(machine), logic_of(machine)), machine)
    source, header = controllers.c([], "ctl", "ctl.h")
    return {
        "c": (source, lambda code: proof.c(code, header, "ctl")),
        "header": (header, lambda code: proof.c(source, code, "ctl")),
        "py": (controllers.python([]), proof.python),
        "v": (controllers.circuit(".v", [], "ctl").decode(), proof.verilog),
    }


@pytest.fixture(scope="module")
def files():
    return {"oven": proofs(OVEN), "large": proofs(LARGE)}


@pytest.mark.parametrize(
    ("plant", "language", "right", "wrong"),
    [
        ("oven", "c", "CTL_HOT 40000", "CTL_HOT 40001"),
        ("oven", "c", " && ", " || "),
        ("oven", "c", "next->runs = 1;", "next->runs = 0;"),
        ("oven", "c", "mem->runs + 1 <", "mem->runs + 2 <"),
        ("oven", "c", "in->key[in->at]", "in->key[in->at + 1]"),
        ("oven", "c", "mem->seen[1]", "next->seen[1]"),
        ("oven", "header", "CTL_MODE_cold,", "CTL_MODE_new,\n    CTL_MODE_cold,"),
        ("large", "c", "(int64_t)in->a +", "in->a +"),
        ("large", "c", "(int32_t)(in->up", "(in->up"),
        ("large", "c", "const int64_t total", "const int32_t total"),
        ("oven", "py", ">= _CONST_HOT", "> _CONST_HOT"),
        ("oven", "py", "values['at']", "values['monitor']"),
        ("oven", "py", "= 'cold'", "= 'if_'"),
        ("oven", "py", "min(", "max("),
        ("oven", "v", "wire signed [31:0] trim_int", "wire [31:0] trim_int"),
        ("oven", "v", "{29{trim[2]}}", "29'd0"),
        ("oven", "v", "key[8:6]", "key[5:3]"),
        ("oven", "v", "runs <= 4'sd1", "runs <= 4'sd0"),
        ("oven", "v", "MODE_cold = 0", "MODE_cold = 1"),
        ("large", "v", "] total =", "] spare = 0;\n  wire signed [31:0] total ="),
    ],
)
def test_a_wrong_file_is_not_proved(plant, language, right, wrong, files):
    code, prove = files[plant][language]
    prove(code)
    assert right in code
    with pytest.raises(InternalError):
        prove(code.replace(right, wrong))


def test_a_long_count_is_a_counter():
    source, header = Controllers(machine_of("inputs: on\noutputs: lamp\nhard: G (lamp <-> within(on, 600))")).c(
        [], "c", "c.h"
    )
    assert "int32_t count_within_on_600;" in header and "next->count_within_on_600 = 599;" in source


def test_without_rules_the_files_hold_tables_and_say_so(tmp_path):
    machine = without_rules(machine_of("inputs: a, b\noutputs: on\nhard: G (on <-> a & b)"))
    for extension in ("c", "py", "v"):
        export = render(Controllers(machine), tmp_path / f"ctl.{extension}", list)
        assert all(
            "200 rules" in str(text) and "rule 1" not in str(text) for text in (export.note, *export.files.values())
        )
