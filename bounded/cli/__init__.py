"""The command line: one file per command, which parses options and prints.

This file is the entry point. It takes over Ctrl-C before it imports anything that takes time.
"""

import gc
import os
import sys
import time

from bounded.runtime.signals import Interrupts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NoReturn

STARTED = time.monotonic()
COMMANDS = ("synth", "analyze", "check", "eval", "compare", "simulate", "monitor", "draw", "completion")
FAILED, BAD_INPUT, UNDECIDED, INTERNAL_ERROR, INTERRUPTED, CLOSED_PIPE = 1, 2, 3, 70, 130, 141


def run(arguments: list[str]) -> int:
    """The exit code of a command line."""
    from bounded.cli.commands import dispatch

    return dispatch(arguments)


def main() -> None:
    interrupts = Interrupts()
    _leave(_exit_code(interrupts, lambda: _run_within_reservations(interrupts)))


def _exit_code(interrupts: Interrupts, work: "Callable[[], int]") -> int:
    try:
        interrupts.install()
        code = work()
        interrupts.ignore_from_now_on()
    except KeyboardInterrupt:
        code = INTERRUPTED
    except MemoryError:
        code = UNDECIDED
        print("error: memory ran out", file=sys.stderr)
    except Exception:  # Python would exit with 1, which here means "proved that there is none"
        code = INTERNAL_ERROR
        if not interrupts.happened:  # a library that is interrupted while it loads raises ImportError
            sys.excepthook(*sys.exc_info())
    interrupts.ignore_from_now_on()
    return INTERRUPTED if interrupts.happened else code


def _run_within_reservations(interrupts: Interrupts) -> int:
    """A library that meets the limit of `ulimit` may abort. Then this process is left to say so."""
    from bounded.cli.streams import prepare_streams
    from bounded.runtime import processes, reservations

    def work() -> int:
        with reservations.guarded():
            processes.tune_interpreter()
            return run(sys.argv[1:])

    prepare_streams()
    return processes.in_a_child(lambda: _exit_code(interrupts, work), _leave) if reservations.is_confined() else work()


def _leave(code: int) -> "NoReturn":
    import threading

    try:
        sys.stdout.flush()
    except OSError as error:  # what is still buffered can never be written
        if code not in (BAD_INPUT, INTERRUPTED, CLOSED_PIPE):
            code = CLOSED_PIPE if isinstance(error, BrokenPipeError) else BAD_INPUT
            print(f"error: {error}\n" * (code == BAD_INPUT), end="", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if threading.active_count() > 1:  # work that a limit left behind must not meet a half-closed interpreter
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # a last search for garbage would take a tenth of a short run
    sys.exit(code)
