"""Graphs whose edges carry sets of letters: a plant's goal game round by round, or an automaton alone."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base.bdd import Bdd
from encoders.problem import DEAD


class Transition(NamedTuple):
    letters: Bdd
    target: int
    colour: int
    weak_target: int | None = None  # where a path to an offer goes on, or DONE
    overridden: int | None = None  # where a prefix goes on even if the machine chose other outputs


@frozen(eq=False)
class LetterGraph:
    roots: Sequence[int]
    transitions: Callable[[int], Sequence[Transition]]
    overridable: bool = False
    awaiting: Callable[[int], bool] = lambda _: False
    weak_roots: Sequence[int] | None = None
    spawns: Callable[[int], Sequence[int]] = lambda _: ()  # nodes that are reached at once


def graph_of_automaton(automaton: Automaton) -> LetterGraph:
    doomed = {
        state
        for state, row in enumerate(automaton.rows)
        if any(guard.valid() and colour % 2 and target == state for guard, colour, target in row)
    }
    rows = [
        [Transition(g, DEAD if target in doomed else target, colour) for g, colour, target in row]
        for row in automaton.rows
    ]
    return LetterGraph([0], rows.__getitem__)
