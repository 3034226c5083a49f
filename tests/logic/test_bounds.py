"""The operators that count steps."""

import pytest
from support import assert_refused, cli, synthesize
from support.reading import fault, means

import bounded
from bounded.logic.bounds import unfolded
from bounded.logic.parser import parse_formula


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("X[3]a", "X X X a"),
        ("X [ 2 ] !a & b", "X X !a & b"),
        ("X[0](a U b)", "a U b"),
        ("X[!]a | X[2!] b", "X a | X X b"),
        ("F[1:2]a", "X a | X X a"),
        ("F[1..2]a U G[0, 1] b", "(X a | X X a) U (b & X b)"),
        ("GF[0:1]G[1:1]a", "G (X a | X X a)"),
        ("XX[1]Fa", "X X F a"),
        ("F[2:] a & G[1..$] b", "X X F a & X G b"),
        ("X[3] & G[0] U F[1,2] -> X[0].on", '"X[3]" & "G[0]" U "F[1,2]" -> "X[0].on"'),
        ("X[] a", "X G a"),
    ],
)
def test_counting_steps(written, meant):
    assert unfolded(parse_formula(written)) is parse_formula(meant)


def test_bits_keep_their_names():
    spec = bounded.loads("inputs: X[3], X[1]a\noutputs: G[0]\nformula: GX[3] & X[1]a & X[3] X[3] & G[0]\nlogic = ltl")
    assert (means(spec, 'G "X[3]" & "X[1]a" & X X X "X[3]" & "G[0]"'), spec.objective.logic) == (True, "ltl")


def test_counting_steps_over_several_lines():
    spec = bounded.loads("formula: G (a ->\n F[0:1] b)\n & G[1 : 1]\n X[1]\n a ==> b\ninputs: a")
    assert means(spec, "G (a -> b | X b) & X X a -> b")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("X[99999999999] a", "between 0 and 100,000"),
        ("F[0:1000] a & " * 1001 + "a", "more than 1,000,000 parts"),
        ("a & F[2:1] a", "1:5: the range of 'F[2:1]' is empty"),
        ("F[2] a", "X[n], F[a:b] and G[a:b]"),
        ("X[1:2] a", "X[n], F[a:b] and G[a:b]"),
        ("X[n] a", "X[n], F[a:b] and G[a:b]"),
        ("F[0:2]", "ends too early"),
    ],
    ids=lambda value: value[:16],
)
def test_bad_steps(formula, message):
    assert_refused(cli("eval", formula), message)


@pytest.mark.parametrize(("name", "states"), [("glued_delay.rltl", None), ("deadline.rltl", 3)])
def test_least_sizes_of_deadlines(name, states):
    result = synthesize(fault(name))
    assert (result.status, result.states) == ("minimal" if states else "none", states)
