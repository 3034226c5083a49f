"""A lower bound for machines that must measure time.

While the observation stays the same, a machine with n states repeats a state within n steps, and from then on its
outputs are periodic. So n is at least the least stem and period together that fit the outputs which are safe at each
step. All the positions to which safe moves can have led count as possible, which only helps the machine.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bounded.base.numbering import Numbering
from bounded.runtime.effort import spend
from bounded.search.techniques.windows.positions import Positions

_MOST_BEGINNINGS = 24  # sets of positions near the start, from which the observation is held
_MOST_POSSIBLE = 64  # positions at one step

Possible = frozenset[int]
Stage = tuple[int, Possible]  # inputs, and where they are given


class Pumping(NamedTuple):
    bound: int
    stages: list[Stage]  # from the start
    held: int  # the first stage of the observation that stays


def pumping_bounds(positions: Positions, horizon: int) -> Iterator[Pumping]:
    """One for each way to begin. No observation is held for more than `horizon` steps."""
    beginnings = Numbering(frozenset([start]) for start in positions.starts)
    ways: dict[Possible, list[Stage]] = {possible: [] for possible in beginnings.items}
    for count, possible in enumerate(beginnings):
        if count == _MOST_BEGINNINGS:
            return
        first = min(possible)
        for observation, _, _ in positions.choices(first):
            if step := _step(positions, possible, inputs := observation ^ first, None):
                beginnings(step[1])
                ways.setdefault(step[1], [*ways[possible], (inputs, possible)])
                held = _holding(positions, possible, inputs, horizon)
                stages = [*ways[possible], *((inputs, each) for each, _ in held)]
                yield Pumping(shortest_lasso([outputs for _, outputs in held]), stages, len(ways[possible]))


def _step(positions: Positions, possible: Possible, inputs: int, seen: int | None) -> tuple[set[int], Possible] | None:
    """The safe outputs, and the positions after them: where there is a choice, those that look as `seen`."""
    outputs, later = set(), set()
    for position in possible:
        moves = next((each.moves for each in positions.choices(position) if each.observation == position | inputs), [])
        spend(3 + len(moves))
        if not (moves and all(move.targets for move in moves)):
            return None
        for move in moves:
            outputs.add(move.outputs)
            later.add(next((to for to in move.targets if to & positions.observed == seen), move.targets[0]))
    return (outputs, frozenset(later)) if len(later) <= _MOST_POSSIBLE else None


def _holding(positions: Positions, possible: Possible, inputs: int, horizon: int) -> list[tuple[Possible, set[int]]]:
    """The positions and the safe outputs at each step, for as long as the observation can be held."""
    seen, safe = min(possible) & positions.observed, list[tuple[Possible, set[int]]]()
    while len(safe) < horizon and all(position & positions.observed == seen for position in possible):
        if not (step := _step(positions, possible, inputs, seen)):
            break
        safe.append((possible, step[0]))
        possible = step[1]
    return safe


def shortest_lasso(safe: Sequence[set[int]]) -> int:
    """The least stem and period together, of a sequence that has one of the safe values at each step."""
    shortest, period = max(len(safe), 1), 1
    while period < shortest:
        common, stem = list(safe), len(safe) - period
        while stem and (both := common[stem - 1] & common[stem - 1 + period]):
            stem -= 1
            common[stem] = both
        spend(2 + (len(safe) - stem) / 4)
        shortest, period = min(shortest, stem + period), period + 1
    return shortest
