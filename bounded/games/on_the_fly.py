"""Solves one threshold of a plant while its automaton is being built, and stops once the start is decided.

The states that are not built yet count as lost, and then as won. The first automaton accepts only words of the
threshold, so a player who wins its game wins the real one. The second accepts all of them, so one who loses it loses.
"""

import functools
import itertools

from bounded.automata.automaton import Automaton, Edge, Explorable
from bounded.base.numbering import Numbering
from bounded.bdd.operations import Bdd
from bounded.games.listed import ListedGame
from bounded.games.solving import solve_explicitly
from bounded.games.translation import Translator
from bounded.specs.boolean_plant import BooleanPlant

_GROWTH = 6  # so that all attempts together cost less than the last game


def solve_on_the_fly(plant: BooleanPlant, player: str, translator: Translator, first_states: int) -> ListedGame:
    """For an objective with one threshold. The game's automaton proves the winner's machine right, but perhaps no
    machine wrong, so it gives no lower bounds."""
    if plant.objective.automaton:
        return solve_explicitly(plant, player, translator, [1])
    lazy = translator(plant.objective.threshold(1, player), plant.alphabet)
    for most in (first_states * _GROWTH**power for power in itertools.count()):
        for hopeful in (False, True):
            automaton, is_whole = _cut_off(lazy, most, hopeful, plant.manager.true)
            solved = solve_explicitly(plant, player, functools.partial(_constantly, automaton), [1])
            if is_whole or bool(solved.initial_values[0]) != hopeful:
                return solved
    raise AssertionError


def _constantly(automaton: Automaton, *_: object) -> Automaton:
    return automaton


def _cut_off(lazy: Explorable, most: int, accepts_the_rest: bool, anything: Bdd) -> tuple[Automaton, bool]:
    """The states nearest to the start, with one sink for all others; and whether there are none."""
    states, rows = Numbering([0]), []
    for state in itertools.islice(states, most):
        edges = lazy.edges(state)
        rows.append(tuple(Edge(guard, colour, min(states(target), most)) for guard, colour, target in edges))
    if is_whole := len(states) <= most:
        return Automaton(tuple(rows)), is_whole
    return Automaton((*rows, (Edge(anything, int(not accepts_the_rest), most),))), is_whole
