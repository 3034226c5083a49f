"""A digest of what a specification means, whatever its comments, spacing, actions and line order.

Stored certificates hold it, so its definition must never change.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from bounded.base import bdd
from bounded.base.manager import Manager
from bounded.logic.formula import fingerprint
from bounded.specs.objective import TOLERANT
from bounded.specs.spec import Spec


def digest(spec: Spec) -> str:
    return hashlib.sha256(json.dumps([*_of_objective(spec), *spec.digest_parts()]).encode()).hexdigest()


def _of_objective(spec: Spec) -> Iterator[Any]:
    objective = spec.objective
    yield [objective.logic, fingerprint(objective.formula), objective.hard and fingerprint(objective.hard)]
    if objective.up_to:
        yield ["up to", objective.up_to]
    if objective.sides and objective.logic == TOLERANT:
        yield [sorted(map(fingerprint, side)) for side in objective.sides]
    if objective.automaton:
        # A table depends on the order of the variables, so it is made in the order of their numbers.
        automaton = objective.automaton.copied_to(Manager(spec.manager.names, spec.manager.memory))
        table = bdd.DecisionTable()
        yield [[(table.number(guard), *rest) for guard, *rest in row] for row in automaton.rows]
        yield table.decisions
