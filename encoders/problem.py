"""The one kind of graph that games and signals both become."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import field, frozen

DEAD = -1  # as a target: the machine must not take this step
DONE = -2  # as the target of a weak step: an offer is reached
ALWAYS = -1  # as a guard
KEEP = -1  # as an update key: the step takes no time
OVERRIDE = -1  # as a colour: the step extends a prefix, but is on no play
NO_CYCLE = 1  # as a weak colour: the step is on no cycle that is accepted


class GuardedStep(NamedTuple):
    """The machine takes this step if its choice for the move key satisfies the guard.
    Its next state is a function of its state and the update key."""

    source: int
    target: int
    move_key: int
    guard: int
    update_key: int
    colour: int


@frozen
class Problem:
    """From the roots, in state 0, no DEAD step may be reached, nor a cycle whose largest colour is odd.

    A move key with `choices` picks one of them, and a guard names a choice. Any other move key sets output
    bits, and a guard is a decision on them: number 2 + i is `decisions[i]`, a bit with its two branches.

    From a node with `weak_steps`, the machine must be able to follow them until DONE: wherever it is reached,
    or if `weak_roots` is given, only from those. With `weak_cycles`, it will do to follow them for ever, if their
    largest recurring colour is even.

    A problem that `continues` numbers everything as the one before did, whose steps still stand."""

    steps: Sequence[GuardedStep]
    roots: Sequence[int]
    choices: Mapping[int, Sequence[int]] = field(factory=dict)
    decisions: Sequence[tuple[int, int, int]] = ()
    weak_steps: Mapping[int, Sequence[GuardedStep]] = field(factory=dict)
    weak_roots: Sequence[int] | None = None
    given: Mapping[int, Sequence[int]] = field(factory=dict)  # by update key and state: the next one, if not negative
    given_moves: Sequence[tuple[int, int, int]] = field(default=(), kw_only=True)  # a state, a move key and its guard
    continues: bool = False
    weak_cycles: bool = False

    @property
    def all_steps(self) -> list[GuardedStep]:
        return [*self.steps, *(step for steps in self.weak_steps.values() for step in steps)]
