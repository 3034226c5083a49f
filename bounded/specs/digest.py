"""A digest of what a specification means, whatever its comments, spacing, actions and line order.

Stored certificates hold it, so its definition must never change.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from bounded.base import bdd
from bounded.logic.formula import fingerprint
from bounded.specs.arena import Game
from bounded.specs.spec import Spec


def digest(spec: Spec) -> str:
    return hashlib.sha256(json.dumps(list(_parts(spec))).encode()).hexdigest()


def _parts(spec: Spec) -> Iterator[Any]:
    objective = spec.objective
    yield [objective.logic, fingerprint(objective.formula), objective.hard and fingerprint(objective.hard)]
    if objective.automaton:
        table = bdd.DecisionTable()
        yield [[(table.number(guard), *rest) for guard, *rest in row] for row in objective.automaton.rows]
        yield table.decisions
        yield spec.labels if isinstance(spec, Game) else spec.order
    if not isinstance(spec, Game):
        yield [sorted(spec.inputs), sorted(spec.outputs), spec.semantics]
        return
    yield sorted(spec.initial_names)
    names, offsets = spec.names, spec.offsets.tolist()
    successors = [names[target] for target in spec.targets.tolist()]
    labels = [*spec.labels, None]
    rows = zip(names, spec.of_system.tolist(), spec.letter.tolist(), offsets, offsets[1:])
    yield sorted((name, owner, labels[letter], sorted(successors[a:b])) for name, owner, letter, a, b in rows)
