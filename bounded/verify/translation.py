"""Checks an automaton against its threshold: two emptiness tests with the plain tableau."""

import numpy as np

from bounded.automata.automaton import Automaton
from bounded.automata.tableau import Tableau
from bounded.base import bdd
from bounded.base.effort import spend
from bounded.base.kernels import ints
from bounded.base.numbering import Numbering
from bounded.logic.formula import make
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec
from bounded.verify.graphs import Edges
from bounded.verify.witness import require

_FEW_PAIRS = 300  # up to here, exploring is cheaper than looking for clashes


def check_automaton(spec: Spec, player: str, rank: int, automaton: Automaton) -> None:
    """Every run must give its word the threshold's verdict."""
    flaw = f"the automaton of threshold {rank} is wrong"
    if given := spec.objective.automaton:
        require(automaton.rows == (given if player == SYSTEM else given.complement()).rows, flaw)
        return
    threshold = spec.objective.threshold(rank, player)
    for formula, wrong_parity in ((threshold, 1), (make("!", threshold), 0)):
        tableau = Tableau(formula, spec.alphabet)
        pairs = Numbering([(0, tableau.start)])
        promises: Numbering[int] = Numbering()
        rows = []
        for source, (state, obligations) in enumerate(pairs):
            for (later, promised), letters in tableau.options(obligations).items():
                if len(pairs) > _FEW_PAIRS and tableau.has_clash(later):
                    continue
                spend(len(automaton.rows[state]))
                for guard, colour, target in automaton.rows[state]:
                    if guard & letters != bdd.FALSE:
                        rows.append((source, pairs((target, later)), colour, promises(promised)))
        sources, targets, colours, made = ints(rows).reshape(-1, 4).T
        bits = range(max(promises, default=0).bit_length())
        kept = (np.array([not promised >> bit & 1 for promised in promises]) for bit in bits)
        marks = [mark[made] for mark in kept if not mark.all()]
        require(not Edges(len(pairs), sources, targets).decisive(colours, wrong_parity, marks), flaw)
