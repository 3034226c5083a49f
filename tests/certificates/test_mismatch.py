"""A certificate that is checked under other options says which."""

import json

import pytest
from support import EXAMPLES, ROOT, cli, saved

PRESS, STORED = EXAMPLES / "press.plant", ROOT / "tests/stored"


def reason(spec, made_with, checked_with, folder, edit=None):
    path = folder / "proof.json"
    assert cli("synth", spec, "-j", 1, "--certificate", path, *made_with.split()).code in (0, 1)
    if edit:
        path.write_text(json.dumps(edit(json.loads(path.read_text()))))
    assert cli("check", spec, path, *made_with.split()).code == 0
    outcome = cli("check", spec, path, *checked_with.split())
    assert outcome.code == 1
    return outcome.out.partition("it is about another specification")[2].rstrip(".\n")


@pytest.mark.parametrize(
    ("spec", "made_with", "checked_with", "how"),
    [
        (PRESS, "--logic ltl", "", "with --logic ltl"),
        (PRESS, "", "--logic rltl", "with --logic tolerant"),
        (PRESS, "--up-to nominal", "", "with --up-to nominal"),
        (PRESS, "", "--up-to nominal", "without --up-to"),
        (EXAMPLES / "detour.game", "--up-to 0011", "--logic ltl", "with --logic rltl and with --up-to 0011"),
        (STORED / "blocked.rltl", "--semantics moore", "", "with --semantics moore"),
    ],
)
def test_another_reading_is_named(spec, made_with, checked_with, how, tmp_path):
    assert reason(spec, made_with, checked_with, tmp_path) == f": this one, but {how}"


def test_other_parameters_are_named(tmp_path):
    assert reason(PRESS, "--param STROKE=3", "", tmp_path).endswith("STROKE is 3 there and 2 here")
    assert reason(PRESS, "", "--param STROKE=4", tmp_path).endswith("STROKE is 2 there and 4 here")
    head = "INFO { SEMANTICS: Mealy TARGET: Mealy } GLOBAL { PARAMETERS { n = 1; } }"
    tlsf = saved(tmp_path, "late.tlsf", head + "MAIN { OUTPUTS { p; } GUARANTEE { X[n] p; } }")
    assert reason(tlsf, "--param n=2", "", tmp_path).endswith("n is 2 there and not set here")


def test_nothing_is_blamed_that_is_the_same(tmp_path):
    assert reason(PRESS, "", "--hard true", tmp_path) == ""


@pytest.mark.parametrize("parameters", [5, {"STROKE": ["\x1b"] * 1000}])
def test_the_recorded_parameters_prove_nothing(parameters, tmp_path):
    said = reason(PRESS, "", "--param STROKE=4", tmp_path, lambda data: data | {"parameters": parameters})
    assert "--param" in said and len(said) < 200 and said.isprintable()


def test_a_certificate_of_the_first_release_is_explained_as_far_as_it_can_be(tmp_path):
    outcome = cli("check", STORED / "dryer.plant", STORED / "dryer.machine.certificate.json", "--logic", "ltl")
    assert "this one, but with --logic rltl" in outcome.out
    said = reason(PRESS, "", "--param STROKE=4", tmp_path, lambda data: data | {"parameters": None})
    assert said == ", in which 'progress' is 0..2, not 0..4; was it made with another --param?"


def test_a_stored_certificate_with_its_parameters():
    arguments = ("check", STORED / "timer.plant", STORED / "timer.certificate.json")
    assert cli(*arguments).code == 0
    assert "LONG is 2 there and 3 here" in cli(*arguments, "--param", "LONG=3").out
