"""What users stored with a release stays readable."""

import pytest
from support import ROOT, saved
from support.reading import fault

import bounded


@pytest.mark.parametrize(
    ("spec", "stored", "goal"),
    [
        ("hall.game", "hall.json", "strong-at-start"),
        ("hall.game", "hall.certificate.json", "strong-at-start"),
        ("starvation.game", "starvation.certificate.json", "strong"),
        ("grant.ehoa", "grant.certificate.json", "classical"),
        ("relay.game", "relay.certificate.json", "resilient"),
        ("shut.game", "shut.certificate.json", "dependable"),
        ("bilge.plant", "bilge.certificate.json", "dependable"),
        ("blade.rltl", "blade.certificate.json", "resilient"),
        *(("blocked.rltl", f"blocked.{kind}", "strong") for kind in ("json", "hoa", "aag", "aig", "certificate.json")),
        *(
            (f"rules/{path.name}", f"rules/{path.stem}.json", None)
            for path in sorted((ROOT / "tests/stored/rules").iterdir())
            if path.suffix != ".json"
        ),
    ],
)
def test_files_of_format_1_stay_readable(spec, stored, goal):
    """Never write these files again: they stand for what users have stored."""
    folder = ROOT / "tests/stored"
    assert bounded.check(
        bounded.load(folder / spec), folder / stored, goal=goal, prefixes=None if "grant" in spec else "all"
    ).holds


@pytest.mark.parametrize("stored", ["accent.certificate.json", "accent.hoa"])
def test_stored_files_with_an_accent(stored):
    assert bounded.check(fault("accent.rltl"), ROOT / "tests/stored" / stored).holds


@pytest.mark.parametrize("stored", ["oven.json", "oven.aag", "oven.certificate.json"])
def test_stored_files_with_memory(stored):
    """They hold the names, the types and the next values of the variables behind the past terms."""
    verdict = bounded.check(bounded.load(ROOT / "tests/stored/oven.plant"), ROOT / "tests/stored" / stored)
    assert (verdict.holds, verdict.states) == (True, 1)


def test_a_stored_machine_with_timers():
    verdict = bounded.check(bounded.load(ROOT / "tests/stored/fan.plant"), ROOT / "tests/stored/fan.json")
    assert (verdict.holds, verdict.states) == (True, 1)


def test_a_strategy_as_another_tool_saves_it(tmp_path):
    text = (
        (ROOT / "tests/stored/hall.json")
        .read_text()
        .replace('"states": 2', '"states": 2.0')
        .replace('"system"', '" System "')
    )
    assert bounded.check(
        bounded.load(ROOT / "tests/stored/hall.game"), saved(tmp_path, "x.json", text.encode("utf-16"))
    ).holds
