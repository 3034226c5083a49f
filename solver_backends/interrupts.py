"""Ctrl-C and SIGTERM during a solver's call: they reach Python's handler, at a point where it may safely raise.

Left alone, PySAT jumps out of the solver from a handler of its own. That leaves the handler installed, and can leave
`malloc` locked or the heap corrupt. And z3 and PySAT both have destructors in Python, where an exception is dropped.
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn, TypeVar

T = TypeVar("T")

_ENDING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SET_PARENT_DEATH_SIGNAL = 1


def in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def signals_held() -> Iterator[Callable[[], None]]:
    """Python's handlers run when the block ends, or earlier when it calls the function that it is given."""
    numbers = _ENDING if in_main_thread() else ()
    handlers = {int(number): handler for number in numbers if callable(handler := signal.getsignal(number))}
    held: list[int] = []

    def deliver() -> None:
        while held:
            number = held.pop(0)
            handlers[number](number, None)

    with ExitStack() as afterwards:
        afterwards.callback(deliver)
        for number, handler in handlers.items():
            afterwards.callback(signal.signal, number, handler)
            # No frame is kept: it would keep the solver's objects alive until after the block.
            signal.signal(number, lambda number, _: held.append(number))
        yield deliver


def abandonable(work: Callable[[], T]) -> T:
    """The result of work that cannot be paused. A child process does it, and is killed if a handler raises.

    Only Linux can promise that the child ends with its parent. Elsewhere, signals wait for the work."""
    if sys.platform != "linux" or not in_main_thread() or not callable(signal.getsignal(signal.SIGINT)):
        return work()
    parent = os.getpid()
    with ExitStack() as afterwards:
        with signals_held(), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of other threads, whose locks the child never takes
            reading, writing = os.pipe()
            pipe = afterwards.enter_context(open(reading, "rb"))
            try:
                if not (child := os.fork()):
                    _work_for(parent, work, writing)
            finally:
                os.close(writing)
            afterwards.callback(_end, child)
        try:
            result: T = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            raise MemoryError("the solver's process ended without an answer") from None
    return result


def _work_for(parent: int, work: Callable[[], object], pipe: int) -> NoReturn:
    try:
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        if os.getppid() == parent:
            with open(pipe, "wb") as file:
                pickle.dump(work(), file)
    finally:
        os._exit(0)


def _end(child: int) -> None:
    with signals_held(), suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
