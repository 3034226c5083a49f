"""Chooses the kind of search for a job, and runs it on the current thread."""

from collections.abc import Callable

from bounded.automata.translator import Translation
from bounded.games.explicit.solution import Solution
from bounded.games.explicit.translation import Translator
from bounded.runtime import effort
from bounded.runtime.scheduler import Scheduler
from bounded.search.job import Job, Knowledge
from bounded.search.race import Race
from bounded.search.sizes import Search
from bounded.search.solved_search import Solved, SolvedSearch
from bounded.specs.plant import Signals

Cache = dict[tuple[str, bool], Solved]  # by player, and whether every threshold was solved


def translator_named(name: str) -> Translator:
    if name == "builtin":
        return Translation
    from bounded.formats.spot import spot_translator

    return spot_translator()


def run_job(
    job: Job,
    known: Knowledge,
    report: Callable[[Knowledge], None],
    only_side: Callable[[], str | None] = lambda: None,
    cache: Cache | None = None,
) -> None:
    """Work until `known` is settled or nothing is left to try. Others may add to `known` meanwhile."""
    spec, question, method = job.spec, job.question, job.method
    scheduler = Scheduler(only_side)
    search = Search(job, known, report, scheduler, translator_named(method.translator))
    rank = question.fixed_rank

    def solve_first() -> None:
        search.tell(Knowledge(phase="solving the game"))
        key, solved = (question.player, rank is not None), {} if cache is None else cache
        if key not in solved:
            ranks = range(1, spec.objective.top + 1) if key[1] else None
            solved[key] = Solved(Solution(spec, question.player, search.translator, ranks))
        SolvedSearch(search, solved[key]).begin()

    if isinstance(spec, Signals) and rank and not method.certify and not spec.objective.hard:
        Race(search, spec, rank).begin()
    else:
        scheduler.start(solve_first)
    effort.start_afresh()
    scheduler.run(lambda: known.settled(method))
    if scheduler.ran_out_of_memory and not known.settled(method):
        search.tell(Knowledge(stopped="memory"))
