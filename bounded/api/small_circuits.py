"""`--minimize circuit`: of the machines that a search has met, and simpler ones, takes that with the least circuit."""

import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import cast

from attrs import evolve

from bounded.api.objects import public
from bounded.certificates.checked_game import CheckedGame
from bounded.certificates.checked_regions import CheckedRegions
from bounded.circuits.optimisation import USUAL_EFFORT, circuit_size, core_of
from bounded.explain.grades import Grade, Grader
from bounded.games.solving import solve
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.runtime.limits import INTERRUPT, TIMEOUT, Limits, Stopped
from bounded.search.job import Job, Knowledge
from bounded.search.upper.ignoring import Ignoring
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant

_SEARCHING = 10.0  # seconds after which the search for fewer states ends, once it has a machine
_WINDING_UP = 0.5  # seconds
_NEVER = 1e7  # seconds
_IGNORING = 4_000_000  # effort, for each machine and each pass over it
_POLISHING = 4 * USUAL_EFFORT  # for the winner


def limits_of_search(limits: Limits) -> Limits:
    """The search for a machine keeps all its time. That for a smaller one leaves most of it."""
    now = time.monotonic()
    deadline = now + _NEVER if limits.deadline is None else limits.deadline
    return evolve(limits, deadline=deadline, reserve=max(deadline - now - _SEARCHING, (deadline - now) * 2 / 3))


def take_smallest_circuit(job: Job, known: Knowledge, met: Sequence[Machine], limits: Limits) -> dict[str, int] | None:
    """Puts its machine into `known`, and gives its size."""
    if known.stopped == INTERRUPT or not known.machine:
        return None
    limits = limits.shifted(-limits.reserve)
    contest = _Contest(job, known, limits.shifted(-_WINDING_UP).deadline)
    try:
        limits.run(partial(contest.hold, [known.machine, *met]))
    except Stopped as stop:
        known.stopped = stop.reason
    else:
        known.stopped = None if known.stopped == TIMEOUT and not limits.out_of_time() else known.stopped
    known.machine, known.grade, size = contest.best
    return size


class _Contest:
    def __init__(self, job: Job, known: Knowledge, deadline: float | None) -> None:
        assert known.machine
        self._spec, self._question, self._deadline = job.spec, job.question, deadline
        self._grader, self._first_grade = Grader(job.spec, job.question.player), known.grade
        self.best: tuple[Machine, Grade | None, dict[str, int] | None] = known.machine, known.grade, None

    def hold(self, machines: Sequence[Machine]) -> None:
        """The first is the search's own. The rest may have more states, but be more regular."""
        distinct = [cast(DiagramMachine, public(each.on(self._spec))) for each in dict.fromkeys(machines)]
        self.best = distinct[0], self._first_grade, circuit_size(distinct[0], self._share(0.2))
        self._meets_goal(distinct[0])  # any game is solved here, since no single pass could pay for that
        for machine in distinct[1:]:
            self._enter(machine)
        for first in (False, True):
            for machine in distinct:
                ignoring = Ignoring(machine, self._meets_goal)
                for step in (ignoring.in_all_states, ignoring.in_each_state):
                    before = ignoring.machine
                    self._in_time(partial(step, first), _IGNORING, self._share(0.3))
                    if (ignoring.machine.emit, ignoring.machine.update) != (before.emit, before.update):
                        self._enter(public(ignoring.machine.reachable_part()))
        winner, grade, _ = self.best
        core_of(cast(DiagramMachine, winner), self._share(0.8), _POLISHING)
        self.best = winner, grade, circuit_size(cast(DiagramMachine, winner))

    def _share(self, part: float) -> float | None:
        """A deadline for one step, which leaves time for the others."""
        now = time.monotonic()
        return None if self._deadline is None else now + (self._deadline - now) * part

    @staticmethod
    def _in_time(work: Callable[[], None], allowance: float, deadline: float | None) -> None:
        effort.start_afresh()
        effort.as_long_as(
            lambda _: deadline is None or time.monotonic() < deadline, lambda: effort.within(allowance, work)
        )

    def _enter(self, machine: DiagramMachine) -> None:
        if self._deadline is not None and time.monotonic() >= self._deadline:
            return
        size, smallest = circuit_size(machine, self._share(0.2)), self.best[2]
        assert smallest
        if sum(size.values()) < sum(smallest.values()) and self._meets_goal(machine):
            grade = self._grader.grade(machine)
            if self._first_grade is None or _is_as_good(grade, self._first_grade):
                self.best = machine, grade, size

    def _meets_goal(self, machine: DiagramMachine) -> bool:
        """A machine that enforces the top rank meets every goal after its own prefixes."""
        rank, top = self._question.fixed_rank, self._spec.objective.top
        enforced = self._first_grade.enforces[0] if self._first_grade else rank
        if rank is not None or (enforced == top and not self._question.overridable):
            return not enforced or all(self._grader.threshold(enforced).holds_from(machine))
        return self._judge(machine) is None

    @cached_property
    def _judge(self) -> Callable[[DiagramMachine], object]:
        """Gives a play on which a machine misses the goal, by the solved game."""
        spec, question = cast(Plant, self._spec), self._question
        if spec.is_surely_listable or question.goal.needs_summaries or question.player != SYSTEM:
            checked = CheckedGame(solve(spec, question.player, ranks=range(1, spec.objective.top + 1)))
            return partial(checked.failure, question=question)
        game = SymbolicGame(spec, question.player, Skeletons())
        for _ in game.solve():
            pass
        return CheckedRegions(game, question).failure


def _is_as_good(grade: Grade, first: Grade) -> bool:
    """In what the goal does not ask for, but the search prefers."""
    keeps_nominal = grade.nominal or not first.nominal
    spoils_no_more = first.spoils is None or (grade.spoils is not None and set(grade.spoils) <= set(first.spoils))
    return bool(keeps_nominal) and spoils_no_more
