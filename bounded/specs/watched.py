"""What the goal `dependable` must know of a prefix besides the thresholds and the faults.

Its extended game has further automata. They stand under these keys, in place of ranks, as that of the faults does.
Certificates hold the keys, so they must never change.
"""

from collections.abc import Container, Iterator
from typing import NamedTuple

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.formula import Formula
from bounded.logic.invariants import Invariant
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import FAULTS
from bounded.specs.objective import NOMINAL
from bounded.specs.question import Goal
from bounded.specs.spec import Spec

HOLDING, RECOVERING = -2, -3  # the parity automata of A and of T_3(A)
ANY_VIOLATION = -4  # colour 1 at each step that violates some invariant guarantee, and else 0
NO_BOUND = 2**30  # as a number of violations, faults or misses


def has_own_game(spec: Spec, goal: Goal | None) -> bool:
    """Cut below `nominal`, the goal `dependable` asks only for `hard:`, as any adaptive goal does."""
    return bool(goal and goal.is_gracious) and NOMINAL in spec.objective.rank_names()


def violation_keys(spec: Spec) -> list[int]:
    """Of the invariant guarantees, one by one."""
    count = len(spec.objective.invariant_guarantees)
    return [ANY_VIOLATION] if count == 1 else [ANY_VIOLATION - 1 - index for index in range(count)]


def counted_invariants(spec: Spec) -> dict[int, list[Invariant]]:
    """By key: the invariants whose failures the automaton marks."""
    guarantees = spec.objective.invariant_guarantees
    each = {key: [guarantee] for key, guarantee in zip(violation_keys(spec), guarantees)}
    return {FAULTS: spec.objective.invariants, ANY_VIOLATION: guarantees, **each}


def watched_assumptions(spec: Spec) -> dict[int, Formula]:
    """By key: what the automaton accepts. None are needed where every strategy is gracious."""
    objective = spec.objective
    if not objective.assumptions or spec.is_environments_own(objective.assumptions_hold):
        return {}
    return {HOLDING: objective.assumptions_hold, RECOVERING: objective.assumptions_recover}


class Tag(NamedTuple):
    """What preferences ask of a letter. Both are sets of numbers, as bit masks."""

    inputs: int  # the true bits of the inputs, without the state
    misses: int  # the preferences whose condition is false


def has_tags(plant: BooleanPlant, keys: Container[int]) -> bool:
    """Whether the letters of the extended game with these automata are told apart by their tags."""
    return ANY_VIOLATION in keys and bool(plant.preferences)


def by_tags(plant: BooleanPlant, letters: Bdd) -> Iterator[tuple[Bdd, Tag]]:
    tests = {(0, bit): plant.manager.variable(bit) for bits, _ in plant.motion.inputs for bit in bits}
    tests |= {(1, index): ~preference.condition for index, preference in enumerate(plant.preferences)}
    for part, true in bdd.partition(tests, letters):
        yield part, Tag(*(sum(1 << number for kind, number in true if kind == field) for field in range(2)))
