"""`timeout` and `max_memory` for the calls of the library that run in the caller's process."""

import time
from collections.abc import Callable
from typing import TypeVar

from bounded.api.options import limits_of
from bounded.runtime.limits import INTERRUPT, Stopped
from bounded.specs.spec import Spec

T = TypeVar("T")


class Limited:
    def __init__(self, timeout: float | None, max_memory: int | str | None) -> None:
        self.limits = limits_of(timeout, max_memory, None, time.monotonic())

    def own_copy(self, spec: Spec) -> Spec:
        """Work that is left behind may go on for a moment, so it must share no diagrams with the caller."""
        if not self.limits.binding:
            return spec
        return spec.in_manager(spec.manager.twin(self.limits.memory or spec.manager.memory))

    def run(self, work: Callable[[], T]) -> T:
        """Raises Stopped at a limit. Ctrl-C does what it does without one."""
        if not self.limits.binding:
            return work()
        try:
            return self.limits.run(work)
        except Stopped as stop:
            if stop.reason == INTERRUPT:
                raise KeyboardInterrupt from None
            raise
