"""Runs a function in a child process that streams messages back and can always be killed.

The child is a fresh interpreter, on every platform. It ends as soon as its parent does.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, NamedTuple

from bounded.runtime import reservations
from bounded.runtime.processes import die_with_parent_hook, ran_out_of_memory, resident_bytes, tune_interpreter

Send = Callable[[Any], None]
Work = Callable[[Any, Send, "queue.SimpleQueue[Any]"], None]  # argument, send, inbox


class Ended(NamedTuple):
    """A worker's last message."""

    crashed: bool = False
    error: BaseException | None = None


class Queued:
    """A message in place of a remote worker's: it has not started, because the cluster is busy."""


class Worker:
    """Its messages arrive in `outbox` as pairs of the worker and the message."""

    def __init__(self, work: Work, argument: Any, outbox: "queue.SimpleQueue[tuple[Any, Any]]") -> None:
        start = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import serve; serve()"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen([sys.executable, "-P", "-c", start], **pipes)  # type: ignore[call-overload]
        self._unsent: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.send((work, argument))
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=(outbox,), daemon=True).start()

    def send(self, message: Any) -> None:
        self._unsent.put(pickle.dumps(message))

    def _write(self) -> None:
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while data := self._unsent.get():
                pipe.write(data)
                pipe.flush()

    def _read(self, outbox: "queue.SimpleQueue[tuple[Any, Any]]") -> None:
        message = None
        with self._process.stdout as pipe:
            while not isinstance(message, Ended):
                try:
                    message = pickle.load(pipe)
                except (EOFError, OSError, pickle.UnpicklingError):
                    starved = reservations.is_confined() and ran_out_of_memory(self._process.wait())
                    message = Ended(error=MemoryError()) if starved else Ended(crashed=True)
                except MemoryError as error:
                    message = Ended(error=error)
                outbox.put((self, message))

    def resident_bytes(self) -> int:
        return resident_bytes(self._process.pid, with_children=True)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._unsent.put(b"")


def serve() -> None:
    """The child's side."""
    tune_interpreter()
    # The closed pipe tells every child that its parent is gone, but only between two calls of a solver.
    if hook := die_with_parent_hook():
        hook()
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a solver that prints must not garble the messages

    def send(message: Any) -> None:
        channel.write(pickle.dumps(message))
        channel.flush()

    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    work, argument = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_listen, args=(sys.stdin.buffer, inbox), daemon=True).start()
    try:
        with reservations.guarded():
            work(argument, send, inbox)
        send(Ended())
    except Exception as error:
        send(Ended(error=error))
    finally:
        os._exit(0)


def _listen(pipe: IO[bytes], inbox: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        os._exit(0)
