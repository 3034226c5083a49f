"""Builds a game from a function that expands its states."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from bounded.base.errors import InputError, Place, choose
from bounded.base.kernels import ints, offsets_of
from bounded.base.limits import MAX_VERTICES
from bounded.base.numbering import Numbering
from bounded.formats.native.arena_lines import read_owner
from bounded.formats.native.game_warnings import with_warnings
from bounded.formats.native.heads import Heads
from bounded.logic.names import canonical, whole_characters
from bounded.specs.arena import Arena, sorted_labels
from bounded.specs.objective import LOGICS


def _default_name(state: Any) -> str:
    return ("_".join(map(_default_name, state)) if isinstance(state, tuple) else str(state)) or "_"


def _label(label: Any) -> tuple[str, ...] | None:
    if label is None or label == "silent":
        return None
    if isinstance(label, Mapping):
        label = [name for name, holds in label.items() if holds]
    names = (label,) if isinstance(label, str) and label else tuple(label)
    if not all(isinstance(name, str) and name for name in names):
        raise TypeError("a label lists propositions as strings")
    return names


def _moves(successors: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(successors, Mapping):
        return successors.items()
    if isinstance(successors, set | frozenset):  # their order differs from run to run
        successors = sorted(successors, key=repr)
    return [(None, successor) for successor in successors]


def _check_types(formula: Any, expand: Any, hard: Any, name: Any) -> None:
    for what, given, wanted, fits in (
        ("formula", formula, "a string", isinstance(formula, str) or (formula is None and hard is not None)),
        ("hard", hard, "a string", hard is None or isinstance(hard, str)),
        ("expand", expand, "a function of a state", callable(expand)),
        ("name", name, "a function of a state", name is None or callable(name)),
    ):
        if not fits:
            raise TypeError(f"'{what}' must be {wanted}, not {type(given).__name__}")


def _vertex_name(state: Any, name: Callable[[Any], str] | None) -> str:
    given = (name or _default_name)(state)
    if not isinstance(given, str | int) or given == "":
        raise InputError(f"name({state!r}) must return a string that is not empty, not {given!r}")
    return whole_characters(str(given))


def explore_game(
    formula: str,
    initial: Any,
    expand: Callable[[Any], Any],
    hard: str | None,
    logic: str,
    name: Callable[[Any], str] | None,
) -> Arena:
    _check_types(formula, expand, hard, name)
    logic = choose("logic", logic, LOGICS)
    try:
        states: Numbering[Any] = Numbering(initial if isinstance(initial, list) else [initial])
    except TypeError as error:
        raise InputError(f"an initial state must be hashable: {error}") from None
    if not (starts := len(states)):
        raise InputError("there is no initial state")
    owners, labels, rows = [], [], []
    actions: dict[tuple[int, int], str] = {}
    for vertex, state in enumerate(states):
        expansion = expand(state)
        try:
            owner, label, successors = expansion
            owners.append(read_owner(str(owner)))
            labels.append(_label(label))
            moves = [(action, states(successor)) for action, successor in _moves(successors)]
        except (TypeError, ValueError) as error:
            raise InputError(f"expand({state!r}) must return (owner, label, successors): {error}") from None
        if not moves:
            raise InputError(f"the state {state!r} has no successors; a play never ends, so give it at least a loop")
        if len(states) > MAX_VERTICES:
            raise InputError(f"the game has more than {MAX_VERTICES:,} vertices")
        rows.append(list(dict.fromkeys(target for _, target in moves)))
        actions.update(
            {
                (vertex, target): whole_characters(str(action))
                for action, target in reversed(moves)
                if action is not None
            }
        )
    heads = Heads("<function>")
    distinct, letters = sorted_labels([label and tuple(map(heads.spellings, label)) for label in labels])
    for key, text in (("formula", formula), ("hard", hard)):
        if text is not None:
            heads.add(key, canonical(text), Place(f"<{key}>"))
    objective = heads.objective({p for label in distinct for p in label}, False, logic)
    arena = offsets_of([len(row) for row in rows]), ints([target for row in rows for target in row])
    names = _distinct([_vertex_name(state, name) for state in states])
    game = Arena(
        objective, names, np.array(owners), letters, distinct, *arena, ints(range(starts)), actions, source=heads.source
    )
    if (silent := game.vertex_on_silent_cycle()) is not None:
        raise InputError(f"the state {states[silent]!r} is on a cycle of silent states, so a play could have no word")
    return with_warnings(game, heads, lambda _: Place(heads.source))


def _distinct(names: list[str]) -> list[str]:
    """States such as 1 and "1" print alike."""
    taken: dict[str, str] = {}
    for number, name in enumerate(names):
        while canonical(name) in taken:
            name = f"{name}.{number}"
        taken[canonical(name)] = name
    return list(taken.values())
