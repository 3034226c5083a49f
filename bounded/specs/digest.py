"""A digest of what a specification means, whatever its comments, spacing, actions and line order.

Stored certificates hold it, so its definition must never change.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from bounded.automata.automaton import Automaton
from bounded.bdd import operations as bdd
from bounded.bdd.manager import Manager
from bounded.bdd.signatures import signatures
from bounded.logic.fingerprint import fingerprint
from bounded.specs.objective import TOLERANT
from bounded.specs.spec import Spec

_LARGEST_GUARD = 1 << 20  # nodes


def digest(spec: Spec) -> str:
    return hashlib.sha256(json.dumps([*_of_objective(spec), *spec.digest_parts()]).encode()).hexdigest()


def _of_objective(spec: Spec) -> Iterator[Any]:
    objective = spec.objective
    yield [objective.logic, fingerprint(objective.formula), objective.hard and fingerprint(objective.hard)]
    if objective.up_to:
        yield ["up to", objective.up_to]
    if objective.sides and objective.logic == TOLERANT:
        yield [sorted(map(fingerprint, side)) for side in objective.sides.unfolded()]
    if objective.automaton:
        yield from _of_automaton(objective.automaton, spec.manager)


def _of_automaton(automaton: Automaton, manager: Manager) -> Iterator[Any]:
    """A table depends on the order of the variables, so it is made in the order of their numbers. Where that is out
    of reach, the guards are known by their signatures."""
    guards, table = [guard for row in automaton.rows for guard, _, _ in row], bdd.DecisionTable()
    copies = Manager(manager.names, manager.memory).copies_within(guards, _LARGEST_GUARD)
    names = iter(signatures(manager, guards) if copies is None else map(table.number, copies))
    yield [[(next(names), *rest) for _, *rest in row] for row in automaton.rows]
    yield table.decisions
