"""Ctrl-C during a search, which must end it with the best result so far.

Python raises KeyboardInterrupt between any two instructions. There a destructor drops it, a library turns it into
another error, or a module is left half loaded. So it is only noted, and raised where the work next reports its
effort. Work that reports none is reminded by further signals, until one is heard.
"""

import _thread
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeVar

from bounded.runtime import effort

T = TypeVar("T")

_PATIENCE = 0.2  # seconds in which work may come to a safe point
_WINDING_UP = 2.0  # seconds in which it is left alone, once it has been told
_LOADERS = ("importlib", "_frozen_importlib", "numba", "llvmlite")


class Note:
    def __init__(self, handler: Callable[[int, FrameType | None], Any]) -> None:
        self.happened = False
        self._handler, self._lock = handler, threading.Lock()
        self._is_working = False
        self._due: float | None = None  # when to raise by force; None unless a Ctrl-C is waiting

    def handle(self, number: int, frame: FrameType | None) -> None:
        if self._due is None:
            try:
                self._handler(number, frame)  # a program's own handler decides what Ctrl-C means
            except KeyboardInterrupt:
                self.happened, self._due = True, time.monotonic() + _PATIENCE
                _thread.start_new_thread(self._remind, ())
        elif time.monotonic() >= self._due + (0 if self._is_working else _WINDING_UP) and not _is_loading(frame):
            self._stop()

    def _remind(self) -> None:
        while self._due is not None:
            time.sleep(_PATIENCE / 4)
            with self._lock:
                if self._is_working and self._due is not None:
                    _thread.interrupt_main()

    def _stop(self, _: float = 0) -> None:
        if self._due is not None:
            self._due = time.monotonic() + _WINDING_UP
            raise KeyboardInterrupt

    def run(self, work: Callable[[], T]) -> T:
        self._is_working = True
        try:
            self._stop()
            with effort.watched(self._stop):
                return work()
        finally:
            if self.settle():  # whatever has become of the exception
                raise KeyboardInterrupt

    def settle(self) -> bool:
        """Whether a Ctrl-C was waiting. None is afterwards, and no reminder is on its way."""
        self._is_working = False
        if self._due is None:
            return False
        self._due = math.inf
        with self._lock:
            time.sleep(0)  # a reminder that was just sent is handled here
        self._due = None
        return True


def _is_loading(frame: FrameType | None) -> bool:
    """Whether the work is importing or compiling. Its callers may be anything."""
    while frame and frame.f_code is not Note.run.__code__:
        if frame.f_globals.get("__name__", "").startswith(_LOADERS):
            return True
        frame = frame.f_back
    return False


class _Open(threading.local):
    note: Note | None = None


_open = _Open()


@contextmanager
def noted() -> Iterator[Note]:
    """A block in which Ctrl-C stops only what runs `interruptibly`, unless it is pressed again after a while."""
    handler = signal.getsignal(signal.SIGINT)
    if _open.note or not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield _open.note or Note(signal.default_int_handler)
        return
    note = Note(handler)
    signal.signal(signal.SIGINT, note.handle)
    _open.note = note
    try:
        yield note
    finally:
        _open.note = None
        note.settle()
        signal.signal(signal.SIGINT, handler)
        note.settle()


def interruptibly(work: Callable[[], T]) -> T:
    """Raises KeyboardInterrupt, and nothing else, if Ctrl-C was noted before or during the work."""
    return _open.note.run(work) if _open.note else work()
