"""What the techniques of one search share: the question, what is known, and the games that have been built.

There is one class for each kind of specification, and a technique names the one that it serves.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bounded.base.errors import InternalError
from bounded.explain.grades import Grader
from bounded.games.listed import ListedArena, ListedGame, ListedPlant
from bounded.games.model_checking import model_checker
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.runtime.portfolio import SEARCHING
from bounded.runtime.scheduler import Scheduler
from bounded.search.job import Job, Knowledge
from bounded.search.tuning import TEXTBOOK
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import UNBOUNDED
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.question import Question
from bounded.specs.spec import Spec
from bounded.verify.judge import NEEDLESS, CheckedGame, Judge
from bounded.verify.model_checker import ModelChecker
from bounded.verify.plant_checker import PlantChecker
from solver_backends import open_solver
from solver_backends.protocol import Solver

if TYPE_CHECKING:
    from bounded.games.goal_game import ArenaGoal, GoalGame, PlantGoal
    from bounded.games.symbolic.solved import SymbolicSolution
    from bounded.games.translation import Translator
    from bounded.product.product import SymbolicProduct
    from bounded.verify.explicit.checked_game import CheckedNodes
    from bounded.verify.symbolic.checked_game import CheckedRegions
    from encoders.clique import Clique

Evidence = Callable[[], dict[str, Any]]
Games = dict[tuple[str, bool, bool], ListedGame]  # by player; whether every threshold was solved, and for `dependable`

_QUICK_MERGE = 1_500_000
_QUICK_CHECK, _MUCH_MEMORY = 500_000, 24  # effort; bits
_LEAST_ALLOWANCE = 3_000_000


class Search:
    spec: Spec
    checker: ModelChecker
    solved: ListedGame  # once it `has_goal`, or there is a `game`
    goal: GoalGame  # once it `has_goal`
    symbolic: SymbolicSolution  # once there are `regions`

    def __init__(
        self,
        job: Job,
        known: Knowledge,
        report: Callable[[Knowledge], None],
        scheduler: Scheduler,
        translator: Translator,
        games: Games,
        is_auxiliary: bool,
    ) -> None:
        self.spec, self.question, self.method = job.spec, job.question, job.method
        self.known, self.scheduler, self.translator, self.games = known, scheduler, translator, games
        self.tuning = TEXTBOOK if job.method.encoding == "plain" else job.method.tuning
        self.is_auxiliary = is_auxiliary  # it serves another search, which needs no values and no reasons from it
        self.is_wanted: Callable[[], bool] = lambda: True  # by that one
        self.is_surely_listable = job.spec.is_surely_listable
        self.outcomes: dict[object, Any] = {}  # of the techniques that have ended
        self.notes: dict[object, Any] = {}  # what a technique has worked out on the way, for itself or another
        self.spent: dict[object, float] = {}  # effort, by technique
        self.game: CheckedNodes | None = None  # once it is solved, and a machine exists
        self.regions: CheckedRegions | None = None  # the same for the symbolic path
        self.product: SymbolicProduct | None = None  # that path's, once it has got past translating
        self.has_goal = False
        self.counts_too_far = False  # an operator does, for a technique that would write it out
        self.clique: Clique | None = None  # of situations in `goal`
        self.start, self.waiting = job.start, list(job.hints)
        self.refused: list[Machine] = []  # over signals, where they may be mended
        self.checker = model_checker(job.spec, job.question.player)
        self.grader = Grader(self.checker, self.allowance)
        self._report, self._passed_over = report, 0

    @property
    def needs_game(self) -> bool:
        return True

    def run(self) -> None:
        """The strands that have been started, until the question is settled or they have all ended."""
        effort.start_afresh()
        self.scheduler.run(lambda: self.known.settled(self.method))

    def aim_at(self, solved: ListedGame) -> None:
        """Gives the techniques their goal game."""
        self.solved, self.goal, self.has_goal = solved, solved.goal_game(self.question), True

    def allowance(self) -> float:
        """The effort for an extra, which must stay in proportion to that of the search."""
        return 0 if self.method.verdict_only else _LEAST_ALLOWANCE + self.scheduler.spent

    def tell(self, news: Knowledge) -> None:
        self.known.learn(news)
        if self.known.machine and self.known.lower > self.known.machine.states:
            raise InternalError("a lower bound contradicts a verified machine")
        self._report(news)

    @property
    def is_compromise(self) -> bool:
        """Whether the goal game asks more than the goal, so that what it refutes is no lower bound."""
        return self.has_goal and self.solved.is_compromise

    @property
    def lower(self) -> int:
        """The least size that is worth trying."""
        return max(self.known.lower, self._passed_over + 1)

    def is_open(self, size: int) -> bool:
        return self.lower <= size < self.known.upper(self.method)

    def solver(self) -> Solver:
        return open_solver(self.method.solver)

    def proving_solver(self) -> Solver:
        """For clauses that follow the rules of certificates."""
        from solver_backends.recording import RecordingSolver

        return RecordingSolver(self.solver()) if self.method.certify else self.solver()

    def refute(self, size: int, evidence: Evidence | None) -> None:
        if self.is_compromise:
            self.pass_over(size)
        else:
            self.prove(size, evidence)

    def pass_over(self, size: int) -> None:
        """No machine up to this size is worth seeking, because of a preference that is set aside. That is no bound."""
        self._passed_over = max(self._passed_over, size)

    def prove(self, size: int, evidence: Evidence | None) -> None:
        """When certifying, a bound counts only with a proof that the checker can follow."""
        if not self.method.certify:
            self.tell(Knowledge(lower=size + 1))
        elif evidence:
            self.tell(Knowledge(lower=size + 1, refutation=evidence()))

    def judge(self, game: CheckedGame | None = None) -> Judge:
        """On the given game, or else on any that is solved."""
        game = game or self.game or self.regions
        return Judge(self.checker, self.question if game else self._question_without_game, game)

    @property
    def _question_without_game(self) -> Question:
        return self.question

    def offer(self, machine: Machine, game: CheckedGame | None = None) -> None:
        """Verify a machine of our own, and report it if it is the best so far."""
        if machine.states < self.known.upper(self.method) or not self.known.exists:
            judge = self.judge(game)
            self._accept(judge.verified(machine, self.known.lower), judge)

    def _accept(self, machine: Machine, judge: Judge) -> None:
        # One message, so that whoever interrupts after the verdict gets the machine too.
        news = self.graded(machine) if machine.states < self.known.upper(self.method) else Knowledge()
        if not self.known.exists:
            news.exists, news.phase = True, SEARCHING
        self.tell(news)

    def graded(self, machine: Machine) -> Knowledge:
        """News of a verified machine."""
        if not self.method.explain:
            return Knowledge(machine=machine)
        rank, goal = self.question.fixed_rank, self.question.goal
        # Without a fixed rank, the machine has just been shown to get the game's values.
        enforces = self.known.values if rank is None else self.checker.enforced_ranks(machine, rank)
        margins = self.known.margins if goal.keeps_margin else None
        grade = self.grader.grade(machine, enforces, margins, goal, self.known.conduct)
        may_do_better = grade.plain_failure is not None and grade.plain_failure.avoidable is True
        return Knowledge(machine=machine, grade=grade, is_preferred=not (may_do_better and self.method.engine == "sat"))

    def consider(self, machine: Machine, game: CheckedGame | None = None) -> str | None:
        """Offer a machine from elsewhere if it meets the goal. Gives the reason if it is known not to.
        One that cannot be judged without the solved game waits for that."""
        if self.known.exists and machine.states >= self.known.upper(self.method):
            return None
        machine = machine.on(self.spec).finished()
        if self.question.overridable:
            machine = machine.reading_back()
        judge = self.judge(game or self.regions)  # their automata are far cheaper to confirm than a listed game's
        ruling = effort.as_long_as(lambda _: bool(judge.game or not self.regions), lambda: judge.ruling(machine))
        if ruling and ruling.holds and judge.game and not judge.game.follows_preferences(machine):
            return NEEDLESS
        if ruling and ruling.holds:
            self._accept(judge.tidied(machine, self.known.lower), judge)
        elif ruling and ruling.holds is False:
            return ruling.reason
        elif not judge.game and self.regions:  # they were solved meanwhile
            return self.consider(machine)
        elif self.game and judge.game is not self.game:
            return self.consider(machine, self.game)
        else:
            self.waiting.append(machine)
        return None

    def offer_explicit(self, machine: Machine) -> None:
        """Merge the states of the explicit path's machine; if that takes long, offer it as it is first."""
        merged = effort.within(_QUICK_MERGE, machine.merged)
        if merged is None:
            self.offer(machine.finished())
            merged = machine.merged()
        self.tell(Knowledge(explicit_states=merged.states))
        self.offer(merged)


class ArenaSearch(Search):
    spec: Arena
    solved: ListedArena
    goal: ArenaGoal

    def consider(self, machine: Machine, game: CheckedGame | None = None) -> str | None:
        """An arena is always solved, and soon."""
        if self.game:
            return super().consider(machine, game)
        self.waiting.append(machine)
        return None


class PlantSearch(Search):
    spec: BooleanPlant
    checker: PlantChecker
    solved: ListedPlant
    goal: PlantGoal

    @property
    def needs_game(self) -> bool:
        """The game alone gives values for adaptive goals, evidence for a certificate, and the reason `broken`."""
        asks_more = not self.question.fixed_rank or self.method.certify or self.spec.objective.hard is not None
        return asks_more and not self.is_auxiliary

    @property
    def demanded_rank(self) -> int:
        """For the classical goal. Unless the question fixes it, it is 0 until the value is known."""
        if self.question.at_least is not None:
            return self.question.at_least
        return self.known.values[0] if self.known.values else 0

    def free_signals(self, player: str) -> tuple[str, ...]:
        """Those of the player's that nothing but the formula ties to others."""
        return ()

    @property
    def _question_without_game(self) -> Question:
        """Another worker may have found the value."""
        is_fixed = self.demanded_rank and not self.question.goal.adapts
        return self.question.for_rank(self.demanded_rank) if is_fixed else self.question

    def _accept(self, machine: Machine, judge: Judge) -> None:
        if not judge.game and judge.question.fixed_rank in (None, self.spec.objective.top):
            self.tell_top_value()
        super()._accept(machine, judge)

    def tell_top_value(self) -> None:
        """For a plant from whose start the top rank is enforced."""
        top = self.spec.objective.top
        news = Knowledge(values=[top])
        if self.question.goal.needs_summaries:
            news.summaries = [1 << top]
        if self.spec.objective.has_margins(self.question.player):
            news.margins = [UNBOUNDED]
        self.tell(news)


class PhysicsSearch(PlantSearch):
    spec: Plant

    @property
    def shortens(self) -> bool:
        """Whether the number of conditions breaks a tie between machines."""
        method = self.method
        is_shown = method.shortens and method.explain and not (self.is_auxiliary or method.verdict_only)
        is_on = (
            method.engine == "sat"
            and method.encoding == "tuned"
            and method.tuning.allows("rules", "prefer_few_conditions")
        )
        return is_shown and is_on and method.minimize == "states" and self.question.player == SYSTEM

    def graded(self, machine: Machine) -> Knowledge:
        news = super().graded(machine)
        news.may_shorten = self.shortens
        return news


class SignalSearch(PlantSearch):
    def free_signals(self, player: str) -> tuple[str, ...]:
        return self.spec.signals_of(player)

    def consider(self, machine: Machine, game: CheckedGame | None = None) -> str | None:
        if reason := self._consider(machine, game):
            self.refused.append(machine)
        return reason

    def _consider(self, machine: Machine, game: CheckedGame | None) -> str | None:
        """Regions over much memory are slow to judge on. Model checking the value often settles it sooner."""
        known, question = self.known, self.question
        is_slow = self.regions is not None and len(self.regions.product.memory) > _MUCH_MEMORY
        if is_slow and not game and known.values and question.fixed_rank is None:
            if machine.states >= known.upper(self.method):
                return None
            machine, (value,) = machine.on(self.spec).finished(), known.values
            judge = Judge(self.checker, question.for_rank(value))
            ruling = effort.within(_QUICK_CHECK, lambda: judge.ruling(machine))
            if ruling and not ruling.holds:
                return ruling.reason
            if ruling and value == self.spec.objective.top and question.is_met_by_top_rank(self.spec):
                self._accept(machine, judge)
                return None
        return super().consider(machine, game)


def search_for(
    job: Job,
    known: Knowledge,
    report: Callable[[Knowledge], None],
    scheduler: Scheduler,
    translator: Translator,
    games: Games | None = None,
    is_auxiliary: bool = False,
) -> Search:
    kinds = (Arena, ArenaSearch), (Plant, PhysicsSearch), (BooleanPlant, SignalSearch)
    kind = next(kind for of_spec, kind in kinds if isinstance(job.spec, of_spec))
    return kind(job, known, report, scheduler, translator, {} if games is None else games, is_auxiliary)
