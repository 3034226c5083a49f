"""Smaller machines for plants, one state at a time."""

import pytest
from support.brute_force import answer, only

import bounded
from bounded.specs.question import ask


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_dropping_a_state_may_move_an_output(prefixes):
    text = "formula: (G F a & G F b & G F c & G F d) <-> G F o\ninputs: a, b, c, d\noutputs: o\nlogic: ltl\n"
    spec = bounded.loads(text)
    asked = ask(spec, "adaptive", prefixes)
    first, shrunk = (
        answer(spec, asked, tuning=only("explicit", "parts", *more)).states for more in ((), ("dropping",))
    )
    assert shrunk == 4 < first
