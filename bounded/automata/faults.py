"""The deterministic automaton whose colour is 1 at each fault, and 0 at every other step.

An invariant of depth d that starts now falls due d letters later. A state holds, for each number of letters still to
come, what is left of all the invariants that fall due then. What falls due with this letter is left as true or false.
"""

from collections.abc import Sequence

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton, Edge
from bounded.automata.progression import Progression
from bounded.automata.reduction import bisimulate
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.invariants import Invariant
from bounded.logic.nnf import Normaliser, build
from bounded.runtime.effort import spend


def fault_automaton(invariants: Sequence[Invariant], alphabet: Alphabet) -> Automaton:
    progression, normalise, true = Progression(alphabet), Normaliser(), alphabet.manager.true
    deepest = max((invariant.depth for invariant in invariants), default=0)
    starting = [
        progression.state(build("&", *(normalise(each.body) for each in invariants if each.depth == depth)))
        for depth in range(deepest + 1)
    ]
    states = Numbering([(true,) * deepest])
    rows = []
    for pending in states:
        outcomes: dict[tuple[Bdd, ...], Bdd] = {(): true}
        for earlier, fresh in zip((*pending, true), starting):
            longer: dict[tuple[Bdd, ...], Bdd] = {}
            for guard, rest in progression.successors(earlier & fresh):
                spend(len(outcomes))
                for rests, letters in outcomes.items():
                    if (both := letters & guard).satisfiable():
                        bdd.add_to(longer, (*rests, rest), both)
            outcomes = longer
        rows.append(
            tuple(Edge(guard, int(not due.valid()), states(tuple(rest))) for (due, *rest), guard in outcomes.items())
        )
    return bisimulate(Automaton(tuple(rows)))
