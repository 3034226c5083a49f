"""Searches for the parts of a threshold that share no output."""

import pytest
from support import public
from support.brute_force import answer, only

import bounded
from bounded.runtime import effort
from bounded.runtime.scheduler import LOWER
from bounded.search.job import Job, Knowledge, Method
from bounded.search.running import run_job
from bounded.specs.question import ask

TWO_DELAYS = "inputs: a, b\noutputs: x, y\nformula: G (a <-> X x) & G (b <-> X y)\n"
SEARCHES = only("search_by_parts", effort_until_hard=0)


@pytest.mark.parametrize("semantics", ["mealy", "moore"])
def test_the_least_machines_of_the_parts_run_side_by_side(semantics):
    spec = bounded.loads(f"{TWO_DELAYS}semantics: {semantics}\n")
    found = answer(spec, ask(spec, "classical", at_least="1111"), tuning=SEARCHES)
    assert found.states == 4
    assert found.lower_bound == 1


def test_one_of_two_workers_does_the_searches_while_it_has_other_work():
    spec, known = bounded.load(public("tlsf/generalized_buffer.tlsf")), Knowledge()
    job = Job(spec, ask(spec, None), Method())
    effort.within(2_000_000, lambda: run_job(job, known, lambda _: None, lambda: LOWER))
    assert known.machine.states == 6
