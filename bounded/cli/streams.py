"""The standard streams, made such that their state cannot change the exit code of a verdict."""

import io
import os
import sys
from typing import Any


class _Lossy(io.FileIO):
    """Drops what cannot be written."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data) or len(data)
        except OSError:
            return len(data)


def prepare_streams() -> None:
    # A closed descriptor would be given to the next file that is opened, and a solver might print into that.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    if sys.stdout is None:
        sys.stdout = io.TextIOWrapper(_Lossy(1, "w", closefd=False))
    elif isinstance(sys.stdout.buffer, io.RawIOBase):  # as under PYTHONUNBUFFERED, where a short write goes unnoticed
        sys.stdout = open(1, "w", buffering=1, encoding=sys.stdout.encoding, closefd=False)  # noqa: SIM115
    if not (sys.stderr and sys.stderr.isatty()):
        encoding = sys.stderr.encoding if sys.stderr else None
        sys.stderr = io.TextIOWrapper(_Lossy(2, "w", closefd=False), encoding, write_through=True)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
