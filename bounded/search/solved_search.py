"""The search that first solves the game: it answers every question, and it can be certified."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from bounded.base import effort
from bounded.base.errors import InternalError
from bounded.explain.dilemma import dilemma_of
from bounded.explain.evidence import evidence_of, witness_of
from bounded.explain.trap import trap_of
from bounded.games.solution import Solution
from bounded.machines.machine import GameMachine, Machine
from bounded.machines.merging import merge_states
from bounded.search.arena_view import ArenaView
from bounded.search.classes import Classes, ClassSearch, course_of, ever_finer
from bounded.search.exact import Refuted, Relaxation, decide
from bounded.search.flaws import Course
from bounded.search.job import Knowledge
from bounded.search.library import Library
from bounded.search.probing import Prober
from bounded.search.scheduler import LOWER, UPPER
from bounded.search.signal_view import SignalView
from bounded.search.sizes import Search
from bounded.search.task import Task, build_task
from bounded.search.textbook import textbook_view, universal_automaton
from bounded.search.tuning import TEXTBOOK
from bounded.search.ways import ways_of_automaton, ways_of_task
from bounded.specs.game import Game
from bounded.specs.objective import BROKEN, SYSTEM
from bounded.verify.facts import Facts
from bounded.verify.machines import Trial
from bounded.verify.starvation import check_trap
from solver_backends.protocol import Solver
from solver_backends.recording import RecordingSolver

_PATIENCE = 30  # rounds of the class search at one size before the next size starts beside it


class Solved:
    """A solution with its checked facts, which several questions can share."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self._facts: dict[bool, Facts] = {}

    def facts(self, with_summaries: bool) -> Facts:
        if True not in self._facts and with_summaries not in self._facts:
            facts = Facts(self.solution.spec, witness_of(self.solution, with_summaries))
            agree = np.array_equal(facts.value, self.solution.values.value)
            if not agree or (with_summaries and not np.array_equal(facts.summary, self.solution.summaries.summary)):
                raise InternalError("the verifier and the solver disagree on the game")
            self._facts[with_summaries] = facts
        return self._facts.get(True) or self._facts[False]


class SolvedSearch:
    def __init__(self, search: Search, solved: Solved) -> None:
        self.search, self.solution, self.question = search, solved.solution, search.question
        self.facts = solved.facts(self.question.goal.needs_summaries)

    def begin(self) -> None:
        """Report what the solved game says, then start the techniques."""
        search, solution, goal = self.search, self.solution, self.question.goal
        summaries = solution.summaries.summary[solution.game.roots].tolist() if goal.needs_summaries else None
        news = Knowledge(values=solution.initial_values.tolist(), summaries=summaries)
        if search.method.certify:
            news.evidence = evidence_of(solution, self.facts.witness)
        if self._obstructed(news):
            news.exists = False
            search.tell(news)
            return
        news.exists, news.phase = True, "searching"
        search.tell(news)
        for hint in sorted(search.hints, key=lambda machine: machine.states):
            if not Trial.on(self.facts.board, hint, self.question.overridable).failure(self.facts, self.question):
                search.offer(hint, self.verify)
                break
        if search.uses("explicit"):
            search.scheduler.start(lambda: search.offer_explicit(solution.machine(self.question), self.verify), UPPER, 4)
        if search.method.engine == "sat":
            self._start_techniques()

    def _obstructed(self, news: Knowledge) -> bool:
        solution, question, method = self.solution, self.question, self.search.method
        least = int(solution.initial_values.min())
        broken = least == 0 and solution.spec.objective.hard and question.player == SYSTEM and not method.allow_broken
        if broken or least < (question.at_least or 0):
            news.obstruction = BROKEN if broken else "value"
            rank = 1 if broken else question.at_least
            assert rank
            news.counter_machine = self._verified_counter(rank)
        elif question.goal.hopes_always and (obstruction := solution.obstruction(question.prefixes)):
            trap = trap_of(solution, question.prefixes, obstruction)
            check_trap(self.facts, trap, question.prefixes == "own")
            news.obstruction = obstruction
            news.dilemma = dilemma_of(solution, question.prefixes, trap) if method.explain else None
            if news.evidence:
                news.evidence["trap"] = trap
        return news.obstruction is not None

    def _verified_counter(self, rank: int) -> Machine:
        board, raw = self.facts.board, self.solution.counter_machine(rank)
        machine = effort.within(2_000_000, lambda: merge_states(raw)) or raw.finished()
        trial = Trial.on(board, machine, roots=board.roots[self.solution.initial_values < rank])
        if trial.losing_play(trial.roots, board.colours[rank][trial.runs.node] + 1, ""):
            raise InternalError("the verifier rejects a counter-strategy")
        return self._tidied(trial)

    def verify(self, machine: Machine) -> Machine:
        trial = Trial.on(self.facts.board, machine, self.question.overridable)
        if failure := trial.failure(self.facts, self.question):
            raise InternalError(f"the verifier rejects a machine: {failure.reason}")
        return self._tidied(trial)

    def _tidied(self, trial: Trial) -> Machine:
        if not isinstance(trial.machine, GameMachine):
            return trial.machine
        met = np.zeros(trial.machine.update.shape, dtype=bool)
        met[trial.runs.state, self.facts.board.place[trial.runs.node]] = True
        return trial.machine.restricted_to(met)

    @cached_property
    def task(self) -> Task:
        return build_task(self.solution, self.question)

    def _view(self) -> Relaxation:
        spec, tuning = self.solution.spec, self.search.method.tuning
        if isinstance(spec, Game):
            return ArenaView(self.task, tuning.first_window)
        return SignalView(spec, self.question.player, ways_of_task(self.task), tuning)

    def _start_techniques(self) -> None:
        search, spec, tuning = self.search, self.solution.spec, self.search.method.tuning
        if search.method.encoding == "plain":
            search.climb(textbook_view(self.solution, self.question), TEXTBOOK, self.verify, self._refuted, search.solver)
            return
        if search.uses("exact"):
            search.climb(self._view(), tuning, self.verify, self._refuted, self._recording_solver)
        if isinstance(spec, Game):
            if search.uses("probing"):
                search.scheduler.start(self._probe, LOWER)
            if search.uses("classes"):
                search.scheduler.start(self._start_classes, UPPER, 4)
            return
        if search.uses("exact"):
            search.leap(self._view(), tuning, self.verify)
        rank = int(self.solution.initial_values[0]) if self.question.at_least is None else self.question.at_least
        if search.uses("co-buchi") and rank and not self.question.goal.adapts:

            def start() -> None:
                graph = ways_of_automaton(universal_automaton(spec, rank, self.question.player))
                view = SignalView(spec, self.question.player, graph, tuning)
                search.climb(view, tuning, self.verify, self._refuted, search.solver, UPPER)

            search.scheduler.start(start, UPPER)

    def _recording_solver(self) -> Solver:
        return RecordingSolver(self.search.solver()) if self.search.method.certify else self.search.solver()

    def _refuted(self, size: int, outcome: Refuted) -> None:
        """When certifying, a bound counts only once it has a proof that the checker can follow."""
        search = self.search
        if not search.method.certify:
            search.tell(Knowledge(lower=size + 1))
            return
        if outcome.evidence is None:
            again = decide(self._view(), size, self._recording_solver, search.method.tuning)
            if not isinstance(again, Refuted) or again.evidence is None:
                raise InternalError("two encodings disagree on a size")
            outcome = again
        assert outcome.evidence
        search.tell(Knowledge(lower=size + 1, refutation=outcome.evidence()))

    def _probe(self) -> None:
        for bound in Prober(self.task).bounds(lambda: self.search.known.lower):
            self._refuted(bound.refuted, Refuted(bound.evidence))

    def _start_classes(self) -> None:
        source = ever_finer(Library(self.solution, self.question))
        _ClassSchedule(self, course_of(self.task), [next(source)], lambda: next(source, None)).start(1, 0)


class _ClassSchedule:
    """A failed attempt starts the next size with the same classes, and the same size with finer ones."""

    def __init__(self, owner: SolvedSearch, course: Course, levels: list[Classes], finer: Callable[[], Classes | None]) -> None:
        self.owner, self.search, self.course, self.levels, self.finer = owner, owner.search, course, levels, finer
        self.started: set[tuple[int, int]] = set()
        self.refining = False

    def start(self, size: int, level: int) -> None:
        size = max(size, self.search.known.lower)
        if (size, level) in self.started or not self.search.is_open(size):
            return
        self.started.add((size, level))

        self.search.scheduler.start(
            lambda: self._attempt(size, level),
            UPPER,
            2 / (1 + level),
            wanted=lambda: self.search.is_open(size),
            afterwards=lambda: self.start(size + 1, level),
        )

    def _attempt(self, size: int, level: int) -> None:
        solver = self.search.solver()
        attempt = ClassSearch(self.owner.task, self.course, self.levels[level], size, solver)

        def lose_patience(_: float) -> None:
            if attempt.rounds > _PATIENCE * size and level == 0:
                self.start(size + 1, level)

        try:
            with effort.watched(lose_patience):
                machine = attempt.find()
        finally:
            solver.close()
        if machine:
            self.search.offer(machine, self.owner.verify)
            return
        self.search.scheduler.start(lambda: self._refine(size, level + 1), UPPER)

    def _refine(self, size: int, level: int) -> None:
        while self.refining:
            effort.spend(effort.SLICE)
        if level == len(self.levels) and self.search.is_open(size):
            self.refining = True
            self.levels += filter(None, [self.finer()])
            self.refining = False
        if level < len(self.levels) and self.search.is_open(size):
            self.start(size, level)
