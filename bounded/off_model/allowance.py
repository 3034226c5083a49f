"""How much each optional piece of work may cost."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from bounded.runtime import effort

T = TypeVar("T")


class Allowance(NamedTuple):
    effort: float = 3_000_000
    deadline: float | None = None

    @property
    def is_late(self) -> bool:
        return self.deadline is not None and time.monotonic() >= self.deadline

    @classmethod
    def none(cls) -> "Allowance":
        return cls(0, -math.inf)

    def sooner(self, share: float) -> "Allowance":
        """With that share of the time that is left."""
        now = time.monotonic()
        return self if self.deadline is None else self._replace(deadline=now + (self.deadline - now) * share)

    def run(self, work: Callable[[], T]) -> T | None:
        """None if it costs more."""
        effort.start_afresh()
        return effort.as_long_as(
            lambda _: not self.is_late,
            lambda: effort.within(self.effort, work),
        )
