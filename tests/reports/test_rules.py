"""The table of a plant's machine: wide integers, and the limits."""

import pytest
from support import cli, saved, synthesize

import bounded
from bounded.rules.finding import rulebook_of
from bounded.runtime import effort

WIDE = "inputs: t: 0..16777215, u: 0..16777215, w: -8000000..8000000\n"


@pytest.mark.parametrize(
    ("duty", "rule"),
    [
        ("outputs: hot\nguarantee: G (hot <-> t > 100000 & u > 3000)", ("hot = true", "t > 100000 & u > 3000")),
        ("outputs: hot\nguarantee: G (hot <-> t > u & w < -7)", ("hot = true", "w < -7 & t > u")),
        ("outputs: y: 0..16777215\nguarantee: G y = (if w > 5 then t else 0)", ("y = t", "w > 5")),
    ],
)
def test_wide_integers_are_worded_cheaply(duty, rule):
    spec = bounded.loads(WIDE + duty)
    machine = synthesize(spec, engine="symbolic", goal="classical").machine
    rows = effort.within(3_000_000, lambda: rulebook_of(machine.reachable_part()).rows)
    assert (len(rows), rows[0].does, rows[0].when) == (2, *rule)


def endless(_):
    while True:
        effort.spend(1000)


def failing(error):
    def fail(_):
        raise error

    return fail


@pytest.mark.parametrize(
    ("wording", "code", "cause"),
    [
        (endless, 3, "time ran out"),
        (failing(MemoryError), 3, "memory ran out"),
        (failing(KeyboardInterrupt), 130, "interrupted"),
    ],
)
def test_printing_is_under_the_limits(wording, code, cause, monkeypatch, tmp_path):
    monkeypatch.setattr("bounded.reports.words.machine_lines", wording)
    path = saved(tmp_path, "pump.plant", "inputs: low\noutputs: pump\nguarantee: G (pump <-> low)")
    limit = ["--timeout", 3] if wording is endless else []
    outcome = cli("synth", path, "--jobs", 1, "-o", tmp_path / "pump.json", *limit)
    assert (outcome.code, "Found a 1-state" in outcome.out, cause in outcome.out) == (code, True, True)
    assert (tmp_path / "pump.json").exists()
