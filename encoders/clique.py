"""Nodes that are apart share no state, and the situations of a clique get the first states.

A machine meets each situation in a different state, so those can be numbered 1, 2, ... in the clique's order. The
exception is the initial state, which keeps the number 0. With as many situations as states, the last goes unpinned.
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

    def pins(self, size: int) -> list[tuple[int, Sequence[int]]]:
        return list(zip(range(1, size), self.situations))

    def states_at(self, size: int, roots: Sequence[int]) -> dict[int, list[int]]:
        """For some nodes, the only states in which the other clauses let them be seen."""
        not_initial = set[int]().union(*(self.apart.get(root, ()) for root in roots))
        barred = {0: not_initial}
        for state, situation in self.pins(size):
            if not_initial.issuperset(situation):
                barred[state] = set.intersection(*(self.apart[node] for node in situation))
        return {node: [state for state in range(size) if node not in barred.get(state, ())] for node in self.apart}


def pin(tables: Tables, clique: Clique) -> None:
    """It takes the place of `break_symmetry`, and orders the remaining states as that does."""
    solver, size, keys = tables.solver, len(tables.states), some_keys(tables.update)
    solver.because("clique", update_keys=keys, **(clique.witness() if isinstance(solver, RecordingSolver) else {}))
    pins = clique.pins(size)
    for state, situation in pins:
        solver.add([tables.seen(node)[either] for node in situation for either in (0, state)])
    order_by_first_use(solver, [tables.update[key] for key in keys], size, len(pins))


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
    owned: dict[int, set[int]] = {root: {0} for root in tables.problem.roots}
    for state, situation in clique.pins(len(tables.states)):
        for node in situation:
            owned.setdefault(node, set()).add(state)
    for index, (one, other) in enumerate(pairs):
        shared = set(tables.states_at(one)).intersection(tables.states_at(other))
        for state in sorted(shared.union(owned.get(one, ()), owned.get(other, ()))):
            solver.add([-tables.seen(one)[state], -tables.seen(other)[state]])
        if index % len(tables.states) == 0:
            tables.pause()
