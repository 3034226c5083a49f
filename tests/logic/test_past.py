"""Past operators are refused by name, and their letters stay free as names."""

import pytest
from support.reading import means, tlsf

import bounded
from bounded.formats.loading import Reading, load_formula
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show


@pytest.mark.parametrize("formula", ["Y a", "Z !a", "H (a)", "O X a", "Ya", "a S b", "(a T !b)"])
def test_past_operators_are_named(formula):
    message = f"'{next(char for char in formula if char in 'YZHOST')}' .* is a past operator"
    for read in (
        lambda: load_formula(f"G ({formula})", "a,b", "o", Reading()),
        lambda: tlsf(formula),
        lambda: tlsf("f", f"f = {formula};"),
        lambda: tlsf("f", f"f = true : {formula};"),
    ):
        with pytest.raises(bounded.InputError, match=message):
            read()


def test_past_letters_are_still_names():
    assert show(parse_formula("Y & H U O -> S | T | Z")) == "(Y & (H U O)) -> (S | T | Z)"
    definitions = "f(T) = T > 1 : Y T == 1 : S otherwise : H;"
    assert means(tlsf("f(2) && f(1) && f(0)", definitions, outputs="Y; S; H;"), "Y & S & H")
