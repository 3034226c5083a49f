"""What the symbolic path needs to know of how a plant moves, whether or not it has a model."""

import itertools
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from bounded.bdd.operations import Bdd

LONG_COUNTER = 8  # bits
FEW_COUNTERS = 3  # so many long ones are interleaved, since they run side by side and their differences matter
_RELATED_COUNTERS = 6  # of more, so many may be, if they follow the same signals

K = TypeVar("K")


def related_counters(reads: Mapping[K, Collection[Hashable]]) -> list[list[K]]:
    """The groups to be interleaved, given what each counter reads."""
    groups: list[list[K]] = []
    for counter, read in reads.items():
        linked = [group for group in groups if any(set(read).intersection(reads[other]) for other in group)]
        groups = [*(group for group in groups if group not in linked), [*itertools.chain(*linked), counter]]
    return [part for group in groups for part in ([group] if len(group) <= _RELATED_COUNTERS else [[n] for n in group])]


class Meaning(NamedTuple):
    """Of an atom. Where a variable is out of range, it is arbitrary."""

    function: Bdd  # over the bits of the letter and their primed copies
    primes: int = 0  # how deep they are nested in the text, even where the function does not depend on them


class Motion(NamedTuple):
    """Bit n of a letter of w bits is variable n, and with k primes it is variable k * w + n."""

    next_state: Mapping[int, Bdd]  # for each state bit, a function of the letter and the primed inputs
    environment: Bdd  # over the letter and the primed inputs
    inputs: Sequence[tuple[Sequence[int], Bdd]]  # the bits of each input, and their values in range
    in_range: Bdd  # the observations
    kept: Mapping[int, bool]  # the state bits that a controller keeps itself, each with its first value
    counters: Sequence[Sequence[int]] = ()  # the bits of each state variable as wide as a long counter, lowest first
