"""Follows a run of any length, and says which requirements each step violates, and which assumptions it breaks."""

import functools
import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bounded.base.kernels import Array
from bounded.base.numbering import Numbering
from bounded.play.lanes import FIRST, HARD, NONE, PREFERENCE, Lane, Probe, requirements_of
from bounded.specs.spec import Spec

_MOST_REMEMBERED, _SHORT = 1_024, 64  # transitions of one lane; steps of a past for which that pays
_WORD = 62  # steps
_ASSUMED = "assume"

_Past = tuple[tuple[int, ...], int, bool]  # the register of each probe, the steps in them, and whether the first is one


class Failures(NamedTuple):
    """By row, where there are any."""

    violates: dict[int, tuple[str, ...]]  # guarantees and hard constraints
    breaks: dict[int, tuple[str, ...]]  # the assumptions that make the step a fault


def _registers(facts: Array) -> tuple[int, ...]:
    return tuple(int.from_bytes(np.packbits(column).tobytes()) >> (-len(facts) % 8) for column in facts.T)


class _FaultWatch:
    """A fault is counted a fixed number of steps late, so one run of the program finds all of a stretch."""

    def __init__(self, lane: Lane, depth: int) -> None:
        self._lane, self._depth, self._fault = lane, depth, lane.fault(depth)
        self._probed, self._steps = [0] * len(lane.probes), 0

    def failing(self, facts: Array) -> Iterator[int]:
        count = len(facts)
        probed = [old << count | new for old, new in zip(self._probed, _registers(facts))]
        faults = self._lane.run(probed, self._steps + count, count)[self._fault] >> self._depth
        self._steps = min(self._steps + count, self._depth)
        self._probed = [each & (1 << self._steps) - 1 for each in probed]
        return (row for row, bit in enumerate(f"{faults:0{count}b}" if faults else "") if bit == "1")


class _LocalWatch:
    """Each row gets a word with the steps up to it, so one run of the program on arrays judges all of a stretch."""

    def __init__(self, lane: Lane, horizon: int) -> None:
        self._lane, self._violated, self._horizon = lane, lane.violated, horizon
        self._past = np.zeros((0, len(lane.probes)), np.uint8)

    def failing(self, facts: Array) -> Iterator[int]:
        known, facts = len(self._past), np.concatenate([self._past, facts])
        self._past, words = facts[-self._horizon :], facts.T.astype(np.int64, order="C")
        for power in range((self._horizon - 1).bit_length()):
            words[:, 1 << power :] |= words[:, : -(1 << power)] << (1 << power)
        steps = np.minimum(np.arange(known, len(facts)) + 1, self._horizon)
        values = self._lane.run(list(words[:, known:] & (1 << steps) - 1), steps)
        return iter(np.flatnonzero(np.broadcast_to(values[self._violated], steps.shape)).tolist())


def _redundant(registers: list[int], at_risk: int, horizon: int) -> tuple[int, range]:
    """How many steps to keep, and a stretch to cut out of them.

    Beyond the horizon, each `U` is either settled or shares the fate of that at the horizon, and the registers tell
    which. So of the steps at risk that they treat alike, the latest will do. And between two places that look alike
    as far as a step can see, the run can be cut short without an earlier step noticing."""
    classes = [at_risk >> horizon << horizon]
    for value in registers:
        classes = [part for each in classes for part in (each & value, each & ~value) if part]
    ends = sorted([horizon, *((each & -each).bit_length() for each in classes)])
    start, end = max(itertools.pairwise(ends), key=lambda gap: gap[1] - gap[0])
    alike = (1 << max(end - horizon, 0)) - 1
    for value, age in itertools.product(registers, range(horizon)):
        alike &= (value if value >> start + age & 1 else ~value) >> age
    return ends[-1], range(start, max(start, alike.bit_length() - 1))


class _Watch:
    """Keeps only the steps from which the requirement may yet be violated."""

    def __init__(self, lane: Lane, longest: int) -> None:
        self._longest = longest
        self._lane, self._violated, self._at_risk = lane, lane.violated, lane.at_risk
        self._past: _Past = ((0,) * len(lane.probes), 0, True)
        self._remembered = functools.lru_cache(_MOST_REMEMBERED)(self._after)

    def _after(self, past: _Past, news: tuple[int, ...], count: int) -> tuple[_Past, bool]:
        probed, steps = [old << count | new for old, new in zip(past[0], news)], past[1] + count
        values = self._lane.run(probed, steps, count, past[2])
        kept, cut = values[self._at_risk].bit_length(), range(0)
        if kept > self._longest and (horizon := self._lane.horizon) is not None and horizon <= _SHORT:
            kept, cut = _redundant(values[FIRST + 1 :], values[self._at_risk], horizon)
        mask, recent = (1 << kept) - 1, (1 << cut.start) - 1
        probed = [each & recent | (each & mask) >> cut.stop << cut.start for each in probed]
        return (tuple(probed), kept - len(cut), past[2] and kept == steps), bool(values[self._violated])

    def failing(self, facts: Array) -> Iterator[int]:
        """Most stretches of a log have no violation, and one run of the program shows that."""
        later, is_violated = self._after(self._past, _registers(facts), len(facts))
        if not is_violated:
            self._past = later
            return
        if self._past[1] > _SHORT and len(facts) > _SHORT:
            half = len(facts) // 2
            yield from self.failing(facts[:half])
            yield from (half + row for row in self.failing(facts[half:]))
            return
        for row, news in enumerate(map(tuple, facts.tolist())):
            after = self._remembered if self._past[1] <= _SHORT else self._after
            self._past, is_violated = after(self._past, news, 1)
            if is_violated:
                yield row


_Watching = _Watch | _LocalWatch | _FaultWatch


def _watch_of(lane: Lane, longest: int) -> _Watching:
    if lane.is_local and lane.horizon and lane.horizon <= _WORD:
        return _LocalWatch(lane, lane.horizon)
    return _Watch(lane, longest)


class Violations:
    """The caller gives a row for each step, with the truth of each of the `probes`."""

    def __init__(
        self, spec: Spec, primes_of: Callable[[str], int] = lambda _: 0, longest: int = 200, row_by_row: bool = False
    ) -> None:
        """A past of more than the `longest` steps is shortened where that is possible. `row_by_row` says that the
        rows will come alone, for which arrays do not pay."""
        self.probes: Numbering[Probe] = Numbering()
        self._watches: list[tuple[str, str, _Watching, list[int]]] = []
        requirements = [each for each in requirements_of(spec) if each.kind != PREFERENCE]
        for kind, text, formula in requirements:
            if (lane := Lane(formula, primes_of)).violated != NONE:
                self._add(kind, text, _Watch(lane, longest) if row_by_row else _watch_of(lane, longest), lane)
        for each in spec.objective.invariants:
            lane = Lane(each.written, primes_of)
            self._add(_ASSUMED, spec.show_formula(each.written), _FaultWatch(lane, each.depth), lane)
        self._hard = [each.text for each in requirements if each.kind == HARD]
        self._failed: dict[str, int] = {}  # the hard constraints, with the row of the first violation

    def _add(self, kind: str, text: str, watch: _Watching, lane: Lane) -> None:
        self._watches.append((kind, text, watch, list(map(self.probes, lane.probes))))

    def follow(self, facts: Array, rows: Sequence[int] = ()) -> Failures:
        """The rows count from 0, unless their numbers are given."""
        failures, rows = Failures({}, {}), rows or range(len(facts))
        self._failed = dict.fromkeys(self._failed, 0)
        for kind, text, watch, columns in self._watches if rows else ():
            found = failures.breaks if kind == _ASSUMED else failures.violates
            for row in map(rows.__getitem__, watch.failing(facts[:, columns])):
                found[row] = (*found.get(row, ()), text)
                if kind == HARD:
                    self._failed.setdefault(text, row)
        return failures

    def follow_labels(self, labels: Sequence[tuple[str, ...] | None]) -> Failures:
        """For the vertices of an arena. A silent one is no step."""
        kinds: Numbering[tuple[str, ...]] = Numbering()
        steps = {row: kinds(label) for row, label in enumerate(labels) if label is not None}
        facts = np.array([[probe.holds_at(label) for probe in self.probes] for label in kinds], np.uint8)
        return self.follow(facts[list(steps.values())], list(steps))

    @property
    def first_failures(self) -> list[int]:
        """Those of the last rows at which a hard constraint may have failed for the first time."""
        return list(self._failed.values())

    def lost(self, row: int, alone: Collection[str] = ()) -> tuple[str, ...]:
        """For one of the last rows, whose value is `broken`: hard constraints that cannot all be enforced, and as few
        as is known. `alone` has some that cannot be enforced even by themselves."""
        known = tuple(text for text in self._hard if text in alone or self._failed.get(text, row + 1) <= row)
        return known or tuple(self._hard)
