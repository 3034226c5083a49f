"""The state that the techniques of one search share, and the loops over sizes that they have in common."""

import functools
import itertools
from collections.abc import Callable

from bounded.base.errors import InternalError
from bounded.explain.grades import grade_of
from bounded.games.explicit.translation import Translator
from bounded.machines.machine import Machine
from bounded.machines.merging import merge_states
from bounded.runtime import effort
from bounded.runtime.scheduler import LOWER, UPPER, Scheduler
from bounded.search.exact import Refuted, Relaxation, decide
from bounded.search.job import Job, Knowledge
from bounded.search.tuning import Tuning
from solver_backends import open_solver
from solver_backends.protocol import Solver

Verifier = Callable[[Machine], Machine]  # raises unless the machine is right; may return it tidied

_QUICK_MERGE = 1_500_000


class Search:
    def __init__(
        self,
        job: Job,
        known: Knowledge,
        report: Callable[[Knowledge], None],
        scheduler: Scheduler,
        translator: Translator,
    ) -> None:
        self.spec, self.question, self.method, self.hints = job.spec, job.question, job.method, job.hints
        self.known, self.scheduler, self.translator, self._report = known, scheduler, translator, report

    def tell(self, news: Knowledge) -> None:
        self.known.learn(news)
        if self.known.machine and self.known.lower > self.known.machine.states:
            raise InternalError("a lower bound contradicts a verified machine")
        self._report(news)

    def uses(self, technique: str) -> bool:
        return technique in self.method.tuning.techniques

    def is_open(self, size: int) -> bool:
        return self.known.lower <= size < self.known.upper(self.method)

    def solver(self) -> Solver:
        return open_solver(self.method.solver)

    def offer(self, machine: Machine, verify: Verifier) -> None:
        """Verify a machine and, if it is the best so far, report it."""
        if machine.states >= self.known.upper(self.method) and self.known.exists:
            return
        machine = verify(machine)
        rank = self.question.fixed_rank
        news = Knowledge(exists=True)
        if machine.states < self.known.upper(self.method):
            news.machine = machine
            if self.method.explain:  # without a fixed rank, the machine has just been shown to get the game's values
                news.grade = grade_of(machine, self.known.values if rank is None else None, rank or 0)
        self.tell(news)

    def offer_explicit(self, machine: Machine, verify: Verifier) -> None:
        """Merge the states of the explicit path's machine; if that takes long, offer it as it is first."""
        merged = effort.within(_QUICK_MERGE, lambda: merge_states(machine))
        if merged is None:
            self.offer(machine.finished(), verify)
            merged = merge_states(machine)
        self.tell(Knowledge(explicit_states=merged.states))
        self.offer(merged, verify)

    def climb(
        self, view: Relaxation, tuning: Tuning, verify: Verifier, refuted: Callable[[int, Refuted], None],
        solver: Callable[[], Solver], side: str = LOWER,
    ) -> None:  # fmt: skip
        """Decide the least open size, again and again."""
        size = self.known.lower

        def attempt() -> None:
            outcome = decide(view, size, solver, tuning)
            if isinstance(outcome, Refuted):
                refuted(size, outcome)
            else:
                self.offer(outcome, verify)

        def go_on() -> None:
            if size < self.known.lower:
                self.climb(view, tuning, verify, refuted, solver, side)

        if self.is_open(size):
            self.scheduler.start(attempt, side, wanted=lambda: self.is_open(size), afterwards=go_on)

    def leap(self, view: Relaxation, tuning: Tuning, verify: Verifier) -> None:
        """Look for machines above the least open size, whose refutation may be out of reach."""

        def attempts() -> None:
            refuted = 0
            for allowance in (300_000 << doubling for doubling in itertools.count()):
                size = max(self.known.lower, refuted) + 1
                if not self.is_open(size):
                    return
                while self.is_open(size) and size**2 * 3_000 < allowance:
                    outcome = effort.within(allowance, functools.partial(decide, view, size, self.solver, tuning))
                    if isinstance(outcome, Refuted):
                        refuted = size
                        if not self.method.certify:  # there is no proof to go with it
                            self.tell(Knowledge(lower=size + 1))
                    elif outcome:
                        self.offer(outcome, verify)
                    size = max(size + 1, int(min(size * 3 // 2, self.known.upper(self.method) - 1)))

        self.scheduler.start(attempts, UPPER, weight=0.5, ready=lambda: bool(self.known.exists))
