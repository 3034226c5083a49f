"""The search that first solves the game: it answers every question, and it can be certified."""

from functools import cached_property

import numpy as np

from bounded.base.errors import InternalError
from bounded.certificates.evidence import evidence_of, witness_of
from bounded.explain.dilemma import dilemma_of
from bounded.games.explicit.defeat import trap_of
from bounded.games.explicit.goal_games import Task, build_task
from bounded.games.explicit.solution import Solution
from bounded.games.letter_graph import ways_of_automaton, ways_of_task
from bounded.machines.machine import GameMachine, Machine
from bounded.machines.merging import quickly_merged
from bounded.runtime.scheduler import LOWER, UPPER
from bounded.search.exact import Refuted, Relaxation, decide
from bounded.search.job import Knowledge
from bounded.search.lower.probing import Prober
from bounded.search.lower.restricted import RestrictedGame
from bounded.search.sizes import Search
from bounded.search.tuning import TEXTBOOK
from bounded.search.upper.class_schedule import ClassSchedule
from bounded.search.views.arena import ArenaView
from bounded.search.views.plant import SignalView
from bounded.search.views.textbook import textbook_view, universal_automaton
from bounded.specs.arena import Game
from bounded.specs.objective import BROKEN, SYSTEM
from bounded.verify.explicit.closed_loop import Trial
from bounded.verify.explicit.defeat import check_trap
from bounded.verify.explicit.facts import Facts
from solver_backends.protocol import Solver
from solver_backends.recording import RecordingSolver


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
            search.scheduler.start(
                lambda: search.offer_explicit(solution.machine(self.question), self.verify), UPPER, 4
            )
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
        machine = quickly_merged(raw)
        trial = Trial.on(board, machine, roots=board.roots[self.solution.initial_values < rank])
        if trial.losing_play(trial.roots, board.colours[rank][trial.runs.node] + 1, ""):
            raise InternalError("the verifier rejects a counter-strategy")
        return self._used_part(machine, trial).tidied() if isinstance(machine, GameMachine) else machine

    def verify(self, machine: Machine) -> Machine:
        """The run also shows which entries of a table are ever used, and the others may let states merge."""
        trial = Trial.on(self.facts.board, machine, self.question.overridable)
        if failure := trial.failure(self.facts, self.question):
            raise InternalError(f"the verifier rejects a machine: {failure.reason}")
        if not isinstance(machine, GameMachine):
            return machine
        used = self._used_part(machine, trial)
        merged = quickly_merged(used) if used.states > self.search.known.lower else used
        return self.verify(merged) if merged.states < used.states else used.tidied()

    def _used_part(self, machine: GameMachine, trial: Trial) -> GameMachine:
        return machine.restricted_to(trial.runs.state, self.facts.board.place[trial.runs.node])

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
            search.climb(
                textbook_view(self.solution, self.question), TEXTBOOK, self.verify, self._refuted, search.solver
            )
            return
        if search.uses("exact"):
            search.climb(self._view(), tuning, self.verify, self._refuted, self._recording_solver)
        if isinstance(spec, Game):
            if search.uses("probing"):
                search.scheduler.start(self._probe, LOWER)
            if search.uses("classes"):
                search.scheduler.start(
                    lambda: ClassSchedule(search, self.solution, self.task, self.verify).begin(), UPPER, 4
                )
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
        for bound in Prober(RestrictedGame(self.task)).bounds(lambda: self.search.known.lower):
            self._refuted(bound.refuted, Refuted(bound.evidence))
