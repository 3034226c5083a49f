"""The universal co-Büchi automaton of a formula: the Büchi automaton of its negation, read universally."""

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton, Edge
from bounded.automata.reduction import reduce
from bounded.automata.tableau import Tableau
from bounded.base.numbering import Numbering
from bounded.logic.formula import Formula, make
from bounded.runtime.effort import spend


def co_buchi(formula: Formula, alphabet: Alphabet) -> Automaton:
    """Edges of colour 1 are rejecting. Each component waits for its own promises, one after the other."""
    tableau = Tableau(make("!", formula), alphabet)
    component, awaited = tableau.lasting_promises(tableau.start)
    states = Numbering([(tableau.start, 0)])
    rows = []
    for state, level in states:
        row = []
        for (later, promises), guard in tableau.options(state).items():
            spend(2)
            if component[later] != component[state] or component[state] not in awaited:
                row.append(Edge(guard, 0, states((later, 0))))
            elif ahead := promises >> level << level:
                row.append(Edge(guard, 0, states((later, _first(ahead, awaited[component[state]])))))
            else:
                row.append(Edge(guard, 1, states((later, 0))))
        rows.append(tuple(row))
    return reduce(Automaton(tuple(rows)), complete=False, drop_accepting=True)


def _first(open_promises: int, awaited: int) -> int:
    """The level of the first open promise; 0 if no promise of the component comes before it."""
    lowest = open_promises & -open_promises
    return lowest.bit_length() - 1 if awaited & (lowest - 1) else 0
