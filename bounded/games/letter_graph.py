"""Graphs whose edges carry sets of letters: a plant's goal game round by round, or an automaton alone."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from attrs import frozen

from bounded.automata.automaton import Automaton, Edge
from bounded.base.numbering import Numbering
from bounded.bdd.operations import Bdd
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from encoders.problem import DEAD, NO_CYCLE


class Transition(NamedTuple):
    letters: Bdd
    target: int
    colour: int
    weak_target: int | None = None  # where a path to an offer goes on, or DONE
    overridden: int | None = None  # where a prefix goes on even if the machine chose other outputs
    weak_colour: int = NO_CYCLE


@frozen(eq=False)
class LetterGraph:
    roots: Sequence[int]
    transitions: Callable[[int], Sequence[Transition]]
    overridable: bool = False
    awaiting: Callable[[int], bool] = lambda _: False
    weak_roots: Sequence[int] | None = None
    spawns: Callable[[int], Sequence[int]] = lambda _: ()  # nodes that are reached at once
    weak_cycles: bool = False


def forbidden_moves(spec: BooleanPlant, player: str, possible: Bdd) -> list[Transition]:
    letters = spec.forbidden(possible, player)
    return [Transition(letters, DEAD, 0)] if letters.satisfiable() else []


def edges_along(spec: BooleanPlant, row: Sequence[Edge], possible: Bdd) -> Iterator[tuple[Edge, Bdd]]:
    """An automaton's edges as far as the plant can take them, each with the observations that can follow."""
    for part, following in spec.steps(possible):
        spend(len(row) / 2)
        for guard, colour, target in row:
            if (letters := guard & part).satisfiable():
                yield Edge(letters, colour, target), following


def graph_of_automaton(automaton: Automaton, spec: BooleanPlant, player: str) -> LetterGraph:
    """A node is a state with the possible observations. A universal automaton's runs may end, while the physics
    still bind the player; so one more state, which accepts every word, runs beside them."""
    doomed = {
        state
        for state, row in enumerate(automaton.rows)
        if any(guard.valid() and colour % 2 and target == state for guard, colour, target in row)
    }
    watcher, start = len(automaton), spec.first_observations
    rows = [*automaton.rows, (Edge(spec.manager.true, 0, watcher),)]
    nodes = Numbering((state, start) for state in range(len(rows)))

    @functools.cache
    def transitions(node: int) -> list[Transition]:
        state, possible = nodes[node]
        moves = [
            Transition(letters, DEAD if target in doomed else nodes((target, following)), colour)
            for (letters, colour, target), following in edges_along(spec, rows[state], possible)
        ]
        return moves + forbidden_moves(spec, player, possible)

    return LetterGraph([0, watcher] if spec.has_physics else [0], transitions)
