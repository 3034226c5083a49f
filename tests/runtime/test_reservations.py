"""Under `ulimit -d` and `ulimit -v` small problems get their answers, and no limit ends in an abort."""

import json
import signal
import subprocess
import sys

import pytest
from support import COMMAND, EXAMPLES, output_of, public, saved

from bounded.runtime.reservations import uncommitted

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
either_limit = pytest.mark.parametrize("kind", ["-d", "-v"])

HOPELESS = "formula: G (r <-> " + "X " * 40 + "g)\ninputs: r\n"


def under(kind, megabytes, *command):
    return ["bash", "-c", f'ulimit -c 0 {kind} {megabytes << 10}; exec "$@"', "bash", *map(str, command)]


def with_fault(fault):
    """The command, which does this in place of its work."""
    patch = f"import bounded.cli as c, os, signal; c.run = lambda _: {fault}; c.main()"
    return sys.executable, "-c", patch


@either_limit
def test_a_circuit_takes_many_managers(kind, tmp_path):
    asked = ("synth", public("tlsf/lilydemo22.tlsf"), "--minimize", "circuit", "-o", tmp_path / "x.aag", "--json")
    result = json.loads(output_of(*under(kind, 2048, *COMMAND, *asked, "--jobs", 1)))
    assert (result["states"], result["stopped"]) == (2, None)


@either_limit
def test_many_specifications_are_alive_at_once(kind):
    script = f"""
import bounded
specs = [bounded.load({str(EXAMPLES / "press.plant")!r}) for _ in range(300)]
results = [bounded.synthesize(bounded.loads("formula: G (r -> F g)\\ninputs: r"), jobs=1) for _ in range(20)]
large = bounded.load({str(EXAMPLES / "warehouse.plant")!r})  # its first share is too small
print({{result.status for result in results}}, bounded.synthesize(specs[-1], jobs=1).status)
"""
    assert output_of(*under(kind, 2048, sys.executable, "-c", script)) == "{'minimal'} minimal\n"


@pytest.mark.parametrize(("kind", "megabytes"), [("-d", 20), ("-d", 45), ("-d", 110), ("-v", 70), ("-v", 170)])
def test_beyond_a_limit_there_is_no_answer(kind, megabytes, tmp_path):
    spec = saved(tmp_path, "x.rltl", HOPELESS)
    for command in (["synth"], ["analyze", "--engine", "explicit"]):
        done = subprocess.run(under(kind, megabytes, *COMMAND, *command, spec), capture_output=True, text=True)
        assert (done.returncode, "memory ran out" in done.stdout + done.stderr) == (3, True)
        assert "Traceback" not in done.stderr


def test_the_library_says_that_memory_ran_out():
    script = f"import bounded; print(bounded.synthesize(bounded.loads({HOPELESS!r}), jobs=1).stopped)"
    assert output_of(*under("-d", 130, sys.executable, "-c", script)) == "memory\n"


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        ("os.abort()", 3),
        ("os._exit(1)", 3),  # as OpenBLAS does
        ("1", 1),
        ("os.kill(os.getppid(), signal.SIGTERM) or signal.pause()", -signal.SIGTERM),
        ("os.kill(os.getppid(), signal.SIGINT) or signal.pause()", 130),
    ],
)
def test_how_the_command_ends_under_a_limit(fault, code):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    output_of(*under("-d", 2048, *with_fault(fault)), codes=[code], preexec_fn=as_in_a_terminal)


def test_the_room_under_strict_overcommit():
    assert uncommitted("CommitLimit:    5000 kB\nCommitted_AS:   3000 kB\nHugePages_Total:  0\n") == 2000 << 10
