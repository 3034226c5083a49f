"""A job as the portfolio of processes sees it."""

from collections.abc import Callable

from attrs import evolve, frozen

from bounded.base.limits import deep_recursion
from bounded.search.job import Job, Knowledge
from bounded.specs.arena import Arena
from solver_backends import DEFAULT, ONE_SHOT

_SMALL_ARENA = 2_000
_SMALL_FORMULA = 40  # temporal subformulas
_OTHER_SOLVERS = ("glucose42", "cadical300", "minisat22", "maplechrono")  # for the second and later pairs of workers


@frozen
class Supervised:
    job: Job

    @property
    def is_small(self) -> bool:
        spec = self.job.spec
        return spec.size <= _SMALL_ARENA if isinstance(spec, Arena) else spec.objective.width <= _SMALL_FORMULA

    @property
    def can_pause(self) -> bool:
        return self.job.method.solver not in ONE_SHOT

    @property
    def most_workers(self) -> int:
        method = self.job.method
        if method.engine != "sat":
            return 1
        return 2 + 2 * len(_OTHER_SOLVERS) if method.solver == DEFAULT else 2

    def for_worker(self, index: int) -> "Supervised":
        if index < 2:
            return self
        return Supervised(evolve(self.job, method=evolve(self.job.method, solver=_OTHER_SOLVERS[index // 2 - 1])))

    def is_settled(self, known: Knowledge) -> bool:
        return known.settled(self.job.method)

    @deep_recursion()
    def search(
        self, known: Knowledge, report: Callable[[Knowledge], None], only_side: Callable[[], str | None]
    ) -> None:
        from bounded.search.running import run_job  # a process that only supervises need not load the judge

        run_job(self.job, known, report, only_side)
