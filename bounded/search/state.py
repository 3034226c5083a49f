"""What the techniques of one search share."""

from collections.abc import Callable
from typing import Any

from bounded.base.errors import InternalError
from bounded.certificates.checked_game import CheckedGame
from bounded.explain.grades import grade_of
from bounded.games.goal_game import GoalGame
from bounded.games.translation import Translator
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.runtime.scheduler import Scheduler
from bounded.search.job import Job, Knowledge
from bounded.search.tuning import TEXTBOOK
from solver_backends import open_solver
from solver_backends.protocol import Solver
from solver_backends.recording import RecordingSolver

Verifier = Callable[[Machine], Machine]  # raises unless the machine is right; may return it tidied
Evidence = Callable[[], dict[str, Any]]
Games = dict[tuple[str, bool], CheckedGame]  # by player, and whether every threshold was solved

_QUICK_MERGE = 1_500_000


class Search:
    game: CheckedGame  # once `is_solved`
    goal: GoalGame  # the same, for the SAT engine

    def __init__(
        self,
        job: Job,
        known: Knowledge,
        report: Callable[[Knowledge], None],
        scheduler: Scheduler,
        translator: Translator,
        games: Games,
    ) -> None:
        self.spec, self.question, self.method, self.hints = job.spec, job.question, job.method, job.hints
        self.known, self.scheduler, self.translator, self.games = known, scheduler, translator, games
        self.tuning = TEXTBOOK if job.method.encoding == "plain" else job.method.tuning
        self.is_solved = False  # the game is, and a machine exists
        self._report = report

    def tell(self, news: Knowledge) -> None:
        self.known.learn(news)
        if self.known.machine and self.known.lower > self.known.machine.states:
            raise InternalError("a lower bound contradicts a verified machine")
        self._report(news)

    def is_open(self, size: int) -> bool:
        return self.known.lower <= size < self.known.upper(self.method)

    def solver(self) -> Solver:
        return open_solver(self.method.solver)

    def proving_solver(self) -> Solver:
        """For clauses that follow the rules of certificates."""
        return RecordingSolver(self.solver()) if self.method.certify else self.solver()

    def refute(self, size: int, evidence: Evidence | None) -> None:
        """When certifying, a bound counts only with a proof that the checker can follow."""
        if not self.method.certify:
            self.tell(Knowledge(lower=size + 1))
        elif evidence:
            self.tell(Knowledge(lower=size + 1, refutation=evidence()))

    def verify_on_game(self, machine: Machine) -> Machine:
        return self.game.verified(machine, self.question, self.known.lower)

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
        merged = effort.within(_QUICK_MERGE, machine.merged)
        if merged is None:
            self.offer(machine.finished(), verify)
            merged = machine.merged()
        self.tell(Knowledge(explicit_states=merged.states))
        self.offer(merged, verify)
