"""Limits on every command, files that are written whole, and streams that are closed."""

import json
import os
import signal
import subprocess
import sys
import threading

import pytest
from support import COMMAND, EXAMPLES, assert_refused, cli, game, output_of, saved

import bounded

DETOUR = EXAMPLES / "detour.game"
HOPELESS = "formula: G (r <-> " + "X " * 40 + "g) | G g\ninputs: r\n"
ALWAYS_ON = 'HOA: v1 Start: 0 AP: 1 "g" Acceptance: 0 t controllable-AP: 0 --BODY-- State: 0 [0] 0 --END--'
LIMITS = {"timeout": ("--timeout", 0.5), "memory": ("--max-memory", "130M")}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or devices")


@pytest.mark.parametrize("reason", LIMITS)
@pytest.mark.parametrize("command", ["analyze", "check", "simulate"])
def test_every_command_keeps_to_its_limits(command, reason, tmp_path):
    machine = [] if command == "analyze" else [saved(tmp_path, "on.hoa", ALWAYS_ON)]
    easy, hopeless = saved(tmp_path, "easy.rltl", "formula: G g\ninputs: r"), saved(tmp_path, "x.rltl", HOPELESS)
    stopped = json.loads(output_of(*COMMAND, command, hopeless, *machine, *LIMITS[reason], "--json", codes=[3]))
    assert stopped.pop("stopped") == reason
    assert stopped.keys() == cli(command, easy, *machine, "--timeout", 100, "--json").json.keys()


def test_draw_and_compare_keep_to_their_limits(tmp_path):
    spec = saved(tmp_path, "x.rltl", HOPELESS)
    assert "time ran out" in output_of(*COMMAND, "draw", spec, "-o", tmp_path / "x.dot", "--timeout", 0.5, codes=[3])
    assert os.listdir(tmp_path) == ["x.rltl"]
    asked = ("compare", spec, DETOUR, "--goals", "adaptive/all", "--max-memory", "250M", "--json")
    rows = json.loads(output_of(*COMMAND, *asked))["rows"]
    assert [(row["status"], row.get("stopped")) for row in rows] == [("unknown", "memory"), ("minimal", None)]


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
    monkeypatch.setattr("bounded.api.cautions.cautions", lambda _: released.wait())
    outcome = cli("synth", DETOUR, "--timeout", 0.1, "--realizability")
    released.set()
    assert outcome[:2] == (3, "UNKNOWN\n")


def test_a_limit_while_exporting(tmp_path):
    """The machine is found at once, but its monitor needs the whole game."""
    spec = saved(tmp_path, "x.rltl", "inputs: r\noutputs: g\nformula: G g\n")
    endless = "import threading, bounded.games.solving as s; s.solve = lambda *_: threading.Event().wait()"
    command = (sys.executable, "-c", f"{endless}; from bounded.cli import main; main()")
    files = ("-o", tmp_path / "m.json", "-o", tmp_path / "m.c", "--monitor")
    result = json.loads(output_of(*command, "synth", spec, *files, "--timeout", 6, "--json", codes=[3]))
    assert (result["status"], sorted(os.listdir(tmp_path))) == ("minimal", ["m.json", "x.rltl"])


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("failing_call", [1, 2])
@pytest.mark.parametrize("old", [{}, {"m.c": "old source", "m.h": "old header"}], ids=["new", "old"])
def test_header_and_source_are_replaced_together(step, failing_call, old, tmp_path, monkeypatch):
    for name, text in old.items():
        saved(tmp_path, name, text)
    genuine, calls = getattr(os, step), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == failing_call:
            raise OSError(28, "No space left on device")
        return genuine(*arguments)

    monkeypatch.setattr(os, step, failing)
    assert cli("synth", DETOUR, "-o", tmp_path / "m.c").code == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == old


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_while_writing_leaves_no_temporary_file(name, tmp_path):
    script = f"""
import os, signal, bounded.cli
signal.signal(signal.{name}, signal.SIG_DFL)  # `nohup` ignores it
os.fsync = lambda _: os.kill(os.getpid(), signal.{name})
bounded.cli.main()"""
    output_of(sys.executable, "-c", script, "synth", DETOUR, "-o", tmp_path / "m.c", codes=[-getattr(signal, name)])
    assert sorted(os.listdir(tmp_path)) == ["m.c", "m.h"]


@posix_only
@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-", "2>&- >&- <&-"])
def test_standard_error_cannot_change_the_exit_code(redirection, tmp_path):
    warns = saved(tmp_path, "warns.rltl", "formula: !F r | G g\ninputs: r\n")
    for code, arguments in ((0, [warns]), (2, [tmp_path / "absent.game"]), (1, [DETOUR, "--at-least", "1111"])):
        output_of("sh", "-c", f'"$@" {redirection}', "sh", *COMMAND, "synth", *arguments, codes=[code])


@posix_only
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(
    "arguments",
    [
        ("synth", DETOUR, "--json"),
        ("synth", EXAMPLES / "arbiter.rltl", "--aiger"),
        ("analyze", DETOUR, "--json"),
        ("monitor", EXAMPLES / "press.plant", EXAMPLES / "press.csv", "--json"),
        ("completion", "bash"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_output_that_is_cut_short_is_an_error(arguments, unbuffered, tmp_path):
    def fill_the_disk():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))

    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"}
    with open(tmp_path / "out", "wb") as out:
        done = subprocess.run(
            [*COMMAND, *arguments], stdout=out, stderr=subprocess.PIPE, env=environment, preexec_fn=fill_the_disk
        )
    assert (done.returncode, done.stderr.count(b"error: ")) == (2, 1)


@posix_only
def test_other_closed_streams():
    assert "input is closed" in output_of("sh", "-c", '"$@" 2>&1 <&-', "sh", *COMMAND, "synth", "-", codes=[2])
    reader, writer = os.pipe()
    os.close(reader)
    assert subprocess.run([*COMMAND, "--help"], stdout=writer, check=False).returncode == 141
    assert subprocess.run([*COMMAND, "synth", "absent"], stderr=writer, check=False).returncode == 2
    os.close(writer)


@posix_only
@pytest.mark.parametrize("module", ["click", "attrs", "numpy", "oxidd", "pysat"])
def test_an_interrupt_during_start_up(module):
    script = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, args: event == "import" and args[0] == "{module}" and signal.raise_signal(2))
from bounded.cli import main
main()"""
    done = subprocess.run(
        [sys.executable, "-c", script, "synth", EXAMPLES / "arbiter.rltl"], capture_output=True, check=False
    )
    assert (done.returncode, done.stderr) == (130, b"")


@pytest.mark.parametrize(
    "call",
    [
        lambda spec: bounded.synthesize("detour.game"),
        lambda spec: bounded.synthesize(spec, progress=3),
        lambda spec: bounded.synthesize(spec, certificate=3),
        lambda spec: bounded.synthesize(spec, scheduler=8786),
        lambda spec: bounded.synthesize(spec, goal=3),
        lambda spec: bounded.synthesize(spec, at_least=111),
        lambda spec: bounded.synthesize(spec, timeout="3"),
        lambda spec: bounded.synthesize(spec).machine.save(None),
        lambda spec: bounded.analyze(None),
        lambda spec: bounded.analyze(spec, prefix=3),
        lambda spec: bounded.check(spec, None),
        lambda spec: bounded.check(spec, bounded.synthesize(spec)),
        lambda spec: bounded.check({}, {}),
        lambda spec: bounded.load(None),
        lambda spec: bounded.load(DETOUR, format=3),
        lambda spec: bounded.load(DETOUR, params=[1]),
        lambda spec: bounded.load(DETOUR, initial=0),
        lambda spec: bounded.loads(b"formula: G p"),
        lambda spec: spec.save(3),
    ],
)
def test_wrong_arguments_are_named(call):
    with pytest.raises((TypeError, bounded.InputError), match=r"must be|unknown"):
        call(game("detour"))


def test_limits_are_checked_on_every_command():
    for command in ("analyze", "check", "simulate", "compare"):
        assert_refused(cli(command, DETOUR, "--max-memory", "lots"), "no size")
