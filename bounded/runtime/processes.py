"""Setting up and watching over our own processes."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from typing import NoReturn

from bounded.runtime import reservations
from bounded.runtime.signals import ENDING


def die_with_parent_hook() -> Callable[[], object] | None:
    """A function for the child to call, after which the kernel kills it when its parent ends."""
    if sys.platform != "linux":
        return None
    import ctypes

    prctl, set_parent_death_signal = ctypes.CDLL(None).prctl, 1
    return lambda: prctl(set_parent_death_signal, signal.SIGKILL)


def ran_out_of_memory(code: int) -> bool:
    """Of a process under a limit that did not come to its proper end. A library that cannot allocate aborts, follows
    a null pointer, or exits."""
    return code >= 0 or -code in (signal.SIGABRT, signal.SIGSEGV, signal.SIGBUS, signal.SIGILL)


def in_a_child(work: Callable[[], int], leave: Callable[[int], NoReturn]) -> int:
    """Does the work in a copy of this process, which must have no threads, and gives its exit code.
    Raises MemoryError if it ends without one. Signals are passed on, and one that kills the copy kills us too."""
    reader, writer = os.pipe()
    signal.pthread_sigmask(signal.SIG_BLOCK, ENDING)
    if not (child := os.fork()):
        if hook := die_with_parent_hook():
            hook()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, ENDING)
        code = work()
        os.write(writer, b".")
        leave(code)
    os.close(writer)
    handlers = {number: signal.signal(number, lambda arrived, _: os.kill(child, arrived)) for number in ENDING}
    signal.pthread_sigmask(signal.SIG_UNBLOCK, ENDING)
    has_finished = os.read(reader, 1)
    os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)  # its number stays its own while signals are passed on
    for number, handler in handlers.items():
        signal.signal(number, signal.SIG_IGN if number == signal.SIGINT else handler)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if not has_finished and ran_out_of_memory(code):
        raise MemoryError
    if code < 0:
        signal.raise_signal(-code)
    return code if code >= 0 else 128 - code


def resident_bytes(pid: int, with_children: bool = False) -> int:
    """0 once the process has ended."""
    import psutil

    try:
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in [process, *(process.children() if with_children else ())])
    except psutil.Error:
        return 0


def tune_interpreter() -> None:
    """For our own processes: few of our many small objects form cycles, and no matrix is ever multiplied."""
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    reservations.economise()
