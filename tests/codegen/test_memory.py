"""Every controller keeps its memory itself: each export against the definitions of the past terms."""

import pytest
from support import assert_refused, cli, saved, synthesize
from support import past_plants as plain
from support.generators import seeded
from support.plant_exports import Exports

import bounded

LIGHT = """inputs: button
outputs: light
memory: lit: 0..6 := 2
next: lit := if light then min(lit + 1, 6) else 0
hard: G (light <-> within(button, 4) & lit < 6)
"""


def plant(text, **options):
    return bounded.loads(text, format="plant", **options)


@pytest.mark.parametrize("seed", range(5))
def test_each_export_shows_the_values_of_the_past_terms(seed, tmp_path):
    """The lamps must show the terms. The other outputs follow the inputs, unless they are overridden."""
    rng, prefixes = seeded(f"memory/{seed}"), ["all", "own"][seed % 2]
    kinds = rng.sample(plain.KINDS, 2) + list(plain.KINDS[2 * seed : 2 * seed + 2])
    terms = [plain.past_term(rng, kind, depth) for kind, depth in zip(kinds, (0, 0, 1, 1))]
    lines = [f"hard: G (lamp[{k}] <-> {term.text})" for k, term in enumerate(terms)]
    spec = plant("\n".join([plain.DECLARATIONS, "outputs: lamp[4]", "hard: G (p = b & y = abs(x))", *lines]))
    result = synthesize(spec, goal="classical", prefixes=prefixes)
    machine = result.machine.reading_back() if prefixes == "all" else result.machine
    assert result.states == 1
    exports = Exports(machine, tmp_path, monitor=False)
    assert list(exports.sensors) == list(plain.DOMAINS)
    for _ in range(6):
        exports.restart()
        run, applied = [], None
        for _ in range(10):
            seen = plain.any_of(plain.DOMAINS, rng)
            outputs = exports.step(seen, applied).outputs
            assert outputs["lamp"] == [term.value([*run, seen | outputs]) for term in terms], terms
            is_overridden = prefixes == "all" and rng.random() < 0.3
            applied = outputs | plain.any_of(plain.ACTUATORS, rng) if is_overridden else None
            run.append(seen | (applied or outputs))
    exports.assert_c_agrees()
    exports.assert_verilog_agrees()
    exports.assert_aiger_agrees()
    verdict = bounded.check(spec, tmp_path / "ctl.aag", goal="classical")
    assert (verdict.holds, verdict.states) == (True, 1)


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_the_memory_follows_the_applied_outputs(prefixes, tmp_path):
    machine = synthesize(plant(LIGHT), prefixes=prefixes).machine
    exports, pressed = Exports(machine, tmp_path), {"button": True}
    applied = [None, None, {"light": False}, *[None] * 7]
    for step in (machine.step, exports.step):
        assert [step(pressed, each).outputs["light"] for each in applied] == [True] * 8 + [False, True]
    exports.assert_c_agrees()
    if prefixes == "all":
        exports.assert_all_agree()


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_check_reads_the_exports_back(prefixes, tmp_path):
    source, files = saved(tmp_path, "light.plant", LIGHT), [tmp_path / f"c.{end}" for end in ("aig", "json", "hoa")]
    writing = [word for path in files for word in ("-o", path)]
    outcome = cli("synth", source, "--prefixes", prefixes, "--jobs", 1, *writing)
    assert "1 state and 5 bits of memory" in outcome.out
    assert "light = true   lit < 6 & within(button, 4)" in outcome.out
    verdicts = [cli("check", source, path, "--prefixes", prefixes, "--json").json for path in files]
    assert [(each["holds"], each["states"] == 1) for each in verdicts] == [(True, True), (True, True), (True, False)]
    names = '"button" "light_applied" "light"' if prefixes == "all" else '"button" "light"'
    assert f" {names}\n" in files[2].read_text()


def test_steps_and_logs_do_without_it(tmp_path):
    source, machine = saved(tmp_path, "light.plant", LIGHT), tmp_path / "light.json"
    assert cli("synth", source, "--jobs", 1, "-o", machine, "--json").json["memory_bits"] == 5
    steps = cli("simulate", source, machine, "--moves", "{button} * 6", "--json").json["steps"][1:]
    lights = [True] * 4 + [False, True]
    assert [step["values"] for step in steps] == [{"button": True, "light": light} for light in lights]
    for typed in (("simulate", source, machine, "--moves"), ("analyze", source, "--prefix")):
        assert_refused(cli(*typed, "{button, lit = 2}"), "the controller keeps 'lit' itself")
    log = saved(tmp_path, "run.csv", "button,light\n" + "1,1\n" * 5)
    values = [step["value"] for step in cli("monitor", source, log, "--json").json["steps"]]
    assert values == ["intermittent"] * 4 + ["broken"]


def test_a_simulation_keeps_it_where_the_model_has_no_next_step(tmp_path):
    text = f"{LIGHT}state: worn := false\nenvironment: !worn\n"
    source, machine = saved(tmp_path, "worn.plant", text), tmp_path / "worn.json"
    cli("synth", source, "--jobs", 1, "-o", machine)
    steps = cli("simulate", source, machine, "--moves", "{button}; {worn}; {} * 3", "--json").json["steps"][1:]
    assert [step["values"]["light"] for step in steps] == [True] * 4 + [False]


def test_a_long_count_takes_few_gates(tmp_path):
    spec = plant("inputs: hot\noutputs: alarm\nhard: G (alarm <-> held(hot, 60000))")
    result = synthesize(spec, goal="classical")
    exports = Exports(result.machine, tmp_path, monitor=False)
    alarms = [exports.controller.step({"hot": step != 5}).outputs["alarm"] for step in range(60_008)]
    assert (result.memory_bits, alarms.index(True), alarms[-1]) == (16, 60_005, True)
    result.machine.save(tmp_path / "alarm.aag")
    _, _, _, latches, _, gates = (tmp_path / "alarm.aag").read_text().splitlines()[0].split()
    assert (int(latches), int(gates) < 8 * 16) == (16, True)


def test_a_machine_that_counts_is_exported_with_a_counter(tmp_path):
    spec = plant(
        "inputs: start\noutputs: fan\nguarantee: G (start -> G[0:20] fan), G (G[0:20] !start -> X[21] (start | !fan))"
    )
    exports = Exports(synthesize(spec).machine, tmp_path, monitor=False)
    fan = [exports.step({"start": step in (0, 10, 50)}, None).outputs["fan"] for step in range(80)]
    assert all(fan[:31] + fan[50:71]) and not any(fan[32:50] + fan[72:])
    exports.assert_c_agrees()
    exports.assert_verilog_agrees()
    assert "code_of" not in (tmp_path / "ctl.c").read_text()
