"""Parity automata with colours on the edges. A run is accepting if its largest recurring colour is even.

State 0 is initial. An automaton is read universally: it accepts a word if all its runs do. So the same
type holds deterministic parity automata and universal co-Büchi automata.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from attrs import frozen

from bounded.base.numbering import Numbering
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd


class Edge(NamedTuple):
    guard: Bdd
    colour: int
    target: int


class Explorable(Protocol):
    """An automaton that may be built only as far as it is asked."""

    def edges(self, state: int) -> Sequence[Edge]: ...


@frozen(eq=False)
class Automaton:
    rows: tuple[tuple[Edge, ...], ...]

    def edges(self, state: int) -> Sequence[Edge]:
        return self.rows[state]

    def __len__(self) -> int:
        return len(self.rows)

    def complement(self) -> "Automaton":
        """Valid for a deterministic automaton."""
        return Automaton(tuple(tuple(Edge(g, colour + 1, t) for g, colour, t in row) for row in self.rows))

    def copied_to(self, manager: Manager) -> "Automaton":
        guards = iter(manager.copies(edge.guard for row in self.rows for edge in row))
        return Automaton(tuple(tuple(edge._replace(guard=next(guards)) for edge in row) for row in self.rows))


def explore(automaton: Explorable, start: int = 0, most_states: int | None = None) -> Automaton | None:
    """The part reachable from `start`, or None if it has too many states."""
    states = Numbering([start])
    rows = []
    for state in states:
        rows.append(tuple(Edge(guard, colour, states(target)) for guard, colour, target in automaton.edges(state)))
        if most_states is not None and len(states) > most_states:
            return None
    return Automaton(tuple(rows))


def whole(automaton: Explorable, start: int = 0) -> Automaton:
    explored = explore(automaton, start)
    assert explored is not None
    return explored
