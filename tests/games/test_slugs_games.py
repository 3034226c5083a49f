"""Files for slugs, solved."""

import pytest
from support import ROOT, assert_refused, cli, index, public, synthesize

import bounded

GATE = ROOT / "tests/stored/gate.structuredslugs"
COUNTS = "G (cars' = min(cars + enter', 3))"


def test_real_files_that_are_quick_get_the_verdict_of_slugs():
    quick = [row for row in index("slugs") if row["slugs_seconds"] != "-" and float(row["slugs_seconds"]) <= 0.1]
    verdicts = {public(f"slugs/{row['file']}"): row["verdict"] for row in quick}
    assert len(verdicts) >= 16
    for path in verdicts:
        outcome = cli("synth", path, "--realizability", "--jobs", 1)
        assert outcome.out.splitlines()[0] == verdicts[path].upper(), path.name
        tolerant = bounded.analyze(bounded.load(path, logic="tolerant"), values_only=True)
        assert (tolerant.margin["start"] is not None) == (verdicts[path] == "realizable"), path.name


def test_the_margin_counts_faults_once_the_physics_are_hard():
    assert bounded.analyze(bounded.load(GATE, logic="tolerant")).margin == {"start": "unbounded"}
    spec = bounded.load(GATE, logic="tolerant", hard=COUNTS)
    assert bounded.analyze(spec, values_only=True).margin == {"start": 1}
    for prefix, margin in (("{open}; {enter, cars = 1}", 1), ("{open}; {enter, cars = 1}; {enter, cars = 2}", 0)):
        assert bounded.analyze(spec, prefix=prefix, values_only=True).after_prefix["margin"] == margin


def test_a_hard_constraint_is_not_taken_for_the_entry_with_its_text():
    """The entry is read a step late. As a hard constraint, the same words bind from the first step on."""
    text = "[INPUT]\na\n[OUTPUT]\no\n[SYS_TRANS]\no' | a\n"
    spec = bounded.loads(text, hard=["o' | a", "G (o'' -> o)"])
    for prefix, value in (("{}; {}", "broken"), ("{o}; {o}", "1111"), ("{a}; {o}", "0000")):
        assert bounded.analyze(spec, prefix=prefix, values_only=True).after_prefix == {"value": value}


def test_a_machine_is_stepped_with_the_inputs_alone():
    machine = synthesize(bounded.load(GATE)).machine
    outputs, cars = machine.step({"enter": False}).outputs, 0
    for _ in range(8):
        cars += outputs["open"]
        outputs = machine.step({"enter": outputs["open"]}).outputs
        assert outputs["cars"] == cars
    assert cars in (1, 2)


def test_plays_have_the_files_own_variables(tmp_path):
    (step,) = cli("simulate", GATE, GATE.with_suffix(".json"), "--moves", "enter", "--json").json["steps"][1:]
    assert list(step["values"]) == ["enter", "open", "cars"]
    assert_refused(cli("analyze", GATE, "--prefix", "{cars = 4}"), "'cars' is 0..3")
    bounded.load(GATE).save(copy := tmp_path / GATE.name)
    assert copy.read_text() == GATE.read_text()
    with pytest.raises(bounded.InputError, match="cannot hold"):
        bounded.load(GATE, hard=COUNTS).save(copy)
