"""Makes a right list of rules shorter and plainer, and keeps it right."""

import functools
from collections.abc import Callable, Iterator, Sequence

from bounded.bdd.operations import Bdd
from bounded.rules.book import Rule, Rules, is_staying
from bounded.rules.sample import without_needless
from bounded.rules.words import STATE_NAME, Quantity, Setting, Test, Words
from bounded.specs.variables import BOOLEAN, INTEGER, Variable

_RULE = 1.5  # the cost of reading one, beside its tests
_UNUSUAL = 0.7  # and of each that has the usual value before the end, or another one there


def cost_of(tests: Sequence[Test]) -> float:
    total = 0.0
    for quantity, low, high, _ in tests:
        bounds = {low, high} - {quantity.expression.low, quantity.expression.high}
        total += quantity.cost + (len(bounds) > 1) / 2 + (quantity.is_difference and any(abs(x) > 1 for x in bounds))
    return total


class Tidier:
    def __init__(self, words: Words, target: Variable, domain: Bdd, fits: Callable[[Setting], Bdd]) -> None:
        self._words, self._target, self._domain, self._fits = words, target, domain, fits
        self._place = {quantity: place for place, quantity in enumerate(words.quantities.values())}
        self.usual: Setting | None = None  # what a reader expects where no rule says otherwise
        if target == words.next_state:
            self.usual = Setting(words.quantities[STATE_NAME], 0)
        elif target.type.kind == BOOLEAN:
            self.usual = Setting(None, 0)

    def cost(self, rules: Rules) -> float:
        written = (rule for rule in rules if not is_staying(self._words, self._target, rule))
        own = sum(_RULE + cost_of(tests) + 0.3 * bool(setting.quantity) for tests, setting in written)
        own += 0.1 * bool(rules[-1].setting.quantity and not self.usual)
        return own + _UNUSUAL * (sum(setting == self.usual for _, setting in rules[:-1]) + (rules[-1][1] != self.usual))

    def is_right(self, rules: Rules) -> bool:
        return self._domain.imp(self.right_from(rules)[0]).valid()

    def right_from(self, rules: Rules) -> list[Bdd]:
        """For each place, where the rules from there on give a value that fits."""
        right = [self._words.manager.false]
        for tests, setting in reversed(rules):
            right.append(self._words.passing(tests).ite(self._fits(setting), right[-1]))
            self._words.manager.charge()
        return right[::-1]

    def widened(self, tests: Sequence[Test], banned: Bdd) -> tuple[Test, ...]:
        """With as few and as weak tests as keep the banned points out."""
        passing = self._words.passing

        def is_safe(tried: Sequence[Test]) -> bool:
            self._words.manager.charge()
            return not (passing(tried) & banned).satisfiable()

        kept = list(without_needless(_merged(tests), is_safe))
        for place, test in enumerate(kept):
            if test.holds and test.quantity.expression.kind == INTEGER:
                near = banned & passing([*kept[:place], *kept[place + 1 :]])
                kept[place] = self._stretched(test, near)
        return tuple(sorted(kept, key=lambda test: (self._place[test.quantity], test.low)))

    def _stretched(self, test: Test, banned: Bdd) -> Test:
        def farthest(side: str, good: int, end: int) -> Test:
            bad = end + (1 if side == "high" else -1)
            middle = end
            while abs(bad - good) > 1:
                wider = test._replace(high=middle) if side == "high" else test._replace(low=middle)
                self._words.manager.charge()
                is_safe = not (_is_trivial(wider) or (self._words.passing([wider]) & banned).satisfiable())
                good, bad = (middle, bad) if is_safe else (good, middle)
                middle = (good + bad) // 2
            return test._replace(high=good) if side == "high" else test._replace(low=good)

        test = farthest("low", test.low, test.quantity.expression.low)
        return farthest("high", test.high, test.quantity.expression.high)

    def tidied(self, rules: Rules) -> Rules:
        while (fewer := self._once(rules)) != rules:
            rules = fewer
        return rules

    def _once(self, rules: Rules) -> Rules:
        """Drops each rule that the later ones can stand in for, and gives the others their plainest tests."""
        words, kept, left = self._words, list[Rule](), self._domain
        for (tests, setting), later in zip(rules, self.right_from(rules)[1:]):
            needed, banned = left & ~later, left & ~self._fits(setting)
            if not banned.satisfiable():
                return (*kept, Rule((), setting))
            if needed.satisfiable():
                will_do = functools.partial(self._separates, needed, banned)
                tests = without_needless(tests, will_do)
                for test in tests:
                    options = (tuple(new if old == test else old for old in tests) for new in self._plainer(test))
                    tests = next(filter(will_do, options), tests)
                tests = tuple(self._in_fewest_states(test, needed) for test in tests)
                kept.append(Rule(tests, setting))
                left &= ~words.passing(tests)
        raise AssertionError("the last rule of a right list fits all that is left")

    def _in_fewest_states(self, test: Test, needed: Bdd) -> Test:
        """A range of states says more if it does not count on the earlier rules."""
        if test.quantity.text != STATE_NAME or not test.holds:
            return test
        state, manager = self._words.state, self._words.manager

        def first(states: range) -> int:
            return next(each for each in states if (needed & state.equals(manager, each)).satisfiable())

        states = range(test.low, test.high + 1)
        return test._replace(low=first(states), high=first(states[::-1]))

    def _separates(self, needed: Bdd, banned: Bdd, tests: Sequence[Test]) -> bool:
        passing = self._words.passing(tests)
        self._words.manager.charge()
        return needed.imp(passing).valid() and not (passing & banned).satisfiable()

    def _plainer(self, test: Test) -> Iterator[Test]:
        """With a bound moved to a value that means something: a constant of the model, or for a difference, zero."""
        subject = test.quantity.expression
        marks = [0] if test.quantity.is_difference else list(self._words.landmarks(subject))
        lows, highs = ([*marks, *(mark + step for mark in marks)] for step in (1, -1))
        options = [test._replace(low=low) for low in lows if test.low not in (subject.low, *lows)]
        options += [test._replace(high=high) for high in highs if test.high not in (subject.high, *highs)]
        for option in options if test.holds and test.low < test.high else ():
            if subject.low <= option.low <= option.high <= subject.high and not _is_trivial(option):
                yield option


def _is_trivial(test: Test) -> bool:
    return (test.low, test.high) == (test.quantity.expression.low, test.quantity.expression.high)


def _merged(tests: Sequence[Test]) -> list[Test]:
    """With one interval for each quantity."""
    intervals: dict[Quantity, Test] = {}
    for test in (test for test in tests if test.holds):
        known = intervals.get(test.quantity, test)
        intervals[test.quantity] = test._replace(low=max(known.low, test.low), high=min(known.high, test.high))
    return [*intervals.values(), *(test for test in tests if not test.holds)]
