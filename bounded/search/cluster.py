"""Runs batches and portfolios on a Dask cluster. Everything travels as bytes, so the workers need no shared files."""

import contextlib
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from bounded.base.errors import InputError
from bounded.search.workers import Ended, Work, Worker

_SILENCE = 20.0  # seconds without a sign of life from the client, after which a remote search gives up
_TICK = 0.2


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask; in a clone, install it with: pip install '.[distributed]'"
            ) from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {str(error).splitlines()[0]}") from None

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    @property
    def slots(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def map(self, function: Callable[[Any], Any], arguments: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Each result, or the error in its place, with its index. Dask runs a task again if its worker dies."""
        from distributed import as_completed

        calls = (pickle.dumps((function, argument)) for argument in arguments)
        futures = {self._client.submit(_call, call, pure=False): index for index, call in enumerate(calls)}
        for future in as_completed(futures, loop=self._client.loop):
            try:
                yield futures[future], pickle.loads(future.result())
            except Exception as error:
                yield futures[future], error

    def launch(self, work: Work, argument: Any, outbox: "queue.SimpleQueue[tuple[Any, Any]]") -> "_RemoteWorker":
        return _RemoteWorker(self._client, pickle.dumps((work, argument)), outbox)


def _call(call: bytes) -> bytes:
    function, argument = pickle.loads(call)
    return pickle.dumps(function(argument))


class _RemoteWorker:
    """Talks to a worker process on the cluster through two queues on the scheduler.
    Downwards, None is a sign of life and False the order to stop; upwards, a number is the memory in use."""

    def __init__(self, client: Any, call: bytes, outbox: "queue.SimpleQueue[tuple[Any, Any]]") -> None:
        from distributed import Queue

        names = [f"bounded-{uuid.uuid4().hex}" for _ in range(2)]
        self._down, self._up = (Queue(name, client=client) for name in names)
        self._future = client.submit(_relay, call, *names, pure=False)
        self._resident, self._stopped = 0, threading.Event()
        self._thread = threading.Thread(target=self._listen, args=(outbox,), daemon=True)
        self._thread.start()

    def _listen(self, outbox: "queue.SimpleQueue[tuple[Any, Any]]") -> None:
        try:
            while not self._stopped.wait(_TICK):
                done = self._future.done()
                self._down.put(None)
                for message in self._up.get(batch=True):
                    if isinstance(message, int):
                        self._resident = message
                    else:
                        outbox.put((self, pickle.loads(message)))
                if done:
                    break
        except OSError:
            pass
        outbox.put((self, Ended(crashed=True)))  # after a proper end, nobody reads this

    def send(self, message: Any) -> None:
        self._down.put(pickle.dumps(message))

    def resident_bytes(self) -> int:
        return self._resident

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join(2)
        with contextlib.suppress(OSError):
            self._down.put(False)
            self._future.cancel()


def _relay(call: bytes, down_name: str, up_name: str) -> None:
    """On the cluster: a local worker process, which can be killed, with its messages passed on."""
    from distributed import Queue, get_client

    down, up = (Queue(name, client=get_client()) for name in (down_name, up_name))
    outbox: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
    worker = Worker(*pickle.loads(call), outbox=outbox)  # type: ignore[misc]
    heard = time.monotonic()
    try:
        while time.monotonic() < heard + _SILENCE:
            for order in down.get(batch=True):
                heard = time.monotonic()
                if order is False:
                    return
                if order:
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
        worker.stop()
