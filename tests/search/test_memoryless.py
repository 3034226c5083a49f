"""The guess of a machine without memory."""

import itertools

import pytest
from support import generators
from support.brute_force import answer, only

import bounded
from bounded.logic.nnf import Normaliser
from bounded.logic.parser import parse_formula
from bounded.logic.words import Word, holds_on
from bounded.search.techniques.memoryless import on_constant_words
from bounded.search.tuning import Tuning
from bounded.specs.question import ask


def test_a_constant_word_satisfies_a_formula_if_its_letter_satisfies_the_collapsed_one():
    def check(rng):
        formula = parse_formula(generators.formula(rng, 4))
        collapsed = on_constant_words(Normaliser()(formula))
        assert not collapsed.temporal
        for chosen in itertools.product([False, True], repeat=3):
            word = Word((), (frozenset(itertools.compress("pqr", chosen)),))
            assert holds_on(formula, word) == holds_on(collapsed, word)

    generators.for_random_cases(check, "constant words", 100)


def _states(formula, semantics="mealy", player="system", tuning=None):
    spec = bounded.loads(f"logic: ltl\nsemantics: {semantics}\ninputs: r, s\noutputs: g, h\nformula: {formula}\n")
    return answer(spec, ask(spec, player=player), tuning=tuning or only("memoryless")).states


@pytest.mark.parametrize(
    ("formula", "semantics", "player"),
    [
        ("G (r -> F g) & G !(g & h)", "mealy", "system"),
        ("G (g <-> r & s) & G (h <-> !g)", "mealy", "system"),
        ("G (r -> F[0:3] g)", "moore", "system"),
        ("G (g <-> r)", "moore", "environment"),
        ("G F r", "mealy", "environment"),
    ],
)
def test_the_guess_alone_finds_one_state(formula, semantics, player):
    assert _states(formula, semantics, player) == 1


@pytest.mark.parametrize(
    ("formula", "semantics", "least"), [("G (r <-> X g)", "mealy", 2), ("G (r <-> g)", "moore", None)]
)
def test_a_wrong_guess_is_not_taken(formula, semantics, least):
    assert _states(formula, semantics) is None
    assert _states(formula, semantics, tuning=Tuning()) == least
