"""What follows the search where a circuit is wanted: of many machines, that with the least circuit is taken."""

import time
from collections.abc import Sequence
from functools import partial

from attrs import evolve

from bounded.api.circuit_contest import Contest
from bounded.machines.machine import Machine
from bounded.runtime.limits import INTERRUPT, TIMEOUT, Limits, Stopped
from bounded.search.job import Job, Knowledge, Method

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
    contest = Contest(job, known, limits.shifted(-_WINDING_UP).deadline)
    try:
        if known.stopped != INTERRUPT:
            limits.run(partial(contest.hold, met))
    except Stopped as stop:
        if stop.reason == INTERRUPT or job.method.minimize == "circuit":
            known.stopped = stop.reason
    else:
        if job.method.minimize == "circuit" and known.stopped == TIMEOUT and not limits.out_of_time():
            known.stopped = None
    known.machine, known.grade, netlist = contest.best
    return netlist.counts if netlist else None
