"""Effort is what lets techniques take turns, so none may go uncounted."""

from bounded.runtime import effort
from bounded.runtime.scheduler import Scheduler


def many_short_attempts():
    for _ in range(1000):
        effort.within(10**9, lambda: effort.spend(effort.SLICE / 10))
    return "finished"


def test_short_attempts_add_up():
    assert effort.within(5 * effort.SLICE, many_short_attempts) is None
    assert effort.within(200 * effort.SLICE, many_short_attempts) == "finished"


def test_a_technique_of_short_attempts_lets_the_others_run():
    scheduler, ended = Scheduler(), []
    scheduler.start(lambda: ended.append(many_short_attempts()))
    scheduler.start(lambda: ended.append("other"))
    scheduler.run(lambda: False)
    assert ended == ["other", "finished"]
