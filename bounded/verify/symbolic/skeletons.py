"""Checks the automaton of a skeleton, on which a product's verdicts rest."""

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton
from bounded.logic.formula import Formula
from bounded.verify.symbolic.translation import judges_rightly
from bounded.verify.witness import require


def check_skeleton(shape: Formula, automaton: Automaton, alphabet: Alphabet) -> None:
    """Establishes that each word has exactly one run, and that this run gives it the right verdict."""
    for row in automaton.rows:
        covered = alphabet.manager.false
        for guard, _, _ in row:
            require(not (guard & covered).satisfiable(), "the automaton of a part is not deterministic")
            covered |= guard
        require(covered.valid(), "the automaton of a part is not complete")
    require(judges_rightly(automaton, shape, alphabet), "the automaton of a part is wrong")
