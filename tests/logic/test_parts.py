"""Identities that make the parts of a formula smaller."""

import pytest
from support import generators

from bounded.logic.nnf import Normaliser
from bounded.logic.parser import parse_formula
from bounded.logic.parts import Splitter
from bounded.logic.words import holds_on


def split(text):
    return Splitter().split(Normaliser()(parse_formula(text)))


@pytest.mark.parametrize(
    ("text", "shorter"),
    [("G (p -> F (!p | q))", "G F (!p | q)"), ("F (r & p & G (p & q))", "F (r & G (p & q))"), ("p | F p", "F p")],
)
def test_what_a_neighbour_says_of_the_present_step_is_left_out(text, shorter):
    assert split(text) is split(shorter)


@pytest.mark.parametrize("text", ["p | F (p & q)", "p & F (p & q)", "p | G (p | q)", "p & G (p | q)", "p | X F p"])
def test_no_other_member_is_left_out(text):
    rng = generators.seeded("absorbing")
    for word in (generators.word(rng) for _ in range(100)):
        assert holds_on(split(text), word) == holds_on(parse_formula(text), word)
