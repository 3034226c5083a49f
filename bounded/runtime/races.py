"""Takes the first answer of several ways to find it, on one thread."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from bounded.runtime import effort
from bounded.runtime.scheduler import Scheduler

T = TypeVar("T")

_FIRST_ALLOWANCE = 200_000
_WEIGHT_OF_THE_OTHER = 3  # a favourite that needs more than its head start is often hopeless


def first_to_finish(ways: Sequence[Callable[[], T]]) -> T:
    """Each is tried with a bounded effort, and then again with four times as much. One that runs out of memory
    leaves the race."""
    running, allowance = list(ways), _FIRST_ALLOWANCE
    while len(running) > 1:
        for way in list(running):
            try:
                if answer := effort.within(allowance, lambda way=way: [way()]):  # type: ignore[misc]
                    return answer[0]
            except MemoryError:
                if len(running) == 1:
                    raise
                running.remove(way)
        allowance *= 4
    return running[0]()


def favouring(favourite: Callable[[], T], other: Callable[[], T], head_start: float, patience: float) -> T:
    """The favourite runs alone for a while, and then the two share the effort. The other's answer counts only once
    the favourite has used up the `patience`, or its memory."""
    scheduler, answers, spent = Scheduler(), dict[bool, T](), 0.0

    def count(effort_of_slice: float) -> None:
        nonlocal spent
        spent += effort_of_slice

    def counted() -> None:
        with effort.watched(count):
            answers[True] = favourite()

    scheduler.start(counted)
    scheduler.start(
        lambda: answers.setdefault(False, other()),
        weight=_WEIGHT_OF_THE_OTHER,
        ready=lambda: spent >= head_start or scheduler.ran_out_of_memory,
    )
    scheduler.run(lambda: True in answers or (False in answers and spent >= patience))
    if not answers:
        raise MemoryError
    return answers[True in answers]
