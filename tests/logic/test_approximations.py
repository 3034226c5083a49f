"""Simpler formulas that imply a given one, or follow from it."""

import pytest

from bounded.logic.approximations import prompt, shallow, with_fewer_signals
from bounded.logic.formula import FALSE, TRUE, make
from bounded.logic.nnf import Normaliser
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show


def normal(text):
    return Normaliser()(parse_formula(text))


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        (lambda: prompt(normal("F a | G (b -> F c)"), 1), "F a | G (!b | c | X c)"),
        (lambda: prompt(normal("G (a U b)"), 1), "G (b | (a & X b))"),
        (lambda: prompt(normal("G (a M b)"), 1), "G ((a & b) | (b & X (a & b)))"),
        (lambda: shallow(normal("G (a | F (b & G c))"), 2), "G (a | F b)"),
    ],
)
def test_approximations(made, expected):
    assert show(made()) == show(normal(expected))


def test_signals_of_one_polarity_and_equal_outputs_are_fixed():
    formula, fixed = with_fewer_signals(normal("G (r -> F g) & G (x <-> !y) & G (x <-> X i) & G F y"), "gxy")
    assert (fixed["r"], fixed["g"], fixed["x"]) == (TRUE, TRUE, make("!", parse_formula("y")))
    assert show(formula) == show(normal("G (!y <-> X i) & G F y"))
    assert with_fewer_signals(normal("G (i <-> y)"), "y").fixed == {}
    assert with_fewer_signals(normal("G F i"), "y").formula is FALSE
