"""Outside tools check the machines as we print them, and we check theirs."""

import random

import pytest
from support import cli, output_of, program, saved, signal_case, synthesize
from support.oracles import violated

import bounded
from bounded.logic.printer import show
from bounded.machines.signal_names import input_ports

SPECS = {
    **{
        name: signal_case(name)
        for name in ("remember-a-pair", "delay-moore", "constant-twin-and-unused-outputs", "no-inputs", "arbiter-3")
    },
    "no-outputs": "formula: G (r | !r)\nlogic: ltl\ninputs: r\noutputs:",
    "keywords": "formula: G (wire[0] <-> X output) & G (clk xor state <-> reg) & G F d2\n"
    "logic: ltl\ninputs: wire[0], clk, state",
    "independent": "formula: G F i -> G (r <-> X g) & G (s -> X X h) & G F !s -> G F !h\nlogic: ltl\ninputs: r, s, i",
    "parity": "formula: G (g <-> " + " xor ".join(f"r{i}" for i in range(13)) + ")\nlogic: ltl\noutputs: g",
}
APPLIED = signal_case("robust-blocked")


def machine_for(name):
    return synthesize(bounded.loads(SPECS.get(name, APPLIED)), prefixes="all" if name == "applied" else None).machine


@pytest.mark.parametrize("name", [*SPECS, "applied"])
def test_every_format_reads_back(name, tmp_path):
    machine = machine_for(name)
    for extension in ("json", "hoa", "aag", "aig"):
        machine.save(path := tmp_path / f"machine.{extension}")
        verdict = bounded.check(machine.spec, path, prefixes="all" if name == "applied" else None)
        assert (verdict.holds, verdict.states) == (True, machine.states)


def test_spot_model_checks_hoa_and_aiger(tmp_path):
    triples = []
    for name in SPECS.keys() - {"parity"}:
        machine = machine_for(name)
        for kind in ("hoa", "aag"):
            machine.save(path := tmp_path / f"{name}.{kind}")
            triples.append((show(machine.spec.objective.formula), kind, str(path)))
    assert not violated(triples)
    assert violated([("G !g", "aag", str(tmp_path / "delay-moore.aag"))])


@pytest.mark.parametrize("name", [*SPECS, "applied"])
def test_yosys_reads_aiger_and_synthesises_verilog(name, tmp_path):
    for extension in ("aag", "aig", "v"):
        machine_for(name).save(tmp_path / f"top.{extension}")
        reader = "read_verilog" if extension == "v" else "read_aiger"
        assert "Number of cells" in output_of(
            program("yosys"), "-p", f"{reader} top.{extension}; synth; check -assert", cwd=tmp_path
        )


@pytest.mark.parametrize("name", [*SPECS, "applied"])
def test_icarus_simulates_the_verilog(name, tmp_path):
    machine, rng = machine_for(name), random.Random(0)
    machine.save(tmp_path / "top.v")
    ports, written = list(input_ports(machine)), machine.spec.variables_of("system")
    wires = ["clk", "1'b0", *(f"i[{k}]" for k in range(len(ports))), *(f"o[{k}]" for k in range(len(written)))]
    lines = [
        f"module bench; reg clk = 0; reg [{len(ports)}:0] i; wire [{len(written)}:0] o;",
        f"top t({', '.join(wires)}); initial begin",
    ]
    state, expected = 0, []
    for _ in range(60):
        bits = [rng.random() < 0.5 for _ in ports]
        letter = frozenset(index for index, bit in zip(ports, bits) if bit)
        outputs, state = machine.step(
            state, letter - set(written), letter & set(written) if machine.reads_applied else None
        )
        expected.append("z" + "".join(str(int(index in outputs)) for index in reversed(written)))
        lines.append(f'i = {sum(bit << k for k, bit in enumerate(bits))}; #1 $display("%b", o); clk = 1; #1 clk = 0;')
    saved(tmp_path, "bench.v", "\n".join([*lines, "end endmodule"]))
    output_of(program("iverilog"), "-g2005", "-o", "bench", "bench.v", "top.v", cwd=tmp_path)
    assert output_of(program("vvp"), "bench", cwd=tmp_path).split() == expected


@pytest.mark.parametrize("form", [[], ["--aiger"]])
@pytest.mark.parametrize(
    "name", ["remember-a-pair", "delay-moore", "constant-twin-and-unused-outputs", "no-inputs", "arbiter-3"]
)
def test_machines_of_ltlsynt(name, form, tmp_path):
    spec = bounded.loads(SPECS[name])
    question = ["-f", show(spec.objective.formula), f"--outs={','.join(spec.outputs)}", f"--semantics={spec.semantics}"]
    machine = saved(tmp_path, "theirs", output_of(program("ltlsynt"), *question, *form))
    assert bounded.check(spec, machine).holds
    opposite = bounded.loads(SPECS[name].replace("formula: ", "formula: false & (").replace("\nlogic", ")\nlogic"))
    assert bounded.check(opposite, machine).counterexample.cycle


def test_a_machine_may_not_see_the_future(tmp_path):
    wire = saved(tmp_path, "wire.aag", "aag 1 1 0 1 0\n2\n2\ni0 R[0]\no0 G\n")
    question = ("check", "-f", "G (r_0 <-> g)", "--ins", "r_0", wire)
    assert cli(*question).code == 0
    assert "has not seen yet" in cli(*question, "--semantics", "moore").out


def test_spot_as_the_translator():
    program("ltl2tgba")
    for text, goal, least in ((APPLIED, "strong", 2), (SPECS["arbiter-3"], None, 3)):
        result = synthesize(spec := bounded.loads(text), goal=goal, translator="spot", certificate=True)
        assert (result.states, bounded.check(spec, result.certificate).holds) == (least, True)
