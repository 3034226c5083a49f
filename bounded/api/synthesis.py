"""Synthesis: from a question and its limits to a result."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable
from typing import Any

from attrs import evolve, frozen

from bounded.api import timers
from bounded.api.options import connect, limits_of, method_of, require_spec
from bounded.api.results import Result, result_of
from bounded.base.errors import InputError, require_type
from bounded.base.files import AnyPath
from bounded.base.limits import deep_recursion
from bounded.games.solving import EXPLICIT, SYMBOLIC, require_engine_for
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.runtime.interrupts import noted
from bounded.runtime.limits import INTERRUPT, Limits, Stopped
from bounded.runtime.portfolio import supervise
from bounded.search.job import Job, Knowledge
from bounded.search.supervised import Supervised
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.question import Question, ask
from bounded.specs.spec import Spec
from solver_backends import DEFAULT

_MOST_FOR_TOTAL, _GRACE = 10.0, 1.0  # seconds that the search leaves for it, and that it may take beyond the limit
_TOTAL_OVER_FINDING = 0.5  # of the time that a machine took; making it safe takes about a fifth


@frozen
class Progress:
    phase: str
    exists: bool | None  # whether any strategy does, once that is known
    lower_bound: int
    states: int | None  # of the best machine so far


Watcher = Callable[[Progress], None]


@deep_recursion()
def synthesize(
    spec: Spec,
    *,
    goal: str | None = None,
    at_least: str | None = None,
    prefixes: str | None = None,
    player: str = "system",
    engine: str = "sat",
    solver: str = DEFAULT,
    max_states: int | None = None,
    timeout: float | None = None,
    encoding: str = "tuned",
    translator: str = "builtin",
    jobs: int | None = None,
    scheduler: str | None = None,
    max_memory: int | str | None = None,
    allow_broken: bool = False,
    realizability: bool = False,
    certificate: bool | AnyPath = False,
    progress: Callable[[Progress], None] | None = None,
    start_from: Machine | dict[str, Any] | AnyPath | None = None,
    minimize: str = "states",
    verify: bool = False,
) -> Result:
    """Find a least machine. The keywords are the options of `bounded synth`.

    `certificate` may be True, or a path to write it to. `progress` is called whenever there is news.
    After Ctrl-C the best result so far is returned, with `stopped == "interrupt"`."""
    started = time.monotonic()
    require_spec(spec)
    require_type("certificate", certificate, bool | str | os.PathLike | None, "True, False or a path")
    require_type("scheduler", scheduler, str | None, "an address")
    if progress is not None:
        require_type("progress", progress, Callable, "a function")
    flags = {"allow_broken": allow_broken, "verdict_only": realizability, "certify": bool(certificate)}
    flags["must_check"] = verify
    with noted() as ctrl_c:
        question = ask(spec, goal, prefixes, player, at_least)
        method = method_of(engine, solver, encoding, translator, max_states, **flags, minimize=minimize)
        job = Job(spec, question, method, start=starting_machine(spec, question, start_from))
        result = run(job, limits_of(timeout, max_memory, jobs, started), started, progress, scheduler)
        if result.certificate and not isinstance(certificate, bool):
            result.save_certificate(certificate)
    return evolve(result, stopped=INTERRUPT) if ctrl_c.happened else result


def starting_machine(
    spec: Spec, question: Question, given: Machine | dict[str, Any] | AnyPath | None
) -> Machine | None:
    if given is None:
        return None
    from bounded.api.subjects import machine_from

    machine = machine_from(spec, given, question.player)
    if machine.player != question.player:
        raise InputError(f"the machine to start from is one of the {machine.player}, not of the {question.player}")
    return machine


def require_fitting_engine(job: Job) -> None:
    require_engine_for(job.spec, job.method.engine)
    if job.method.engine == EXPLICIT:
        timers.require_no_counters(job)
    if job.method.engine == SYMBOLIC and job.question.player != SYSTEM and isinstance(job.spec, Plant):
        raise InputError("on a plant, the symbolic engine makes machines for the system only")


def run(
    job: Job,
    limits: Limits,
    started: float,
    progress: Callable[[Progress], None] | None = None,
    scheduler: str | None = None,
) -> Result:
    require_fitting_engine(job)
    known, job = Knowledge(), timers.with_timers_of_start(job)
    breaks_ties = job.method.writes_circuit and not isinstance(job.spec, Plant)
    if (job.method.minimize == "circuit" or breaks_ties) and not job.method.verdict_only:
        return _run_for_circuit(job, known, limits, started, progress, scheduler)
    job, known = _search_with_timers(job, known, _leaving_time(job, limits), progress, scheduler)
    if known.needs_circuit and not known.stopped:
        job = evolve(job, method=evolve(job.method, minimize="circuit"))
        return _run_for_circuit(job, evolve(known, is_enough=None), limits, started, progress, scheduler)
    _make_total(job, known, limits)
    _find_rules(job, known, limits)
    return result_of(job, known, time.monotonic() - started)


def _search_with_timers(
    job: Job, known: Knowledge, limits: Limits, progress: Watcher | None, scheduler: str | None
) -> tuple[Job, Knowledge]:
    def search(job: Job, known: Knowledge) -> None:
        _search(job, known, limits, progress, scheduler)

    return timers.search_with_timers(job, known, limits, search)


def _leaving_time(job: Job, limits: Limits) -> Limits:
    """A plant's machine has yet to be made total, and a machine that was hard to find is a large one."""
    if limits.deadline is None or not isinstance(job.spec, Plant):
        return limits
    least = min((limits.deadline - time.monotonic()) / 10, _MOST_FOR_TOTAL)
    return evolve(limits, reserve=limits.reserve + least, reserve_share=_TOTAL_OVER_FINDING)


def _make_total(job: Job, known: Knowledge, limits: Limits) -> None:
    """A machine that is unsafe off its model is no result. So it is made safe first, and only if a limit ends even
    that is it given up."""
    machine, plant = known.machine, job.spec
    if not isinstance(machine, DiagramMachine) or not isinstance(plant, Plant) or job.method.bare_verdict:
        return
    if machine.coverage and machine.stored_rules:  # the search for few conditions has done it
        known.machine = machine.on_copy(plant)
        return
    from bounded.off_model.allowance import Allowance
    from bounded.off_model.total import TABLE, total

    before_exports = limits.shifted(-limits.reserve).deadline
    allowance = Allowance(deadline=time.monotonic() + _GRACE if known.stopped == INTERRUPT else before_exports)
    safe: list[DiagramMachine] = []
    try:
        known.machine = limits.shifted(_GRACE).run(lambda: total(machine.on(plant), TABLE, allowance, safe.append))
    except Stopped as stop:
        known.machine, known.stopped = safe[0] if safe else None, stop.reason


def _find_rules(job: Job, known: Knowledge, limits: Limits) -> None:
    """For a plant's machine that did not get them when it was made total."""
    machine = known.machine
    if isinstance(machine, DiagramMachine) and isinstance(job.spec, Plant) and not job.method.bare_verdict:
        from bounded.rules.finding import with_rules

        if not (machine.coverage and machine.stored_rules):
            with contextlib.suppress(Stopped):
                known.machine = limits.shifted(_GRACE).run(lambda: with_rules(machine.finished(), limits.deadline))


def _run_for_circuit(
    job: Job, known: Knowledge, limits: Limits, started: float, progress: Watcher | None, scheduler: str | None
) -> Result:
    from bounded.api.small_circuits import limits_of_search, take_smallest_circuit

    if not isinstance(job.spec, BooleanPlant):
        raise InputError("a game has no circuits to minimise; that is for plants and specifications over signals")
    first: list[Machine] = []

    def watch(news: Progress) -> None:
        if known.machine and not first:
            first.append(known.machine)
        if progress:
            progress(news)

    job, known = _search_with_timers(job, known, limits_of_search(limits, job.method), watch, scheduler)
    earlier = [machine for machine in first if machine is not known.machine and not job.spec.timers]
    _make_total(job, known, limits)
    size = take_smallest_circuit(job, known, earlier, limits)
    _find_rules(job, known, limits)
    result = result_of(job, known, time.monotonic() - started)
    return evolve(result, circuit=size) if result.machine else result


def _search(job: Job, known: Knowledge, limits: Limits, progress: Watcher | None, scheduler: str | None) -> None:
    limited = job.spec.within(limits.memory)
    supervised = Supervised(evolve(job, spec=limited, start=job.start and job.start.on(limited)))

    def relay() -> None:
        if progress:
            states = known.machine.states if known.machine else None
            progress(Progress(known.phase or "starting", known.verdict, known.lower, states))

    if scheduler is None:
        supervise(supervised, known, limits, relay)
    else:
        with connect(scheduler, limits.deadline) as cluster:
            supervise(supervised, known, evolve(limits, jobs=limits.jobs or cluster.slots), relay, cluster.launch)
