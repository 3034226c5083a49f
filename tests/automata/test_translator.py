import pytest
from support import generators, public
from support.oracles import automaton_hoa, inequivalent

from bounded.automata.alphabet import Alphabet
from bounded.automata.buchi import co_buchi
from bounded.automata.translator import translate
from bounded.bdd import operations as bdd
from bounded.logic.formula import atoms, make
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.logic.thresholds import thresholds


def translated(formula):
    names = atoms(formula)
    automaton = translate(formula, Alphabet.of_signals(names))
    for row in automaton.rows:
        guards = dict(enumerate(edge.guard for edge in row))
        assert all(len(holding) == 1 for _, holding in bdd.partition(guards, guards[0] | ~guards[0]))
    return show(formula), automaton_hoa(automaton, names)


@pytest.mark.parametrize("seed", range(3))
def test_parity_automata_agree_with_spot(seed):
    rng = generators.seeded(seed)
    assert not inequivalent(
        [translated(parse_formula(generators.formula(rng, rng.choice([3, 4])))) for _ in range(120)]
    )


def test_buchi_automata_agree_with_spot():
    rng, pairs = generators.seeded(0), []
    for _ in range(120):
        formula = parse_formula(generators.formula(rng, 3))
        automaton = co_buchi(formula, Alphabet.of_signals("pqr"))
        pairs.append((show(make("!", formula)), automaton_hoa(automaton, "pqr", rejecting=True)))
    assert not inequivalent(pairs)


def test_thresholds_of_real_formulas_agree_with_spot():
    formulas = [parse_formula(line) for line in public("formulas.txt").read_text().splitlines()]
    assert len(formulas) == 142
    assert not inequivalent([translated(threshold) for formula in formulas for threshold in thresholds(formula)])


def test_many_recurrences_need_one_counter():
    formula = parse_formula(" & ".join(f"G F a{i}" for i in range(12)))
    assert len(translate(formula, Alphabet.of_signals(atoms(formula)))) == 12
