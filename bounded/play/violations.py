"""Follows a run of any length, and says which guarantees and hard constraints each step violates."""

import functools
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from bounded.base.kernels import Array
from bounded.base.numbering import Numbering
from bounded.play.lanes import HARD, NONE, PREFERENCE, Lane, Probe, Requirement, requirements_of
from bounded.specs.spec import Spec

_MOST_REMEMBERED, _SHORT = 1_024, 64  # transitions of one lane; steps of a past for which that pays

_Past = tuple[tuple[int, ...], int, bool]  # the register of each probe, the steps in them, and whether the first is one


class _Watch:
    """Keeps only the steps from which the requirement may yet be violated."""

    def __init__(self, lane: Lane) -> None:
        self._lane, self._violated, self._at_risk = lane, lane.violated, lane.at_risk
        self._past: _Past = ((0,) * len(lane.probes), 0, True)
        self._remembered = functools.lru_cache(_MOST_REMEMBERED)(self._after)

    def _after(self, past: _Past, news: tuple[int, ...], count: int) -> tuple[_Past, bool]:
        probed, steps = [old << count | new for old, new in zip(past[0], news)], past[1] + count
        values = self._lane.run(probed, steps, count, past[2])
        kept = values[self._at_risk].bit_length()
        mask = (1 << kept) - 1
        return (tuple(each & mask for each in probed), kept, past[2] and kept == steps), bool(values[self._violated])

    def violations(self, facts: Array) -> Iterator[int]:
        """Most stretches of a log have none, and one run of the program shows that."""
        count = len(facts)
        news = tuple(int.from_bytes(np.packbits(column).tobytes()) >> (-count % 8) for column in facts.T)
        later, is_violated = self._after(self._past, news, count)
        if not is_violated:
            self._past = later
            return
        for row, news in enumerate(map(tuple, facts.tolist())):
            after = self._remembered if self._past[1] <= _SHORT else self._after
            self._past, is_violated = after(self._past, news, 1)
            if is_violated:
                yield row


class Violations:
    """The caller gives a row for each step, with the truth of each of the `probes`."""

    def __init__(self, spec: Spec, primes_of: Callable[[str], int] = lambda _: 0) -> None:
        self.probes: Numbering[Probe] = Numbering()
        self._watches: list[tuple[Requirement, _Watch, list[int]]] = []
        requirements = [each for each in requirements_of(spec) if each.kind != PREFERENCE]
        for requirement in requirements:
            if (lane := Lane(requirement.formula, primes_of)).violated != NONE:
                self._watches.append((requirement, _Watch(lane), list(map(self.probes, lane.probes.items))))
        self._hard = [each.text for each in requirements if each.kind == HARD]
        self._failed: dict[str, int] = {}  # the hard constraints, with the row of the first violation

    def follow(self, facts: Array, rows: Sequence[int] = ()) -> dict[int, tuple[str, ...]]:
        """By row, where there are any. The rows count from 0, unless their numbers are given."""
        found: dict[int, tuple[str, ...]] = {}
        self._failed = dict.fromkeys(self._failed, 0)
        for requirement, watch, columns in self._watches if len(facts) else ():
            for row in map((rows or range(len(facts))).__getitem__, watch.violations(facts[:, columns])):
                found[row] = (*found.get(row, ()), requirement.text)
                if requirement.kind == HARD:
                    self._failed.setdefault(requirement.text, row)
        return found

    def follow_labels(self, labels: Sequence[tuple[str, ...] | None]) -> dict[int, tuple[str, ...]]:
        """For the vertices of an arena. A silent one is no step."""
        kinds: Numbering[tuple[str, ...]] = Numbering()
        steps = {row: kinds(label) for row, label in enumerate(labels) if label is not None}
        facts = np.array([[probe.holds_at(label) for probe in self.probes] for label in kinds], np.uint8)
        return self.follow(facts[list(steps.values())], list(steps))

    def lost(self, row: int, alone: Collection[str] = ()) -> tuple[str, ...]:
        """For one of the last rows, whose value is `broken`: hard constraints that cannot all be enforced, and as few
        as is known. `alone` has some that cannot be enforced even by themselves."""
        known = tuple(text for text in self._hard if text in alone or self._failed.get(text, row + 1) <= row)
        return known or tuple(self._hard)
