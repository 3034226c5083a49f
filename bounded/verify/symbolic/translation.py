"""Checks an automaton against its threshold: no run may give a word the wrong verdict.

The automaton runs beside the symbolic tableau, whose fair run tells the truth about the word. A wrong verdict is
then a reachable fair cycle of the two on which the largest colour has the wrong parity. The automaton's states are
listed one by one; the tableau's valuations, which can be exponentially many, are only ever handled as sets.
"""

import itertools
from collections.abc import Container, Iterator, Sequence

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton, Edge, Explorable
from bounded.base.components import components
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.formula import Formula
from bounded.machines.diagram import DiagramMachine
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec
from bounded.verify.symbolic.truths import Truths
from bounded.verify.transitions import plays_of
from bounded.verify.witness import require

Pairs = dict[int, Bdd]  # state of the automaton -> valuations of the tableau, never none
Moves = dict[int, dict[int, Bdd]]  # state -> next state -> steps of the tableau


def check_automaton(spec: Spec, player: str, rank: int, automaton: Automaton) -> None:
    """Establishes that every infinite run gives its word the threshold's verdict. That a word has exactly one run
    is established by the product, which knows the letters that can occur."""
    flaw = f"the automaton of threshold {rank} is wrong"
    if given := spec.objective.automaton:
        require(automaton.rows == (given if player == SYSTEM else given.complement()).rows, flaw)
        return
    require(judges_rightly(automaton, spec.objective.threshold(rank, player), spec.alphabet), flaw)


def judges_rightly(automaton: Automaton, formula: Formula, alphabet: Alphabet) -> bool:
    truths = Truths(formula, alphabet)
    return not _misjudges(automaton, truths, True) and not _misjudges(automaton, truths, False)


def all_plays_satisfy(machine: DiagramMachine, formula: Formula) -> bool:
    """Model checking without a deterministic automaton: the machine is taken as one that accepts its own plays."""
    return not _misjudges(plays_of(machine)[0], Truths(formula, machine.spec.alphabet), False)


class ExploredAutomaton:
    """One that is built on demand, of which only the states that were asked for count."""

    def __init__(self, automaton: Explorable, formula: Formula, alphabet: Alphabet) -> None:
        self._automaton, self._formula, self._alphabet = automaton, formula, alphabet
        self._rows: dict[int, Sequence[Edge]] = {}
        self._checked = 0  # how many of them

    def edges(self, state: int) -> Sequence[Edge]:
        if state not in self._rows:
            self._rows[state] = tuple(self._automaton.edges(state))
        return self._rows[state]

    def check(self) -> None:
        """Establishes that no run ends in those states, and that each word that they accept satisfies the formula."""
        if self._checked == len(self._rows):
            return
        number = {state: index for index, state in enumerate(dict.fromkeys([0, *self._rows]))}
        rows = [self.edges(state) for state in number]
        require(all(self._alphabet.manager.any_of(edge.guard for edge in row).valid() for row in rows), "it has a gap")
        inner = (tuple(e._replace(target=number[e.target]) for e in row if e.target in number) for row in rows)
        is_wrong = _misjudges(Automaton(tuple(inner)), Truths(self._formula, self._alphabet), False)
        require(not is_wrong, "it accepts a word that the formula does not")
        self._checked = len(rows)


def _misjudges(automaton: Automaton, truths: Truths, verdict: bool) -> bool:
    """Whether some run gives the other verdict to a word on which the formula has this one."""
    everywhere = dict.fromkeys(range(len(automaton)), truths.manager.true)
    colours = {edge.colour for row in automaton.rows for edge in row}
    search = _Search(truths, everywhere, truths.manager.true)
    search.add(0, truths.holds if verdict else ~truths.holds)
    reached = search.finish(_moves(automaton, truths, everywhere, colours))
    recurring = truths.recurring(verdict)
    for colour in sorted(colour for colour in colours if colour % 2 == verdict):
        for states in _components_topped_by(automaton, colour):
            pairs = {state: reached[state] for state in states if state in reached}
            if _has_fair_cycle(automaton, truths, recurring, pairs, colour):
                return True
    return False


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


def _moves(automaton: Automaton, truths: Truths, among: Pairs, colours: Container[int]) -> Moves:
    moves: Moves = {state: {} for state in among}
    for state in among:
        for guard, colour, target in automaton.rows[state]:
            if target in among and colour in colours:
                bdd.add_to(moves[state], target, truths.steps_reading(guard))
    return moves


def _has_fair_cycle(automaton: Automaton, truths: Truths, recurring: list[Bdd], pairs: Pairs, colour: int) -> bool:
    """Whether some fair cycle among these pairs has this largest colour (Emerson and Lei, run forwards).

    For each kind of step that the cycle needs, keep only the pairs that can be reached by way of such a step. The
    pairs of a fair cycle always stay. And if no more go, a component that nothing else leads to has every kind."""
    moves = _moves(automaton, truths, pairs, range(colour + 1))
    needs = [
        (_moves(automaton, truths, pairs, (colour,)), truths.manager.true),
        *((moves, steps) for steps in recurring),
    ]
    unchanged = 0
    for needed_moves, needed_steps in itertools.cycle(needs):
        if not pairs or unchanged == len(needs):
            break
        search = _Search(truths, pairs, truths.lasting)
        for state, valuations in pairs.items():
            search.step(valuations, needed_moves[state], needed_steps)
        kept = search.finish(moves)
        unchanged = unchanged + 1 if kept == pairs else 0
        pairs = kept
    return bool(pairs)


class _Search:
    """Collects what the allowed steps reach without ever leaving `within`."""

    def __init__(self, truths: Truths, within: Pairs, allowed: Bdd) -> None:
        self._truths, self._allowed = truths, allowed
        self._unfinished = dict(within)  # for the states at which there is more to reach
        self._reached: Pairs = {}
        self._grown: dict[int, None] = {}  # a queue without repetitions

    def add(self, state: int, valuations: Bdd) -> None:
        known, most = self._reached.get(state, self._truths.manager.false), self._unfinished[state]
        more = known | (valuations & most)
        if more != known:
            self._reached[state], self._grown[state] = more, None
            if more == most:
                del self._unfinished[state]

    def step(self, valuations: Bdd, moves: dict[int, Bdd], needed: Bdd | None = None) -> None:
        if targets := [target for target in moves if target in self._unfinished]:
            steps = self._truths.steps_from(valuations, self._allowed)
            steps = steps if needed is None else steps & needed
            for target in targets:
                self.add(target, self._truths.after(steps, moves[target]))

    def finish(self, moves: Moves) -> Pairs:
        while self._grown and self._unfinished:
            state = next(iter(self._grown))
            del self._grown[state]
            self.step(self._reached[state], moves[state])
        return self._reached
