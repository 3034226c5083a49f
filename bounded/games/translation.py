"""Gets the automata that a specification needs, and no more of them than its arena can reach."""

from collections.abc import Callable

import numpy as np

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton, Explorable, explore, whole
from bounded.automata.reduction import reduce
from bounded.automata.translator import Translation
from bounded.base.numbering import Numbering
from bounded.base.settings import SETTINGS
from bounded.bdd import operations as bdd
from bounded.games.graph import Graph
from bounded.logic.formula import FALSE, Formula, atoms, replace_atoms
from bounded.runtime.effort import spend
from bounded.specs.arena import SILENT, Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec

Translator = Callable[[Formula, Alphabet], Explorable]


def given_automaton(spec: Spec, player: str) -> Automaton | None:
    """The player's automaton, for a game that comes with one in place of a formula."""
    given = spec.objective.automaton
    return given if given is None or player == SYSTEM else given.complement()


def plant_automaton(plant: BooleanPlant, formula: Formula, translator: Translator = Translation) -> Automaton:
    return reduce(whole(translator(formula, plant.alphabet)))


def arena_automaton(arena: Arena, formula: Formula, translator: Translator = Translation) -> Automaton:
    absent = {name: FALSE for name in atoms(formula) if name not in arena.alphabet.atoms}
    lazy = translator(replace_atoms(formula, absent), arena.alphabet)
    complete = explore(lazy, most_states=SETTINGS.states_built_in_full)
    return reduce(complete) if complete else reduce(_along_arena(arena, lazy), complete=False)


def _along_arena(game: Arena, lazy: Explorable) -> Automaton:
    """Only the edges that some path of the arena takes."""
    graph, letters, initial = Graph(game.offsets, game.targets), game.letter, game.initial
    if game.size > SETTINGS.vertices_followed:
        letters, kind = np.unique(game.letter, return_inverse=True)
        pairs = np.unique(graph.at_sources(kind) * len(letters) + kind[graph.targets])
        graph, initial = Graph.of_edges(len(letters), *np.divmod(pairs, len(letters))), kind[initial]
    taken: dict[int, dict[int, int]] = {0: {}}  # state -> letter -> position of the edge
    reached = Numbering((vertex, 0) for vertex in initial.tolist())
    for vertex, state in reached:
        spend(5)
        letter = int(letters[vertex])
        if letter != SILENT:
            edges = lazy.edges(state)
            if letter not in taken[state]:
                code = game.alphabet.bits_of(letter)
                taken[state][letter] = next(i for i, edge in enumerate(edges) if bdd.holds(edge.guard, code))
            state = edges[taken[state][letter]].target
            taken.setdefault(state, {})
        for successor in graph.successors(vertex):
            reached((successor, state))
    used = (sorted(set(taken.get(state, {}).values())) for state in range(max(taken) + 1))
    return whole(Automaton(tuple(tuple(lazy.edges(state)[i] for i in row) for state, row in enumerate(used))))
