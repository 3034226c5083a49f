"""Ways to hold a machine's state in latches. A code is a number whose bits are the latches; state 0 has the code 0."""

from collections.abc import Iterable, Iterator
from random import Random

from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.circuits.logic import Logic, support_of
from bounded.runtime.effort import spend

Codes = tuple[int, ...]  # by state

MOST_ONE_HOT = 64  # states
_MOST_TELLING = 200_000  # states times variables
_MOST_DELAYS = 100


def binary(states: int) -> Codes:
    return tuple(range(states))


def one_hot(states: int) -> Codes:
    return (0, *(1 << state for state in range(states - 1)))


def other_codes(logic: Logic) -> Iterator[Codes]:
    """The most promising first."""
    states = logic.states
    if states > 2:
        yield from _telling(logic)
        if states <= MOST_ONE_HOT:
            yield one_hot(states)
        yield tuple(state ^ state >> 1 for state in range(states))


def random_codes(states: int, rng: Random) -> Codes:
    return (0, *rng.sample(range(1, 1 << (states - 1).bit_length()), states - 1))


def _telling(logic: Logic) -> Iterator[Codes]:
    """Latches that mean something: which inputs can have led to the state, or which outputs it can give.
    A machine that is a product of small monitors gets their bits back in this way."""
    states = range(logic.states)
    read = support_of(guard for row in logic.update for guard, _ in row)
    if logic.states * len(read) > _MOST_TELLING:
        return
    entering = dict.fromkeys(states, logic.manager.false)
    for state in states:
        for guard, target in logic.disjoint_update(state):
            spend(1)
            entering[target] |= guard
    fixed = [bdd.fixed_values(entering[state]) for state in states]
    by_inputs = [
        frozenset(state for state in states if fixed[state].get(variable) is value)
        for variable in sorted(read)
        for value in (False, True)
    ]
    by_outputs = [
        frozenset(state for state in states if functions[state] == constant)
        for functions in zip(*logic.outputs)
        for constant in (logic.manager.false, logic.manager.true)
    ]
    for sets in (by_inputs + by_outputs, by_outputs, _with_delays(logic, by_inputs + by_outputs)):
        yield _separating_codes(logic.states, dict.fromkeys(filter(None, sets)))


def _with_delays(logic: Logic, sets: list[frozenset[int]]) -> list[frozenset[int]]:
    """With the sets whose latch only copies that of another, or is copied by it."""
    following = [{target for _, target in row} for row in logic.update]
    found = Numbering(sets)
    for some in found:
        spend(logic.states / 2)
        after = frozenset(target for state in some for target in following[state])
        if all(after.isdisjoint(targets) for state, targets in enumerate(following) if state not in some):
            found(after)
        if all(targets <= some or some.isdisjoint(targets) for targets in following):
            found(frozenset(state for state, targets in enumerate(following) if targets <= some))
        if len(found) > len(sets) + _MOST_DELAYS:
            break
    return found.items


def _separating_codes(states: int, sets: Iterable[frozenset[int]]) -> Codes:
    """A latch for each set that tells enough states apart, the most telling first. The rest is counted in binary."""
    blocks, sets, chosen = [frozenset(range(states))], list(sets), []

    def pairs_told_apart(some: frozenset[int]) -> int:
        return sum(len(block & some) * len(block - some) for block in blocks)

    while sets and blocks:
        spend(len(sets) * states / 10)
        best = max(sets, key=pairs_told_apart)
        if 4 * pairs_told_apart(best) < sum(len(block) * (len(block) - 1) // 2 for block in blocks):
            break
        chosen.append(best)
        blocks = [part for block in blocks for part in (block & best, block - best) if len(part) > 1]
    codes = [sum((state in some) << place for place, some in enumerate(chosen)) for state in range(states)]
    for block in blocks:
        for number, state in enumerate(sorted(block)):
            codes[state] |= number << len(chosen)
    return tuple(code ^ codes[0] for code in codes)
