"""Standard streams that are closed or full."""

import os
import subprocess

import pytest
from support import COMMAND, EXAMPLES, output_of, saved

DETOUR = EXAMPLES / "detour.game"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or devices")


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


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, "synth", EXAMPLES / "detour.game"], stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
