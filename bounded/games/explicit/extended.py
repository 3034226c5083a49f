"""The extended game: the places of a specification, paired with the states of one automaton per threshold."""

from collections.abc import Mapping

from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base.bdd import Bdd
from bounded.base.kernels import Array
from bounded.games.graph import Graph
from bounded.specs.spec import Spec

ROUND, REPLY, LETTER = 0, 1, 2  # the places of a specification over signals


@frozen(eq=False)
class Round:
    """One step over signals. The first mover picks a class, and with it a reply node; the second picks a letter."""

    classes: dict[int, Bdd]  # reply node -> the first mover's signals
    letters: dict[int, Bdd]  # letter node -> all signals


@frozen(eq=False)
class ExtendedGame:
    """Arrays are indexed by node. Colours are the player's: even is good for him.

    In a game, nodes are sorted by vertex and states, and have their vertex's successors in its order."""

    spec: Spec
    player: str
    automata: Mapping[int, Automaton]  # by rank
    graph: Graph
    place: Array  # the vertex, or ROUND, REPLY or LETTER
    mine: Array
    states: Mapping[int, Array]
    colours: Mapping[int, Array]
    roots: Array  # one per initial vertex
    rounds: Mapping[int, Round]
