"""The command line: one file per command, which parses options and prints.

This file is the entry point. It takes over Ctrl-C before it imports anything that takes time.
"""

import gc
import os
import sys
import time

from bounded.runtime.signals import Interrupts

STARTED = time.monotonic()
COMMANDS = ("synth", "analyze", "check", "eval", "compare", "simulate", "monitor", "draw", "completion")
FAILED, BAD_INPUT, UNDECIDED, INTERNAL_ERROR, INTERRUPTED, CLOSED_PIPE = 1, 2, 3, 70, 130, 141


def run(arguments: list[str]) -> int:
    """The exit code of a command line."""
    from bounded.cli.commands import dispatch

    return dispatch(arguments)


def main() -> None:
    interrupts = Interrupts()
    try:
        interrupts.install()
        code = _run_this_process()
        interrupts.ignore_from_now_on()
    except KeyboardInterrupt:
        code = INTERRUPTED
    except Exception:  # Python would exit with 1, which here means "proved that there is none"
        code = INTERNAL_ERROR
        if not interrupts.happened:  # a library that is interrupted while it loads raises ImportError
            sys.excepthook(*sys.exc_info())
    interrupts.ignore_from_now_on()
    _leave(INTERRUPTED if interrupts.happened else code)


def _run_this_process() -> int:
    from bounded.cli.streams import prepare_streams
    from bounded.runtime.processes import tune_interpreter

    prepare_streams()
    tune_interpreter()
    return run(sys.argv[1:])


def _leave(code: int) -> None:
    import threading

    try:
        sys.stdout.flush()
    except OSError:  # what is still buffered can never be written
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if threading.active_count() > 1:  # work that a limit left behind must not meet a half-closed interpreter
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # a last search for garbage would take a tenth of a short run
    sys.exit(code)
