"""The lists of `--ins` and `--outs`."""

import pytest

import bounded
from bounded.base.errors import Place
from bounded.formats.loading import Reading, load_formula


@pytest.mark.parametrize(
    ("ins", "outs", "inputs"),
    [
        ("/req/", None, "req1 req22 xreq"),
        ("/^req/", None, "req1 req22"),
        (None, "/^ack/, Busy", "req1 req22 xreq"),
        ("/req2{1,2}$/,Busy", None, "Busy req22"),
        ("/req/", "xreq,/ack|B/", "req1 req22"),
        ("/^REQ/", None, "req1 req22"),
    ],
)
def test_patterns_in_the_lists(ins, outs, inputs):
    spec = load_formula("G (req1 & req22 -> ack1) & G (xreq <-> Busy)", ins, outs, Reading())
    assert (sorted(spec.inputs), len(spec.inputs + spec.outputs)) == (inputs.split(), 5)


@pytest.mark.parametrize(
    ("ins", "outs", "message"),
    [
        ("/r/", "/1/", "list.ltl:7:4: 'r1' matches both"),
        ("/r/", "/h/", "list.ltl:7:10: 'g1' is neither"),
        ("a, /(/", None, "<--ins>:1:4: cannot read the regular expression"),
        (None, None, "list.ltl:7:4: is 'r1' an input or an output"),
    ],
)
def test_bad_lists(ins, outs, message):
    with pytest.raises(bounded.InputError, match=message):
        load_formula("G (r1 -> g1)", ins, outs, Reading(), Place("list.ltl", 7))
