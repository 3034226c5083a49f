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
        self._is_ranked, self._passing = False, dict[Test, np.ndarray]()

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
        passing = np.ones(len(self.points), bool)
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
        self._first = np.searchsorted(self._owner, self._owner, "left")
        self._end = np.searchsorted(self._owner, self._owner, "right")
        costs = np.array([list(_costs(quantity)) for quantity in self.quantities]).T[:, self._owner]
        # `x < y` reads better than `x < y + 3`.
        lows = np.array([q.expression.low if q.is_difference else 0 for q in self.quantities])[self._owner]
        is_difference = np.array([quantity.is_difference for quantity in self.quantities])[self._owner]
        self._costs, self._is_ranked = costs + 1.5 * (is_difference & (abs(self._code + lows) > 1)), True
        spend(100 + self.codes.size / 10)

    def _counts(self, chosen: np.ndarray) -> np.ndarray:
        """By form of test and bin, how many of the chosen points pass."""
        bins = self._bins[chosen]
        equal = np.bincount(bins.ravel(), minlength=len(self._owner))
        below = np.concatenate([[0], np.cumsum(equal)])
        spend(40 + bins.size / 200 + len(equal) / 20)
        return np.stack([below[1:] - below[self._first], below[self._end] - below[:-1], equal, len(bins) - equal])

    def _test(self, place: int) -> Test:
        form, bin_ = divmod(place, len(self._owner))
        quantity = self.quantities[self._owner[bin_]]
        low, high = quantity.expression.low, quantity.expression.high
        value = low + int(self._code[bin_])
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
            good, bad = wanted & passing, banned & passing
            if not bad.any():
                yield tests
                return
            hits, misses = self._counts(good), self._counts(bad)
            before = math.log(good.sum() / (good.sum() + bad.sum()))
            is_useful = (hits > 0) & (misses < bad.sum()) & np.isfinite(self._costs)
            gain = hits * (np.log(np.maximum(hits, 1) / np.maximum(hits + misses, 1)) - before)
            scores = np.where(is_useful, gain / np.sqrt(np.where(is_useful, self._costs, 1)), -np.inf)
            ending = np.where(misses == 0, scores, -np.inf)
            if np.isfinite(ending.max()) and ending.max() < scores.max():
                yield (*tests, self._test(int(ending.argmax())))
            for _ in range(openings):
                if np.isfinite(scores.max()):
                    test = self._test(int(scores.argmax()))
                    scores[:, self._owner == self._column[test.quantity]] = -np.inf
                    yield from grown((*tests, test), 1)

        for tests in grown((), _OPENINGS):
            yield without_needless(tests, lambda fewer: not (self.passing(fewer) & banned).any())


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
