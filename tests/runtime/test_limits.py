"""Limits on every command."""

import json
import os
import sys
import threading

import pytest
from support import COMMAND, EXAMPLES, assert_refused, cli, output_of, saved

from bounded.runtime.limits import Limits

DETOUR = EXAMPLES / "detour.game"
HOPELESS = "formula: G (r <-> " + "X " * 40 + "g) | G g\ninputs: r\n"
ALWAYS_ON = 'HOA: v1 Start: 0 AP: 1 "g" Acceptance: 0 t controllable-AP: 0 --BODY-- State: 0 [0] 0 --END--'
LIMITS = {"timeout": ("--timeout", 0.5), "memory": ("--max-memory", "130M")}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or devices")


@pytest.mark.parametrize("reason", LIMITS)
@pytest.mark.parametrize("command", ["analyze", "check", "simulate"])
def test_every_command_keeps_to_its_limits(command, reason, tmp_path):
    more = ["--engine", "explicit"] if command == "analyze" else [saved(tmp_path, "on.hoa", ALWAYS_ON)]
    easy, hopeless = saved(tmp_path, "easy.rltl", "formula: G g\ninputs: r"), saved(tmp_path, "x.rltl", HOPELESS)
    stopped = json.loads(output_of(*COMMAND, command, hopeless, *more, *LIMITS[reason], "--json", codes=[3]))
    assert stopped.pop("stopped") == reason
    assert stopped.keys() == cli(command, easy, *more, "--timeout", 100, "--json").json.keys()


def test_draw_and_compare_keep_to_their_limits(tmp_path):
    spec = saved(tmp_path, "x.rltl", HOPELESS)
    assert "time ran out" in output_of(*COMMAND, "draw", spec, "-o", tmp_path / "x.dot", "--timeout", 0.5, codes=[3])
    assert os.listdir(tmp_path) == ["x.rltl"]
    asked = ("compare", spec, DETOUR, "--goals", "adaptive/all", "--max-memory", "160M", "--json")
    rows = json.loads(output_of(*COMMAND, *asked))["rows"]
    assert [(row["status"], row.get("stopped")) for row in rows] == [("unknown", "memory"), ("minimal", None)]


def test_no_row_of_compare_is_blamed_for_the_memory_of_its_neighbours(tmp_path):
    """One worker fits with room to spare, and four do not."""
    copies = [saved(tmp_path, f"{number}.game", DETOUR.read_text()) for number in range(4)]
    asked = ("compare", *copies, "--goals", "adaptive/all", "--jobs", 4, "--max-memory", "160M", "--json")
    assert [row["status"] for row in json.loads(output_of(*COMMAND, *asked))["rows"]] == ["minimal"] * 4


@posix_only
def test_a_limit_while_reading(tmp_path):
    os.mkfifo(never := tmp_path / "never.rltl")
    asked = (*COMMAND, "synth", never, "--timeout", 0.2)
    stopped = json.loads(output_of(*asked, "--json", codes=[3]))
    assert stopped.keys() == cli("synth", DETOUR, "--json").json.keys()
    assert (stopped["status"], stopped["stopped"]) == ("unknown", "timeout")
    assert output_of(*asked, "--realizability", codes=[3]) == "UNKNOWN\n"


def test_a_limit_while_warning(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr("bounded.api.cautions.cautions", lambda *_: released.wait())
    outcome = cli("synth", DETOUR, "--timeout", 0.1, "--realizability")
    released.set()
    assert outcome[:2] == (3, "UNKNOWN\n")


def test_a_limit_while_exporting(tmp_path):
    """The machine is found at once, but its monitor needs the whole game."""
    spec = saved(tmp_path, "x.rltl", "inputs: r\noutputs: g\nformula: G g\n")
    endless = "import time, bounded.games.solving as s; s.monitor_of = lambda *_, **__: time.sleep(1_000)"
    command = (sys.executable, "-c", f"{endless}; from bounded.cli import main; main()")
    files = ("-o", tmp_path / "m.json", "-o", tmp_path / "m.c", "--monitor")
    result = json.loads(output_of(*command, "synth", spec, *files, "--timeout", 6, "--json", codes=[3]))
    assert (result["status"], sorted(os.listdir(tmp_path))) == ("minimal", ["m.json", "x.rltl"])


def test_limits_are_checked_on_every_command():
    for command in ("analyze", "check", "simulate", "compare"):
        assert_refused(cli(command, DETOUR, "--max-memory", "lots"), "no size")


def test_a_late_first_result_leaves_more_time_for_what_follows():
    limits = Limits(deadline=100, reserve=5, reserve_share=1)
    assert [limits.for_improving(took).deadline for took in (1, 40)] == [95, 60]
