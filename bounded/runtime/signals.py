"""The command's Ctrl-C, and holding signals back. This file loads before all others, so it imports little."""

import _thread
import signal
import sys
import time

_ONE_WISH = 2.0  # seconds within which further Ctrl-Cs only repeat the first
ENDING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Interrupts:
    """The command's handler of Ctrl-C. An impatient second one must not cost the result that the first is saving."""

    def __init__(self) -> None:
        self.happened = False
        self._deaf_until = 0.0

    def install(self) -> None:
        if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # a shell's background job is meant not to hear it
            signal.signal(signal.SIGINT, self._handle)
        sys.unraisablehook = self._raise_again

    def ignore_from_now_on(self) -> None:
        self._deaf_until = float("inf")
        signal.signal(signal.SIGINT, signal.SIG_IGN)

    def _handle(self, *_: object) -> None:
        if time.monotonic() >= self._deaf_until:
            self.happened, self._deaf_until = True, time.monotonic() + _ONE_WISH
            raise KeyboardInterrupt

    def _raise_again(self, lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that is raised inside a destructor."""
        if not isinstance(lost.exc_value, KeyboardInterrupt):
            sys.__unraisablehook__(lost)
            return

        def soon() -> None:
            time.sleep(0.01)
            self._deaf_until = 0.0
            _thread.interrupt_main()

        _thread.start_new_thread(soon, ())


class Postponed:
    """A block that no signal cuts in two. Signals that arrive inside it take effect at its end."""

    def __enter__(self) -> None:
        import threading

        self._arrived: list[int] = []
        # Only the main thread may set handlers, and one that was not set from Python cannot be put back.
        numbers = ENDING if threading.current_thread() is threading.main_thread() else []
        self._handlers = {
            number: signal.signal(number, lambda arrived, _: self._arrived.append(arrived))
            for number in numbers
            if signal.getsignal(number) is not None
        }

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        for number in dict.fromkeys(self._arrived):
            signal.raise_signal(number)
