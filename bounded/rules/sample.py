"""Some points of a set, with the values of all quantities at them. A rule that is guessed here takes a few array
operations, where trying each test on the diagrams would take one operation on those."""

import math
import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from bounded.bdd.operations import Bdd, branches
from bounded.rules.meaning import evaluator
from bounded.rules.words import Quantity, Test
from bounded.runtime.effort import spend
from bounded.specs.variables import BOOLEAN, INTEGER, Variable

_BIASES = (0.5, 0.1, 0.5, 0.9)  # chances of a set bit; the lopsided ones reach the corners, such as an empty array
_OPENINGS = 3  # first tests of a rule that are followed up
_AT_MOST, _AT_LEAST, _EQUAL, _UNEQUAL = range(4)


class Sample:
    def __init__(self, quantities: Sequence[Quantity], variables: Sequence[Variable]) -> None:
        self.quantities, self._variables = quantities, variables
        self._column = {quantity: column for column, quantity in enumerate(quantities)}
        self._evaluators = [evaluator(quantity.expression) for quantity in quantities]
        self._price = 30 + sum(1 for quantity in quantities for _ in quantity.expression.parts()) / 2
        self._bits = [bit for variable in variables for bit in variable.numbers]
        self._chance, self._seen = random.Random(0), set[frozenset[int]]()
        self.points: list[frozenset[int]] = []
        self.codes = np.zeros((0, len(quantities)), np.int64)  # by point and quantity, from the low end of its range
        self._is_ranked, self._passing, self._everywhere = False, dict[Test, np.ndarray](), np.ones(0, bool)

    def draw(self, region: Bdd, count: int) -> None:
        """The region must hold only values in range."""
        rows = []
        for turn in range(count if region.satisfiable() else 0):
            point = self._point(region, _BIASES[(len(self.points) + turn) % len(_BIASES)])
            spend(2 * len(self._bits))
            if point not in self._seen:
                self._seen.add(point)
                self.points.append(point)
                values = {each.name: each.type.low + each.type.code(each.decode(point)) for each in self._variables}
                rows.append([at(values) - q.expression.low for at, q in zip(self._evaluators, self.quantities)])
                spend(self._price)
        if rows:
            self.codes, self._is_ranked = np.concatenate([self.codes, np.array(rows, np.int64)]), False
            self._everywhere = np.ones(len(self.points), bool)
            self._passing.clear()

    def _point(self, region: Bdd, bias: float) -> frozenset[int]:
        chance = self._chance.random
        values = {bit: chance() < bias for bit in self._bits}
        while top := branches(region):
            bit, low, high = top
            is_set = high.satisfiable() and (values.get(bit, False) or not low.satisfiable())
            values[bit], region = is_set, high if is_set else low
        return frozenset(bit for bit in self._bits if values[bit])

    def values(self, quantity: Quantity) -> np.ndarray:
        return self.codes[:, self._column[quantity]]

    def passing(self, tests: Sequence[Test]) -> np.ndarray:
        passing = self._everywhere.copy()
        for test in tests:
            if test not in self._passing:
                codes, base = self.values(test.quantity), test.quantity.expression.low
                self._passing[test] = ((codes >= test.low - base) & (codes <= test.high - base)) == test.holds
                spend(10 + len(codes) / 100)
            passing &= self._passing[test]
        spend(2 + len(tests))
        return passing

    def _rank(self) -> None:
        """A bin for each value that a quantity takes. Sums over bins then score all tests at once."""
        shift = max(quantity.expression.high - quantity.expression.low for quantity in self.quantities).bit_length()
        keys, bins = np.unique(self.codes + (np.arange(len(self.quantities)) << shift), return_inverse=True)
        self._bins, self._owner, self._code = bins.reshape(self.codes.shape), keys >> shift, keys & (1 << shift) - 1
        costs = np.array([list(_costs(quantity)) for quantity in self.quantities]).T[:, self._owner]
        # `x < y` reads better than `x < y + 3`.
        lows = np.array([q.expression.low if q.is_difference else 0 for q in self.quantities])[self._owner]
        is_difference = np.array([quantity.is_difference for quantity in self.quantities])[self._owner]
        costs += 1.5 * (is_difference & (abs(self._code + lows) > 1))
        # Each test that makes sense has a form and a bin, and counts a run of bins. The unequal ones come last.
        self._forms, self._places = forms, places = np.nonzero(np.isfinite(costs))
        self._owners, self._weights = self._owner[places], np.sqrt(costs[forms, places])
        self._starts = np.where(forms == _AT_MOST, np.searchsorted(self._owner, self._owners, "left"), places)
        self._ends = np.where(forms == _AT_LEAST, np.searchsorted(self._owner, self._owners, "right"), places + 1)
        self._unequal = slice(int(np.searchsorted(forms, _UNEQUAL)), None)
        self._is_ranked = True
        spend(100 + self.codes.size / 10)

    def _counts(self, chosen: np.ndarray) -> np.ndarray:
        """By test, how many of the points with these numbers pass."""
        bins = self._bins.take(chosen, axis=0)
        below = np.zeros(len(self._owner) + 1, np.int64)
        np.bincount(bins.ravel(), minlength=len(self._owner)).cumsum(out=below[1:])
        counts = below[self._ends] - below[self._starts]
        counts[self._unequal] = len(chosen) - counts[self._unequal]
        spend(40 + bins.size / 200 + len(self._owner) / 20)
        return counts

    def _test(self, number: int) -> Test:
        form, quantity = int(self._forms[number]), self.quantities[self._owners[number]]
        low, high = quantity.expression.low, quantity.expression.high
        value = low + int(self._code[self._places[number]])
        return Test(
            quantity, low if form == _AT_MOST else value, high if form == _AT_LEAST else value, form != _UNEQUAL
        )

    def guesses(self, wanted: np.ndarray, banned: np.ndarray) -> Iterator[tuple[Test, ...]]:
        """Conjunctions that hold at many wanted points and at no banned one. Each is grown by the test that gains the
        most information, as in Quinlan's FOIL, and at each length the best test that ends it is tried too."""
        if not self._is_ranked:
            self._rank()

        def grown(tests: tuple[Test, ...], openings: int) -> Iterator[tuple[Test, ...]]:
            passing = self.passing(tests)
            (good,), (bad,) = (wanted & passing).nonzero(), (banned & passing).nonzero()
            if not len(bad):
                yield tests
                return
            hits, misses = self._counts(good), self._counts(bad)
            (useful,) = ((hits > 0) & (misses < len(bad))).nonzero()
            if not len(useful):
                return
            hits, misses, before = hits[useful], misses[useful], math.log(len(good) / (len(good) + len(bad)))
            scores = hits * (np.log(hits / (hits + misses)) - before) / self._weights[useful]
            (endings,) = (misses == 0).nonzero()
            if len(endings) and scores[ending := endings[scores[endings].argmax()]] < scores.max():
                yield (*tests, self._test(useful[ending]))
            for left in reversed(range(openings)):
                if scores[best := scores.argmax()] > -math.inf:
                    if left:
                        scores[self._owners[useful] == self._owners[useful[best]]] = -math.inf
                    yield from grown((*tests, self._test(useful[best])), 1)

        for tests in grown((), _OPENINGS):
            yield without_needless(tests, lambda fewer: not np.count_nonzero(self.passing(fewer) & banned))


def without_needless(tests: Sequence[Test], will_do: Callable[[tuple[Test, ...]], bool]) -> tuple[Test, ...]:
    kept = tuple(tests)
    for test in sorted(tests, key=lambda test: -test.quantity.cost):
        if will_do(fewer := tuple(other for other in kept if other != test)):
            kept = fewer
    return kept


def _costs(quantity: Quantity) -> Iterator[float]:
    """By form of test. Intervals of an integer generalise better than its single values."""
    kind = quantity.expression.kind
    yield from [quantity.cost if kind == INTEGER else math.inf] * 2
    yield quantity.cost + 0.01
    yield math.inf if kind == BOOLEAN else quantity.cost + (0.3 if kind == INTEGER else 0.1)
