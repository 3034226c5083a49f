"""Reading text as people save it, and writing files so that nothing is lost."""

import codecs
import contextlib
import errno
import io
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from bounded.base.errors import InputError, Place, did_you_mean, require_type
from bounded.base.limits import MAX_FILE_BYTES
from bounded.base.settings import SETTINGS
from bounded.runtime.signals import Postponed

AnyPath = str | os.PathLike[str]
Files = Mapping[AnyPath, str | bytes]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LONGEST_LINE = 1 << 24
_ODD_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000\f\v]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\x1a]")


def source_name(path: AnyPath) -> str:
    return "<stdin>" if path == "-" else os.fspath(path)


@contextlib.contextmanager
def _opened(path: AnyPath) -> Iterator[Any]:
    """For reading bytes; `-` is standard input."""
    place = Place(source_name(path))
    try:
        if path == "-" and sys.stdin is None:
            raise InputError("standard input is closed", place)
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            yield file
    except FileNotFoundError:
        folder = Path(path).parent
        names = os.listdir(folder) if os.access(folder, os.R_OK) else []
        raise InputError("no such file" + did_you_mean(Path(path).name, names), place) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", place) from None


def read_bytes(path: AnyPath) -> bytes:
    with _opened(path) as file:
        if path != "-" and os.path.getsize(path) > MAX_FILE_BYTES:
            cause = f"the file is larger than the limit of {MAX_FILE_BYTES >> 30} GiB"
            raise InputError(cause, Place(source_name(path)))
        return bytes(file.read())


def arriving_lines(path: AnyPath) -> Iterator[list[str]]:
    """The lines of a text of any length, as many at a time as can be had without waiting."""
    with _opened(path) as file:
        data, rest, count = file.read(4) + file.read1(SETTINGS.bytes_read_at_once), "", 0
        decoder = codecs.getincrementaldecoder(json.detect_encoding(data))("surrogateescape")
        newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
        while True:
            place = Place(source_name(path), count + 1)
            try:
                text = rest + newlines.decode(data, final=not data)
            except UnicodeDecodeError:
                raise InputError("this is not a text file, or it is cut short", place) from None
            if len(rest) > _LONGEST_LINE or (not count and data.startswith(_WORKBOOKS)):
                raise InputError("this is not a text file; save a spreadsheet as CSV", place)
            text = text.replace("\0", "")  # the padding of fixed-width fields
            whole, end, rest = (text if data else text + "\n").rpartition("\n")
            lines = _text_of(whole.encode("utf-8", "surrogateescape")).split("\n") if end else []
            count += len(lines)
            yield [line + "\n" for line in lines]
            if not data:
                return
            data = file.read1(SETTINGS.bytes_read_at_once)


def _text_of(data: bytes) -> str:
    """From any UTF, which its mark or its zero bytes tell as they do in JSON, or else a Western Windows code page."""
    if data.isascii() and 0 not in data:  # the library takes longer to load than a small problem to solve
        return data.decode()
    from bs4.dammit import UnicodeDammit

    encodings = [json.detect_encoding(data), "windows-1252", "latin-1"]
    return UnicodeDammit(data, user_encodings=encodings).unicode_markup or ""


def decode(data: bytes, source: str) -> str:
    text = _text_of(data)
    if not text or text.isspace():
        raise InputError("the file is empty", Place(source))
    if "\0" in text:
        raise InputError("this is not a text file, or it is cut short", Place(source).after(text[: text.index("\0")]))
    return text


def tidy(text: str) -> str:
    """The text with one kind of line end, plain spaces and composed letters."""
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    if not text.isascii():
        import unicodedata

        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text)))
    return text.replace("\t", " ").replace("\f", " ").removesuffix("\x1a")


def ensure_writable(path: AnyPath, *sources: AnyPath | None) -> None:
    """Refuse, before any work is done, a path that cannot be written or that holds an input."""
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise OSError(errno.EISDIR, "it is a folder")
        if not target.parent.is_dir():
            raise OSError(errno.ENOENT, f"there is no folder {Path(path).parent}")
        if target.exists():
            if any(source and os.path.exists(source) and target.samefile(source) for source in sources):
                raise OSError(errno.EEXIST, "that would overwrite an input of this command")
            if not os.access(target, os.W_OK):
                raise OSError(errno.EACCES, "permission denied")
            if not target.is_file():
                return
        probe = _temporary(target)
        with Postponed():
            probe.touch()
            probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _temporary(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")


def write_atomically(path: AnyPath, content: str | bytes) -> None:
    """Replace the file whole or not at all."""
    require_type("the path", path, str | os.PathLike, "a text or a path")
    write_together({path: content})


def write_together(files: Files) -> None:
    """Replace all the files, or none of them."""
    regular = {}
    for path, content in files.items():
        data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must not be replaced
            with _blaming(path):
                Path(path).write_bytes(data)
        else:
            regular[path] = data
    with Postponed(), contextlib.ExitStack() as cleanup:
        drafts = {}
        for path, data in regular.items():
            with _blaming(path):
                drafts[path] = _draft(Path(os.path.realpath(path)), data, cleanup)
        with contextlib.ExitStack() as undo:
            for position, (path, draft) in enumerate(drafts.items(), 1):
                target = Path(os.path.realpath(path))
                with _blaming(path):
                    # Only a file that others follow may have to be put back.
                    keep = position < len(drafts) and target.exists()
                    backup = _draft(target, target.read_bytes(), cleanup) if keep else None
                    os.replace(draft, target)
                undo.callback(_put_back, target, backup)
            undo.pop_all()


@contextlib.contextmanager
def _blaming(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _draft(target: Path, data: bytes, cleanup: contextlib.ExitStack) -> Path:
    """A complete file beside the target, ready to take its place."""
    temporary = _temporary(target)
    cleanup.callback(_put_back, temporary, None)
    with open(temporary, "xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        temporary.chmod(target.stat().st_mode)
    return temporary


def _put_back(path: Path, backup: Path | None) -> None:
    """Without a backup, there was no such file."""
    with contextlib.suppress(OSError):
        if backup:
            os.replace(backup, path)
        else:
            path.unlink()
