"""A search that may end with a controller that keeps timers, in place of a state for each step that it counts."""

import time
from collections.abc import Callable

from attrs import evolve

from bounded.base.errors import InputError
from bounded.formats.plant.timers import can_have_timers, with_timers
from bounded.logic.formula import TRUE
from bounded.logic.timers import SHORTEST
from bounded.runtime.limits import INTERRUPT, Limits, Stopped
from bounded.search.job import Job, Knowledge
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant

_EFFORT_PER_SECOND = 500_000  # of a time limit, after which the timers get the rest


def require_no_counters(job: Job) -> None:
    """For the explicit engine."""
    from bounded.product.counters import counts_lapses
    from bounded.specs.watched import has_own_game

    spec = job.spec
    has_lapses = isinstance(spec, BooleanPlant) and has_own_game(spec, job.question.goal) and counts_lapses(spec)
    if has_lapses or spec.objective.needs_counters:
        raise InputError("the explicit engine has no counters, which the operators that count steps need here")


def with_timers_of_start(job: Job) -> Job:
    """A machine to start from brings its timers along."""
    if not (job.start and job.start.spec.timers):
        return job
    if job.method.certify:
        raise InputError("a certificate is about machines without timers, so it cannot start from this one")
    return evolve(job, spec=job.start.spec)


def allowing_timers(job: Job, limits: Limits) -> Job:
    """A certificate and a limit on the states are about machines that have nothing but their states."""
    spec, method, objective, tuning = job.spec, job.method, job.spec.objective, job.method.tuning
    is_wanted = (
        max(objective.formula.longest, (objective.hard or TRUE).longest) >= SHORTEST - 1
        and job.question.player == SYSTEM
    )
    needs_states = method.certify or method.max_states or method.verdict_only or job.question.goal.needs_summaries
    can_add = can_have_timers(spec) if isinstance(spec, Plant) else not method.for_circuit
    if needs_states or not (is_wanted and can_add):
        return job
    if limits.deadline is not None:
        most = _EFFORT_PER_SECOND * round(limits.deadline - time.monotonic())
        tuning = evolve(tuning, effort_until_timers=min(tuning.effort_until_timers, most))
    return evolve(job, method=evolve(method, may_add_timers=True, tuning=tuning))


def search_with_timers(
    job: Job, known: Knowledge, limits: Limits, search: Callable[[Job, Knowledge], None]
) -> tuple[Job, Knowledge]:
    """If a plant's machines turn out to need many states, the job is that for the plant with timers."""
    search(first := allowing_timers(job, limits), known)
    if not (known.timers and isinstance(job.spec, Plant)) or known.stopped:
        return job, known
    plant, timers, found = job.spec, known.timers, Knowledge(exists=True, values=known.values, margins=known.margins)
    try:
        spec = limits.run(lambda: with_timers(plant, timers))
    except Stopped as stop:
        return job, evolve(known, stopped=stop.reason)
    except InputError:  # the file has a name that hides one in their texts
        pass
    else:
        # A state less is not worth the arbitrary moves that the exact search would take for it.
        tuning = evolve(first.method.tuning, without=job.method.tuning.without | {"windows"}, effort_until_rules=0)
        timed = evolve(job, spec=spec, method=evolve(job.method, tuning=tuning), start=None, hints=())
        search(timed, found)
        if found.machine and (not known.machine or found.machine.states < known.machine.states):
            return timed, evolve(found, start_refused=known.start_refused)
    if found.stopped != INTERRUPT:
        search(job, known)
    return job, evolve(known, stopped=known.stopped or found.stopped)
