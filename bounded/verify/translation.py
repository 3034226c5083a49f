"""Checks an automaton against its threshold: no run may give a word the wrong verdict.

The automaton runs beside the symbolic tableau, whose fair run tells the truth about the word. A wrong verdict is
then a reachable fair cycle of the two on which the largest colour has the wrong parity. The automaton's states are
listed one by one; the tableau's valuations, which can be exponentially many, are only ever handled as sets.
"""

from collections.abc import Container, Iterator

from bounded.automata.automaton import Automaton
from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.components import components
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec
from bounded.verify.truths import Truths
from bounded.verify.witness import require

Pairs = dict[int, Bdd]  # state of the automaton -> valuations of the tableau, never none
Moves = dict[int, dict[int, Bdd]]  # state -> next state -> steps of the tableau


def check_automaton(spec: Spec, player: str, rank: int, automaton: Automaton) -> None:
    """Establishes that every infinite run gives its word the threshold's verdict. That a word has exactly one run
    is established by the board, which knows the letters that can occur."""
    flaw = f"the automaton of threshold {rank} is wrong"
    if given := spec.objective.automaton:
        require(automaton.rows == (given if player == SYSTEM else given.complement()).rows, flaw)
        return
    truths = Truths(spec.objective.threshold(rank, player), spec.alphabet)
    product = _Product(automaton, truths)
    for start, wrong_parity in ((truths.holds, 1), (~truths.holds, 0)):
        reached = product.reachable(start)
        for colour in {edge.colour for row in automaton.rows for edge in row if edge.colour % 2 == wrong_parity}:
            for states in _components_topped_by(automaton, colour):
                pairs = {state: reached[state] for state in states if state in reached}
                require(not product.has_fair_cycle(pairs, colour), flaw)


def _components_topped_by(automaton: Automaton, colour: int) -> Iterator[list[int]]:
    """Each cycle whose largest colour is this one lies within one of these sets of states."""
    rows = automaton.rows
    component = components(range(len(rows)), lambda state: (e.target for e in rows[state] if e.colour <= colour))
    members: dict[int, list[int]] = {}
    for state, number in component.items():
        members.setdefault(number, []).append(state)
    for number, states in members.items():
        if any(edge.colour == colour and component[edge.target] == number for state in states for edge in rows[state]):
            yield states


class _Product:
    def __init__(self, automaton: Automaton, truths: Truths) -> None:
        self._rows, self._truths = automaton.rows, truths

    def reachable(self, start: Bdd) -> Pairs:
        everywhere = dict.fromkeys(range(len(self._rows)), bdd.TRUE)
        colours = {edge.colour for row in self._rows for edge in row}
        return self._closure({0: start}, self._moves(everywhere, colours), bdd.TRUE, everywhere)

    def has_fair_cycle(self, pairs: Pairs, colour: int) -> bool:
        """Whether some fair cycle among these pairs has this largest colour (Emerson and Lei, run forwards).

        For each kind of step that the cycle needs, keep only the pairs that can be reached by way of such a step.
        The pairs of a fair cycle always stay. And if nothing more goes, a first component of the rest has them all."""
        lasting = self._truths.lasting
        moves = self._moves(pairs, range(colour + 1))
        needs = [(self._moves(pairs, (colour,)), bdd.TRUE), *((moves, steps) for steps in self._truths.recurring)]
        unchanged = turn = 0
        while pairs and unchanged < len(needs):
            needed_moves, needed_steps = needs[turn % len(needs)]
            kept = self._closure(self._image(pairs, needed_moves, lasting, needed_steps), moves, lasting, pairs)
            unchanged = unchanged + 1 if kept == pairs else 0
            pairs, turn = kept, turn + 1
        return bool(pairs)

    def _moves(self, among: Pairs, colours: Container[int]) -> Moves:
        moves: Moves = {state: {} for state in among}
        for state in among:
            for guard, colour, target in self._rows[state]:
                if target in among and colour in colours:
                    bdd.add_to(moves[state], target, self._truths.steps_reading(guard))
        return moves

    def _image(self, pairs: Pairs, moves: Moves, allowed: Bdd, needed: Bdd = bdd.TRUE) -> Pairs:
        """Where one step leads that is both allowed and needed."""
        image: Pairs = {}
        for state, valuations in pairs.items():
            steps = self._truths.steps_from(valuations, allowed) & needed
            for target, guard in moves[state].items():
                if (later := self._truths.after(steps, guard)) != bdd.FALSE:
                    bdd.add_to(image, target, later)
        return image

    def _closure(self, pairs: Pairs, moves: Moves, allowed: Bdd, within: Pairs) -> Pairs:
        """What any number of allowed steps reach from the pairs, without ever leaving `within`."""
        reached: Pairs = {}
        while pairs:
            grown = {}
            for state, valuations in pairs.items():
                known = reached.get(state, bdd.FALSE)
                more = known | (valuations & within.get(state, bdd.FALSE))
                if more != known:
                    reached[state] = grown[state] = more
            # Pairs that have all been reached have no more to give.
            pairs = {} if reached == within else self._image(grown, moves, allowed)
        return reached
