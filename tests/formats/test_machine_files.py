"""Machines of other tools, in HOA, AIGER and JSON."""

import pytest
from support import assert_refused, cli, saved
from support.reading import FAULTS

import bounded

ALWAYS, COPY = FAULTS / "always.rltl", FAULTS / "copy.rltl"


@pytest.mark.parametrize("machine", ["wrong_controllable.hoa", "no_outputs.aag"])
def test_the_ports_do_not_choose_the_player(machine, tmp_path):
    path, drawing = FAULTS / machine, tmp_path / "machine.dot"
    for command in (["check", ALWAYS], ["draw", "-o", drawing, ALWAYS], ["synth", ALWAYS, "--start-from"],
                    ["simulate", "--opponent", "best", ALWAYS]):  # fmt: skip
        assert_refused(cli(*command, path), machine, "swapped", "--player environment")
    with pytest.raises(bounded.InputError, match="swapped"):
        bounded.check(bounded.load(ALWAYS), path)
    assert "machine of the environment" in cli("check", ALWAYS, path, "--player", "environment").out
    assert cli("simulate", ALWAYS, path, "--player", "environment", "--opponent", "best").code == 0
    assert cli("draw", ALWAYS, path, "--player", "environment", "-o", drawing).code == 0


def test_a_controller_is_no_machine_of_the_environment(tmp_path):
    machine = saved(tmp_path, "on.aag", "aag 1 1 0 1 0\n2\n1\ni0 r\no0 g\n")
    assert cli("check", ALWAYS, machine).code == 0
    assert_refused(cli("check", ALWAYS, machine, "--player", "environment"), "--player system")


def test_a_strategy_in_json_names_its_own_player(tmp_path):
    assert cli("synth", ALWAYS, "--player", "environment", "-j", 1, "-o", tmp_path / "m.json").code == 0
    assert cli("check", ALWAYS, tmp_path / "m.json", "--json").json["player"] == "environment"


def test_a_port_has_one_name(tmp_path):
    assert_refused(cli("check", COPY, FAULTS / "named_twice.aag"), "8:1: o0 is named twice, as 'h' and as 'g'")
    clean = "aag 1 1 0 2 0\n2\n2\n0\ni0 r\no0 g\no1 h\n"
    assert cli("check", COPY, saved(tmp_path, "m.aag", clean + "o1 h\n")).code == 0
    for more, message in (("i0 s", "i0 is named twice"), ("o2 g", "names o2"), ("l0 x", "names l0")):
        assert_refused(cli("check", COPY, saved(tmp_path, "m.aag", clean + more)), message)


def test_a_key_of_json_has_one_value(tmp_path):
    text = '{"format": 1, "states": 1, "decisions": [], "outputs": [{"g": 0, "g": 1}], "update": [[[1, 0]]]}'
    assert_refused(cli("check", ALWAYS, saved(tmp_path, "m.json", text)), "the key 'g' twice")
    assert cli("check", ALWAYS, saved(tmp_path, "m.json", text.replace('"g": 0, ', ""))).code == 0


def test_generated_code_cannot_be_read_back(tmp_path):
    files = {"m.c": "C", "m.v": "Verilog", "m.py": "Python", "m.dot": "a picture"}
    assert cli("synth", COPY, "-j", 1, *(f"--output={tmp_path / name}" for name in files)).code == 0
    for name, what in (*files.items(), ("m.h", "C")):
        assert_refused(cli("check", COPY, tmp_path / name), f"{what} cannot be read back", "JSON, HOA or AIGER")
    assert_refused(cli("check", COPY, (tmp_path / "m.c").rename(tmp_path / "m.txt")), "not JSON, HOA or AIGER")
