"""Checks any automaton of an extended game against what its key says that it means."""

from bounded.automata.automaton import Automaton
from bounded.specs.spec import Spec
from bounded.specs.watched import HOLDING, RECOVERING
from bounded.verify.symbolic.faults import check_fault_automaton
from bounded.verify.symbolic.translation import check_automaton, judges_rightly
from bounded.verify.witness import require


def check_meaning(spec: Spec, player: str, key: int, automaton: Automaton) -> None:
    if key > 0:
        check_automaton(spec, player, key, automaton)
    elif key in (HOLDING, RECOVERING):
        formula = spec.objective.assumptions_hold if key == HOLDING else spec.objective.assumptions_recover
        require(judges_rightly(automaton, formula, spec.alphabet), "an automaton of the assumptions is wrong")
    else:
        check_fault_automaton(spec, automaton, key)
