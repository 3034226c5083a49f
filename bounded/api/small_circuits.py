"""What follows the search where a circuit is wanted: of many machines, that with the least circuit is taken."""

import math
import time
from collections.abc import Callable, Sequence
from functools import cache, partial

from attrs import evolve

from bounded.circuits.contest import Contest, Terms
from bounded.explain.grades import Grade, Grader
from bounded.logic.formula import atoms, make
from bounded.machines.circuit import CircuitMachine, circuit_of, side_by_side
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.runtime.limits import INTERRUPT, TIMEOUT, Limits, Stopped
from bounded.search.job import Job, Knowledge, Method
from bounded.search.running import run_job
from bounded.search.techniques.circuit import may_be_unlisted, sufficient_rank
from bounded.search.techniques.parts import independent_parts
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import LTL, SYSTEM, Objective
from bounded.specs.question import CLASSICAL, Question
from bounded.verify.model_checker import ModelChecker

_SEARCHING_A_PART, _MOST_PARTS = 300_000, 16  # effort for each
_WINDING_UP = 0.3  # seconds
_SHARE_FOR_CIRCUIT, _SHARE_AFTER_STATES = 0.4, 0.15  # of the time, by what is minimised


def limits_of_search(limits: Limits, method: Method) -> Limits:
    """The search for a machine keeps all its time. That for a smaller one leaves some of it."""
    if limits.deadline is None:
        return limits
    left = limits.deadline - time.monotonic()
    if method.minimize == "circuit":
        return evolve(limits, reserve=left * _SHARE_FOR_CIRCUIT)
    return evolve(limits, reserve=limits.reserve + min(left * _SHARE_AFTER_STATES, limits.reserve * 2))


def take_smallest_circuit(job: Job, known: Knowledge, met: Sequence[Machine], limits: Limits) -> dict[str, int] | None:
    """Puts its machine into `known`, and gives its size."""
    if not known.has_result:
        return None
    limits = limits.shifted(-limits.reserve / 2)
    entrants = Entrants(job, known, limits.shifted(-_WINDING_UP).deadline)
    try:
        if known.stopped != INTERRUPT:
            limits.run(partial(entrants.compete, met))
    except Stopped as stop:
        if stop.reason == INTERRUPT or job.method.minimize == "circuit":
            known.stopped = stop.reason
    else:
        if job.method.minimize == "circuit" and known.stopped == TIMEOUT and not limits.out_of_time():
            known.stopped = None
    known.machine, netlist, admitted_as = entrants.contest.best
    known.grade = entrants.grades.get(admitted_as)
    return netlist.counts if netlist else None


class Entrants:
    """What a search brings to the contest. An entrant must be as good as its own machine in what it prefers."""

    def __init__(self, job: Job, known: Knowledge, deadline: float | None, is_part: bool = False) -> None:
        assert isinstance(job.spec, BooleanPlant)
        self._job, self._spec, method = job, job.spec, job.method
        self._rank = sufficient_rank(job.spec, job.question, known.values)
        self._circuit = known.circuit and known.circuit[0].on(job.spec)
        first, grade = (
            (known.machine.on(job.spec), known.grade)
            if known.machine
            else (self._circuit, known.circuit and known.circuit[1])
        )
        assert isinstance(first, DiagramMachine | CircuitMachine)
        self.grades: dict[Machine | None, Grade | None] = {None: grade}
        self._grader = cache(Grader)
        is_main_goal = method.minimize == "circuit"
        self._has_parts = is_main_goal and not is_part and not job.spec.objective.automaton
        terms = Terms(
            job.question, self._rank, is_main_goal, method.max_states or math.inf, may_be_unlisted(job), is_part
        )
        self.contest = Contest(first, terms, self._admits, deadline)

    def compete(self, met: Sequence[Machine] = ()) -> None:
        earlier = [machine.on(self._spec) for machine in met if isinstance(machine, DiagramMachine)]
        self.contest.hold(earlier, self._circuit, self._by_parts if self._has_parts else None)

    def _admits(self, machine: Machine, checker: ModelChecker) -> bool:
        if not self._job.method.explain:
            return True
        ranks = checker.enforced_ranks(machine, self._rank) if self._rank else None
        first = self.grades[None]
        goal, conduct = (first.goal, first.conduct) if first else (None, None)
        self.grades[machine] = grade = self._grader(checker).grade(machine, ranks, goal=goal, conduct=conduct)
        if not first:
            return True
        spoils_no_more = first.spoils is None or (grade.spoils is not None and set(grade.spoils) <= set(first.spoils))
        return bool(grade.nominal or not first.nominal) and spoils_no_more

    def _by_parts(self, share: Callable[[float], float | None]) -> CircuitMachine | None:
        """Conjuncts that share no output each get a search and a contest of their own."""
        assert self._rank
        spec, player, circuits = self._spec, self._job.question.player, []
        written = spec.signals_of(player)
        parts = independent_parts(spec.objective.threshold(self._rank, player), set(written))
        if not 1 < len(parts) <= _MOST_PARTS:
            return None
        for left, part in zip(range(len(parts), 0, -1), parts):
            own = tuple(name for name in written if name in atoms(part))
            objective = Objective(part if player == SYSTEM else make("!", part), None, LTL)
            narrow = spec.changed(objective=objective, **{"outputs" if player == SYSTEM else "inputs": own})
            method = evolve(self._job.method, certify=False, explain=False, max_states=None)
            job, known = Job(narrow, Question(CLASSICAL, "own", player, 1), method), Knowledge()
            effort.within(_SEARCHING_A_PART, partial(run_job, job, known, lambda _: None))
            if not known.has_result:
                return None
            entrants = Entrants(job, known, share(0.5 / left), is_part=True)
            entrants.compete()
            if not (netlist := entrants.contest.best.netlist):
                return None
            circuits.append(circuit_of(narrow, player, netlist))
        return side_by_side(spec, circuits)
