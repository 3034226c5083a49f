"""How much each optional piece of work may cost."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from bounded.runtime import effort

T = TypeVar("T")


class Allowance(NamedTuple):
    effort: float = 3_000_000
    deadline: float | None = None

    def run(self, work: Callable[[], T]) -> T | None:
        """None if it costs more."""
        effort.start_afresh()
        return effort.as_long_as(
            lambda _: self.deadline is None or time.monotonic() < self.deadline,
            lambda: effort.within(self.effort, work),
        )
