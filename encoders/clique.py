"""Nodes that are apart share no state, and the situations of a clique get the first states.

A machine meets each situation in a different state, so those can be numbered in the clique's order. If the initial
state may get any number, the pins are *firm*. Certificates and the weak condition know it as state 0. There the
numbers start at 1, each situation may be in state 0 instead, and with as many situations as states the last goes free.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from encoders.symmetry import order_by_first_use, some_keys
from encoders.tables import Tables
from solver_backends.recording import RecordingSolver


class Clique(NamedTuple):
    situations: Sequence[Sequence[int]]
    apart: Mapping[int, set[int]]
    witness: Callable[[], dict[str, Any]]  # for a certificate: of the situations
    strategy: Callable[[Sequence[tuple[int, int]]], Any]  # and of some pairs that are apart

    def states_at(self, size: int) -> dict[int, list[int]]:
        """For some nodes, the only states in which firm pins let them be seen."""
        barred = [set.intersection(*(self.apart[node] for node in situation)) for situation in self.situations]
        barred += [set()] * (size - len(barred))
        return {node: [state for state in range(size) if node not in barred[state]] for node in self.apart}


def pin(tables: Tables, clique: Clique) -> None:
    """It takes the place of `break_symmetry`, and orders the remaining states as that does."""
    solver, size, keys = tables.solver, len(tables.states), some_keys(tables.update)
    solver.because("clique", update_keys=keys, **(clique.witness() if isinstance(solver, RecordingSolver) else {}))
    last = 0
    for last, situation in zip(tables.states[0 if tables.initial else 1 :], clique.situations):
        states = [last] if tables.initial else [0, last]
        solver.add([tables.seen(node)[state] for node in situation for state in states])
    order_by_first_use(solver, [tables.update[key] for key in keys], size, last)


def keep_apart(tables: Tables, clique: Clique, known: Collection[int], fresh: Sequence[int]) -> None:
    """For the pairs of a fresh node with another or with a known one. Where `states_at` bars a node from a state,
    only the clauses that this follows from are needed."""
    solver, done = tables.solver, set(known)
    pairs = []
    for node in fresh:
        pairs += [(node, other) for other in sorted(done.intersection(clique.apart.get(node, ())))]
        done.add(node)
    if not pairs:
        return
    solver.because("apart", pairs=clique.strategy(pairs) if isinstance(solver, RecordingSolver) else None)
    owned: dict[int, set[int]] = {}
    for state, situation in zip(tables.states, clique.situations):
        for node in situation:
            owned.setdefault(node, set()).add(state)
    for index, (one, other) in enumerate(pairs):
        shared = set(tables.states_at(one)).intersection(tables.states_at(other))
        for state in sorted(shared.union(owned.get(one, ()), owned.get(other, ()))):
            solver.add([-tables.seen(one)[state], -tables.seen(other)[state]])
        if index % len(tables.states) == 0:
            tables.pause()
