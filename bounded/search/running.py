"""Runs a job on the current thread: first a guess, and then, if need be, the planner's techniques."""

from collections.abc import Callable

from bounded.runtime.portfolio import SEARCHING
from bounded.runtime.scheduler import Scheduler
from bounded.search.job import Job, Knowledge, translator_named
from bounded.search.state import Games, Search, SignalSearch, search_for
from bounded.search.techniques.memoryless import guess_memoryless


def run_job(
    job: Job,
    known: Knowledge,
    report: Callable[[Knowledge], None],
    only_side: Callable[[], str | None] = lambda: None,
    games: Games | None = None,
    on_start: Callable[[Search], None] = lambda _: None,
) -> None:
    """Work until `known` is settled or nothing is left to try. Others may add to `known` meanwhile."""
    search = search_for(job, known, report, Scheduler(only_side), translator_named(job.method.translator), games)
    on_start(search)
    if not search.needs_game:
        search.tell(Knowledge(phase=SEARCHING))
    if isinstance(search, SignalSearch) and guess_memoryless.takes_part(search):
        search.scheduler.start(lambda: guess_memoryless.run(search))
        search.run()
    if not known.settled(job.method):
        from bounded.search.plan import run_techniques

        run_techniques(search)
