"""Takes the first answer of several ways to find it, on one thread."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from bounded.runtime import effort
from bounded.runtime.scheduler import Scheduler

T = TypeVar("T")

_WEIGHT_OF_THE_OTHERS = 3  # a favourite that needs more than its head start is often hopeless


def race(
    favourite: Callable[[], T],
    *others: Callable[[], T],
    head_start: float,
    worth_waiting: Callable[[float], bool] = lambda _: False,
) -> T:
    """The favourite runs alone for its head start, and then all share the effort. Another's answer is taken once the
    favourite, with the effort that it has spent, is no longer `worth_waiting` for. A way that runs out of memory leaves
    the race."""
    if not others:
        return favourite()
    scheduler, answers, spent = Scheduler(), dict[Callable[[], T], T](), 0.0

    def count(effort_of_slice: float) -> None:
        nonlocal spent
        spent += effort_of_slice

    def run(way: Callable[[], T]) -> None:
        answers[way] = way()

    def run_favourite() -> None:
        with effort.watched(count):
            run(favourite)

    scheduler.start(run_favourite)
    for other in others:
        scheduler.start(
            partial(run, other),
            weight=_WEIGHT_OF_THE_OTHERS / len(others),
            ready=lambda: spent >= head_start or scheduler.ran_out_of_memory,
        )
    scheduler.run(lambda: favourite in answers or (bool(answers) and not worth_waiting(spent)))
    if not answers:
        raise MemoryError
    return answers[favourite] if favourite in answers else next(iter(answers.values()))
