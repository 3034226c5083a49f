"""Searches for the parts of a threshold that share no output."""

import pytest
from support.brute_force import answer, only

import bounded
from bounded.specs.question import ask

TWO_DELAYS = "inputs: a, b\noutputs: x, y\nformula: G (a <-> X x) & G (b <-> X y)\n"
SEARCHES = only("search_by_parts", effort_until_hard=0)


@pytest.mark.parametrize("semantics", ["mealy", "moore"])
def test_the_least_machines_of_the_parts_run_side_by_side(semantics):
    spec = bounded.loads(f"{TWO_DELAYS}semantics: {semantics}\n")
    found = answer(spec, ask(spec, "classical", at_least="1111"), tuning=SEARCHES)
    assert found.states == 4
    assert found.lower_bound == 1
