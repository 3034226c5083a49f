"""A static order of a formula's signals for decision diagrams.

The order of first mention is good unless one conjunct, such as a mutual exclusion, lists a whole bus before its bits
meet their partners. So a signal that steers many others goes to the top, and each other one follows the signal that
it shares most conjuncts with, in proportion.
Then the buses go below the rest, index by index, and the signals that select among large cases to the very top, unless
an estimate speaks clearly against that.
"""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from bounded.logic.formula import Formula, subformulas

_FEW_SIGNALS = 12  # in any order, their diagrams are small
_LARGEST_TIE = 12  # a conjunct with more signals says little about which are neighbours
_STEERING = 3  # times as many ties as its neighbours have
_MANY_CASES = 4
_CLEARLY = 1.25  # times larger

Tie = frozenset[int]
Signals = dict[Formula, Tie | None]  # of each subformula, unless they are too many for a tie


def signal_order(formulas: Sequence[Formula], names: Sequence[str]) -> list[int]:
    """The positions of the names, from the top, or nothing if any order will do. They are given by first mention."""
    if len(names) <= _FEW_SIGNALS:
        return []
    signals = _signals_of(formulas, {name: position for position, name in enumerate(names)})
    ties = _ties(formulas, signals)
    order = _by_leaders(ties, len(names))
    for place in (_indices(names, ties), dict.fromkeys(_selecting(signals), -2)):
        other = sorted(order, key=lambda signal, place=place: place.get(signal, -1))  # type: ignore[misc]
        if _estimated_size(ties, other) < _CLEARLY * _estimated_size(ties, order):
            order = other
    return order


def _selecting(signals: Signals) -> set[int]:
    """Those that pick one of many large cases, as the bits of a program counter do."""
    large = (part for part, own in signals.items() if own is None and part.op == "->")
    cases = Counter(signal for part in large for signal in signals[part.args[0]] or ())
    return {signal for signal, count in cases.items() if count >= _MANY_CASES}


def _indices(names: Sequence[str], ties: Sequence[Tie]) -> dict[int, int]:
    """Of the bits of buses. A bus whose bits mostly stand together is a number instead."""
    bits = {signal: match for signal, name in enumerate(names) if (match := re.fullmatch(r"(.*\D)([0-9]{1,6})", name))}
    widths, alone = Counter(bit[1] for bit in bits.values()), Counter[str]()
    for tie in ties:
        for bus, count in Counter(bits[signal][1] for signal in tie if signal in bits).items():
            alone[bus] += 1 if count < widths[bus] else -1
    return {signal: int(bit[2]) for signal, bit in bits.items() if alone[bit[1]] > 0}


def _estimated_size(ties: Sequence[Tie], order: Sequence[int]) -> int:
    """At each level, a diagram tells apart the values of the signals above that are tied to some below, or those
    below that are tied to some above."""
    level = {signal: place for place, signal in enumerate(order)}
    first, last = list(range(len(order))), list(range(len(order)))
    for tie in ties:
        top, bottom = min(places := [level[signal] for signal in tie]), max(places)
        for place in places:
            first[place], last[place] = min(first[place], top), max(last[place], bottom)
    starting, ending = Counter(first), Counter(last)
    above = itertools.accumulate(1 - ending[place] for place in range(len(order)))
    below = itertools.accumulate(starting[place] - 1 for place in range(len(order)))
    return sum(1 << min(counts) for counts in zip(above, below))


def _by_leaders(ties: Sequence[Tie], count: int) -> list[int]:
    steering = _steering(ties)
    leader = _leaders([tie.difference(steering) for tie in ties])
    followers: dict[int | None, list[int]] = defaultdict(list)
    sizes, first = Counter[int](), list(range(count))
    for signal in (signal for signal in range(count) if signal not in steering):
        followers[leader.get(signal)].append(signal)
    for signal in reversed(list(_walk(followers))):
        sizes[signal] = 1 + sum(sizes[follower] for follower in followers[signal])
        first[signal] = min([signal, *(first[follower] for follower in followers[signal])])
        followers[signal].sort(key=lambda follower: (sizes[follower], first[follower]))
    followers[None].sort(key=first.__getitem__)
    return [*sorted(steering), *_walk(followers)]


def _walk(followers: dict[int | None, list[int]]) -> Iterator[int]:
    todo = followers[None][::-1]
    while todo:
        yield (signal := todo.pop())
        todo += followers[signal][::-1]


def _signals_of(formulas: Sequence[Formula], position: dict[str, int]) -> Signals:
    signals: Signals = {}
    for part in subformulas(*formulas):
        inner = [signals[arg] for arg in part.args]
        if part.op == "atom":
            signals[part] = frozenset([position[part.name]] if part.name in position else [])
        elif None in inner or len(joined := frozenset[int]().union(*filter(None, inner))) > _LARGEST_TIE:
            signals[part] = None
        else:
            signals[part] = joined
    return signals


def _ties(formulas: Sequence[Formula], signals: Signals) -> list[Tie]:
    """The signals of each conjunct. One that has too many is taken apart, whatever its operator."""
    ties, seen, todo = [], set(formulas), list(formulas)
    while todo:
        part = todo.pop()
        if (tie := signals[part]) is not None and part.op[0] not in "&GX":
            ties += [tie] * (len(tie) > 1)
        else:
            todo += (arg for arg in part.args if arg not in seen)
            seen.update(part.args)
    return ties


def _steering(ties: Sequence[Tie]) -> set[int]:
    degree = Counter(signal for tie in ties for signal in tie)
    neighbours: dict[int, set[int]] = defaultdict(set)
    for tie in ties:
        for signal in tie:
            neighbours[signal] |= tie - {signal}
    if not (busy := {signal: others for signal, others in neighbours.items() if len(others) > _FEW_SIGNALS / 2}):
        return set()
    from statistics import median

    return {
        signal
        for signal, others in busy.items()
        if degree[signal] >= _STEERING * median(map(degree.__getitem__, others))
    }


def _leaders(ties: Sequence[Tie]) -> dict[int, int]:
    """A leader has more ties than its follower, or as many and is mentioned before; so there is no cycle."""
    degree = Counter(signal for tie in ties for signal in tie if len(tie) > 1)
    shared: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for tie in ties:
        for signal in tie:
            for other in tie - {signal}:
                shared[signal][other] += 1 / (len(tie) - 1)
    leaders = {}
    for signal, weights in shared.items():
        likeness = {other: weight / degree[other] ** 0.5 for other, weight in weights.items()}
        above = [other for other in likeness if (degree[other], -other) > (degree[signal], -signal)]
        best = max(above, key=lambda other: (likeness[other], -abs(other - signal), -other), default=None)
        if best is not None and 2 * likeness[best] > max(likeness.values()):
            leaders[signal] = best
    return leaders
