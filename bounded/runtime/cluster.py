"""Runs workers on a Dask cluster. Everything travels as bytes, so the machines need no shared files."""

import contextlib
import logging
import pickle
import queue
import threading
import time
import uuid
from typing import Any

from bounded.runtime.workers import Ended, Queued, Work, Worker

_CONNECTING = 10.0  # seconds
_SILENCE = 10.0  # seconds without a sign of life from the client, after which a remote worker gives up
_PARTING = 2.0  # seconds for which we wait for the cluster when leaving
_TICK = 0.1


class Unavailable(Exception):
    """There is no cluster to use. The message says why."""


class Cluster:
    def __init__(self, address: str, deadline: float | None = None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise Unavailable(
                "--scheduler needs Dask; in a clone, install it with: pip install '.[distributed]'"
            ) from None
        patience = _CONNECTING if deadline is None else min(_CONNECTING, max(deadline - time.monotonic(), _PARTING))
        # Dask would log a traceback for each lost connection; the result says once that one was lost.
        self._log_levels = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
        for log in self._log_levels:
            log.setLevel(logging.CRITICAL + 1)
        try:
            self._client = Client(address, timeout=patience, set_as_default=False)
            self.slots = max(sum(self._client.nthreads().values()), 1)
        except (OSError, ValueError) as error:
            self._restore_logs()
            raise Unavailable(f"cannot reach a Dask scheduler at {address}: {str(error).splitlines()[0]}") from None

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone, and the result must not go with it
            self._client.close(timeout=_PARTING)
        self._restore_logs()

    def _restore_logs(self) -> None:
        for log, level in self._log_levels.items():
            log.setLevel(level)

    def launch(self, work: Work, argument: Any, outbox: "queue.SimpleQueue[tuple[Any, Any]]") -> "_RemoteWorker":
        """If the machine that runs it dies, Dask starts the work again on another."""
        return _RemoteWorker(self._client, pickle.dumps((work, argument)), outbox)


class _RemoteWorker:
    """Talks to a worker process on the cluster through two queues on the scheduler. Any call to Dask may hang or
    fail, so one thread makes them all.

    Downwards, None is a sign of life and False the order to stop; upwards, a number is the memory in use."""

    def __init__(self, client: Any, call: bytes, outbox: "queue.SimpleQueue[tuple[Any, Any]]") -> None:
        self._client, self._outbox = client, outbox
        self._unsent: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._resident, self._stopped = 0, threading.Event()
        self._thread = threading.Thread(target=self._attend, args=(call,), daemon=True)
        self._thread.start()

    def _attend(self, call: bytes) -> None:
        with contextlib.suppress(Exception):  # Dask has many ways to say that the scheduler is gone
            if self._client.status == "running":
                self._converse(call)
        self._outbox.put((self, Ended(crashed=True)))  # after a proper end, nobody reads this

    def _converse(self, call: bytes) -> None:
        from distributed import Queue

        names = [f"bounded-{uuid.uuid4().hex}" for _ in range(2)]
        down, up = (Queue(name, client=self._client) for name in names)
        future = self._client.submit(_relay, call, *names, pure=False)
        has_started = False
        while not self._stopped.wait(_TICK) and self._client.status == "running":
            done = future.done()
            down.put(None if self._unsent.empty() else [self._unsent.get() for _ in range(self._unsent.qsize())])
            for message in up.get(batch=True):
                has_started = True
                if isinstance(message, int):
                    self._resident = message
                else:
                    self._outbox.put((self, pickle.loads(message)))
            if done:
                return
            if not has_started and self._client.nthreads():
                self._outbox.put((self, Queued()))
        down.put(False)
        # The queues go with the client, so the order must be heard before we leave.
        with contextlib.suppress(TimeoutError):
            future.exception(timeout=_PARTING if has_started else _TICK)
        future.cancel()

    def send(self, message: Any) -> None:
        self._unsent.put(pickle.dumps(message))

    def resident_bytes(self) -> int:
        return self._resident

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join(_PARTING)


def _relay(call: bytes, down_name: str, up_name: str) -> None:
    """On the cluster: a local worker process, which can be killed, with its messages passed on."""
    from distributed import Queue, get_client

    down, up = (Queue(name, client=get_client()) for name in (down_name, up_name))
    outbox: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
    work, argument = pickle.loads(call)
    worker = Worker(work, argument, outbox)
    heard, finished = time.monotonic(), threading.Event()

    def watch_the_silence() -> None:
        """On a thread of its own, since a call to a scheduler that is gone may hang."""
        while not finished.wait(_TICK) and time.monotonic() < heard + _SILENCE:
            pass
        worker.stop()

    watcher = threading.Thread(target=watch_the_silence, daemon=True)
    watcher.start()
    try:
        while True:
            for orders in down.get(batch=True):
                heard = time.monotonic()
                if orders is False:
                    return
                for order in orders or ():
                    worker.send(pickle.loads(order))
            try:
                message = outbox.get(timeout=_TICK)[1]
            except queue.Empty:
                up.put(worker.resident_bytes())
                continue
            up.put(pickle.dumps(message))
            if isinstance(message, Ended):
                return
    finally:
        finished.set()
        watcher.join()
