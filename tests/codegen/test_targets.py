"""The exports on real targets: microcontrollers without a C library, Arduino's macros, and Verilator."""

import functools
import re

import pytest
from support import EXAMPLES, ROOT, output_of, program, saved, synthesize
from support.plant_exports import without_rules
from support.programs import FLAGS

import bounded
from bounded.api.controllers import Controllers
from bounded.circuits.logic import logic_around
from bounded.codegen.gates import gates_of_circuit
from bounded.codegen.programs import template, write_c
from bounded.codegen.tables import tables_for_logic
from bounded.machines.circuit import circuit_of

STORED = ROOT / "tests/stored"
WARNINGS = [flag for flag in FLAGS if flag.startswith(("-W", "-std"))]
TARGETS = {"arm-none-eabi": ["-ffreestanding", "-mthumb", "-mcpu=cortex-m0"], "avr": ["-mmcu=atmega2560"]}
PARITY = """inputs: bit[9], n: -3..9\noutputs: odd[2], m: {a, b}
guarantee: G (odd[0] <-> sum(bit) + n > 4), G (odd[1]' <-> odd[0])"""
COUNTING = """inputs: n: -40000..40000, mode: {a, b, c}\noutputs: m: {a, b, c}, y: 0..60000
guarantee: G (m = prev(mode, a)), G (y = if held(n > 35000, 3) then n + 20000 else 0)"""


def plant(text):
    return bounded.loads(text, format="plant")


def machine_of(spec):
    return synthesize(spec, engine="explicit", goal="classical").machine


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """Each kind with and without the monitor: plants and signals as diagrams and as gates, and plants as rules."""
    folder, features = tmp_path_factory.mktemp("targets"), set()
    signals = bounded.loads("inputs: r\noutputs: g\nassume: G r\nguarantee: G (r <-> X X g)", logic="tolerant")
    specs = [bounded.load(STORED / "hall.game"), bounded.load(EXAMPLES / "spares.game"), signals]
    specs += [bounded.load(STORED / "cutter.plant"), bounded.load(STORED / "follower.structuredslugs"), plant(PARITY)]
    machines = list(map(machine_of, specs))
    machines += [*map(without_rules, machines[3:]), machine_of(plant(COUNTING)).reading_back()]
    every = [
        Controllers(machine, monitor, allowance=50_000).tables for machine in machines for monitor in (False, True)
    ]
    circuit = circuit_of(signals, "system", Controllers(machines[2], allowance=0).netlist)
    every.append(tables_for_logic(logic_around(circuit), gates_of_circuit(circuit)))
    for number, tables in enumerate(every):
        for extension, text in zip("ch", write_c(tables, [], "ctl", f"c{number}.h")):
            saved(folder, f"c{number}.{extension}", text)
        features |= {(tables.kind, feature) for feature in tables.features}
    assert features >= {(kind, part) for kind in ("plant", "signals") for part in ("edges", "gates", "margin")}
    assert features >= {("game", "monitor"), ("game", "margin"), ("signals", "latches"), ("plant", "kept")}
    return sorted(folder.glob("*.c"))


def symbols(target, *arguments):
    return set(re.findall(r"(?m)^[\da-f ]+ [A-Za-z] (\S+)$", output_of(program(f"{target}-nm"), *arguments)))


@functools.cache
def helpers_of(target):
    library = output_of(program(f"{target}-gcc"), *TARGETS[target], "-print-libgcc-file-name").strip()
    return symbols(target, "--defined-only", library)


@pytest.mark.parametrize("level", ["-O0", "-Os", "-O2"])
@pytest.mark.parametrize("target", TARGETS)
def test_c_needs_no_library_and_no_ram_for_its_tables(target, level, sources, tmp_path):
    flags = *TARGETS[target], *WARNINGS, level, "-DCTL_NO_NAMES"
    output_of(program(f"{target}-gcc"), *flags, "-c", *sources, cwd=tmp_path)
    objects = sorted(tmp_path.glob("*.o"))
    assert len(objects) == len(sources)
    assert symbols(target, "--undefined-only", *objects) <= helpers_of(target)
    if target == "avr":
        sections = re.findall(r"(?m)^(\.\S+) +[1-9]", output_of(program("avr-size"), "-A", *objects))
        assert sections.count(".progmem.data") == sum("_of[]" in path.read_text() for path in sources)
        assert not [name for name in sections if name.startswith((".data", ".rodata", ".bss"))]


def test_no_table_is_read_but_through_the_macro(sources):
    assert not [path for path in sources if re.search(r"_of\[[^\]]", path.read_text())]


def test_c_compiles_under_every_name_that_begins_one_of_its_own(tmp_path):
    machines = {"game": bounded.load(EXAMPLES / "spares.game"), "plant": bounded.load(STORED / "cutter.plant")}
    for kind, spec in machines.items():
        controllers = Controllers(machine_of(spec), monitor=True, allowance=0)
        code = re.sub(r"\$\{\w\}\w+", "", template(f"{kind}.c.txt") + template("rules.c.txt") * (kind != "game"))
        words = {word.rpartition("_")[0].lower() for word in re.findall(r"\w+_\w+", code) if not word.endswith("_of")}
        for name in sorted({"follow", "output", *words}):
            for extension, text in zip("ch", controllers.c([], name, f"{kind}_{name}.h")):
                saved(tmp_path, f"{kind}_{name}.{extension}", text)
    output_of(program("cc"), *WARNINGS, "-fsyntax-only", *tmp_path.glob("*.c"))


def test_the_header_compiles_after_a_boards_macros(tmp_path):
    text = "inputs: HIGH, LOW, SP: 0..3, A0, T, Hot\noutputs: PORTB\nguarantee: G (PORTB <-> LOW & !HIGH & SP > 0)"
    machine_of(plant(text)).save(tmp_path / "macros.c")
    sketch = """#include <avr/io.h>\n#define HIGH 0x1\n#define LOW 0x0\n#define A0 14\n#include "macros.h"
    bool reads(const macros_sensors *s) { return s->HIGH_ && s->SP_ && s->A0_ && s->T && s->Hot; }"""
    output_of(program("avr-g++"), *TARGETS["avr"], "-fsyntax-only", saved(tmp_path, "sketch.cpp", sketch))
    output_of(program("avr-gcc"), *TARGETS["avr"], "-fsyntax-only", tmp_path / "macros.c")


WORDS = """inputs: switch, long, this, super, process: -2..1, mailbox[2]: 1..3, low
outputs: delete, pump, semaphore: {a, b, c}
assume: G low\nguarantee: G (delete' <-> switch & long), G (pump <-> low & process < 0)
guarantee: G (semaphore = c <-> mailbox[1] = 2)"""


@pytest.mark.parametrize("name", ["pump", "process", "clk", "state", "value"])
def test_verilator_takes_any_names(name, tmp_path):
    text = Controllers(machine_of(plant(WORDS)), name == "value", allowance=0).circuit(".v", ["verilator says"], name)
    output_of(program("verilator"), "--lint-only", saved(tmp_path, "ctl.v", text))


@pytest.mark.parametrize("path", ["cutter.plant", "follower.structuredslugs", "signals"])
def test_verilator_takes_every_kind(path, tmp_path):
    spec = (
        bounded.load(STORED / path) if "." in path else bounded.loads("inputs: r\noutputs: g\nformula: G (r <-> X g)")
    )
    text = Controllers(machine_of(spec).reading_back(), monitor=True, allowance=0).circuit(".v", [], "ctl")
    output_of(program("verilator"), "--lint-only", saved(tmp_path, "ctl.v", text))
