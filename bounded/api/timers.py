"""When a search may end with a controller that keeps timers, and which of two results is then the better."""

from attrs import evolve

from bounded.formats.plant.timers import can_have_timers
from bounded.logic.formula import TRUE, subformulas
from bounded.search.job import Job, Knowledge
from bounded.specs.objective import SYSTEM


def allowing_timers(job: Job) -> Job:
    """A certificate and a limit on the states are about machines that have nothing but their states."""
    method, objective = job.method, job.spec.objective
    steps = sum(part.steps.last for part in subformulas(objective.formula, objective.hard or TRUE) if part.steps)
    is_wanted = 2 * steps >= method.tuning.states_without_timers and job.question.player == SYSTEM
    needs_states = method.certify or method.max_states or method.verdict_only or method.engine == "explicit"
    may_add = is_wanted and not (needs_states or job.question.goal.needs_summaries) and can_have_timers(job.spec)
    return evolve(job, method=evolve(method, may_add_timers=may_add))


def do_timers_help(plain: Knowledge, timed: Knowledge) -> bool:
    return bool(timed.machine and (not plain.machine or 2 * timed.machine.states <= plain.machine.states))
