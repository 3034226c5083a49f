"""Text is read in the encodings that people save it in, and files are written whole."""

import errno
import os
import signal
import sys

import pytest
from support import EXAMPLES, cli, output_of, saved

import bounded
from bounded.base.files import arriving_lines, decode

DETOUR = EXAMPLES / "detour.game"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or devices")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
@pytest.mark.parametrize("text", ["g\n1\n", "Tür,Größe\n“5 €”,é\n", "a,°C\n" + "1,é\n" * 50_000], ids=range(3))
def test_an_encoding(text, encoding, tmp_path):
    path = saved(tmp_path, "text", text.encode(encoding))
    assert decode(path.read_bytes(), "text") == text
    assert "".join(line for lines in arriving_lines(path) for line in lines).rstrip() == text.rstrip()


def test_a_cut_file_is_refused():
    with pytest.raises(bounded.InputError, match="cut short"):
        decode("formula: G g".encode("utf-16")[:-1], "text")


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


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    old = saved(tmp_path, "machine.json", "the old one")
    monkeypatch.setattr(os, "fsync", full)
    outcome = cli("synth", EXAMPLES / "detour.game", "-o", old)
    assert (outcome.code, "No space left" in outcome.err, "minimal" in outcome.out) == (2, True, True)
    assert (old.read_text(), os.listdir(tmp_path)) == ("the old one", ["machine.json"])
