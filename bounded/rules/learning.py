"""Finds a short list of rules for one variable, given the values that it may take at each point.

A rule is right if its value fits wherever it holds and no earlier rule does. So each rule makes the later ones
simpler, and points at which several values fit are free. A rule is guessed on a sample and checked on the diagrams;
if it is wrong, points that show it join the sample. That ends, since the variables themselves tell any two points
apart. The list is made several times, with different values for its last rule, and the shortest is kept.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from bounded.bdd.operations import Bdd, exists_both, holds, least_model
from bounded.rules.book import Rule, Rules, is_staying
from bounded.rules.sample import Sample
from bounded.rules.tidying import Tidier, cost_of
from bounded.rules.words import Setting, Words, can_give
from bounded.runtime import effort
from bounded.specs.variables import INTEGER, Variable

_FEW_VALUES = 8  # of a variable, which are all tried from the start
_MOST_TRIED = 5  # values, for one rule
_LIVELY = 32  # points that the sample should have among those that are left
_AFTER_A_MISS = 6  # points
_LAST_VALUES = 3
_LONG = 30  # rules of a list that is not worth making again
_REVIEWED, _LARGE = 30, 3_000  # rules after which the progress is; nodes
_PLAIN = 4.5  # the cost of a list that cannot get much shorter
_FOR_SHORTENING = 300_000  # effort, beside twice that of the first list
_AS_EXCEPTION, _NEVER = 0.4, 0.01  # of its score is left to a rule with the value of the last
_AS_BEFORE = Setting(None, 1 << 300)  # stands for what a known list gives
_AS_CALCULATION = 0.6  # and to one whose value is no constant, which may fit by chance


class Learner:
    def __init__(self, words: Words, target: Variable, relation: Bdd, readable: Sequence[Variable]) -> None:
        """The relation is over the target and the readable variables, all in range."""
        self._words, self._target, self._relation, manager = words, target, relation, words.manager
        self._own = manager.variables(target.numbers)
        self.domain = relation.exists(self._own)
        self._readable, self._fits = readable, dict[Setting, Bdd]()
        self._fitting: dict[Setting, list[bool]] = {}  # by point of the sample
        self._tidier = Tidier(words, target, self.domain, self.fits)
        self._settings = dict.fromkeys(filter(None, [self._tidier.usual]))
        if target.type.size <= _FEW_VALUES:
            self._settings |= dict.fromkeys(Setting(None, target.type.low + k) for k in range(target.type.size))

    def fits(self, setting: Setting) -> Bdd:
        if setting not in self._fits:
            bits, in_range = self._words.code(setting, self._target)
            given = self._words.manager.substitution(dict(zip(self._target.numbers, bits)))
            self._fits[setting] = given(self._relation) & in_range
            self._words.manager.charge()
        return self._fits[setting]

    def shortest(
        self,
        most: int,
        known: Rules | None = None,
        spare: float = math.inf,
        has_time: Callable[[], bool] = lambda: True,
    ) -> Rules | None:
        """None if none is found with at most so many rules. A known list is kept if it is right, and else mended.
        Once there is a list, shorter ones are sought with at most the spare effort, while there is time."""
        if known and len(known) <= most and self._tidier.is_right(known):
            return known
        for setting in self._settings:
            if self.domain.imp(self.fits(setting)).valid():
                return (Rule((), setting),) if most else None
        self._start_sampling()
        spent, usual, cost = [0.0], self._tidier.usual, self._tidier.cost
        plans = dict.fromkeys([(usual, _AS_EXCEPTION), (usual, _NEVER), (None, 1.0)])
        with effort.watched(spent.append):
            self._fits[_AS_BEFORE] = self._tidier.right_from(known or ())[0]
            best = self._listed(_AS_BEFORE, 0, most, known) if known else self._listed(usual, _AS_EXCEPTION, most)
        if not best:
            return None
        uses = Counter(rule.setting for rule in best)
        plans |= {
            (last, share): None for share in (_NEVER, _AS_EXCEPTION) for last, _ in uses.most_common(_LAST_VALUES)
        }
        found = [best]

        def shorten() -> None:
            for last, share in list(plans)[not known :]:
                if cost(found[-1]) > _PLAIN and len(found[-1]) <= _LONG:
                    other = self._listed(last, share, min(most, len(found[-1]) + 1))
                    found.append(min(found[-1], other or found[-1], key=cost))

        allowance = min(spare, _FOR_SHORTENING + 2 * sum(spent), 4 * _FOR_SHORTENING)
        effort.as_long_as(lambda _: has_time(), lambda: effort.within(allowance, shorten))
        return found[-1]

    def _start_sampling(self) -> None:
        """Quantities count only if the choice depends on some variable of theirs."""
        manager, relation = self._words.manager, self._relation

        def matters(variable: Variable) -> bool:
            manager.charge()
            return relation.exists(manager.variables(variable.numbers)) & self.domain != relation

        def is_tied(variable: Variable) -> bool:
            return self.domain.exists(manager.variables(variable.numbers)) & variable.in_range(manager) != self.domain

        telling = {each for each in self._readable if each == self._words.state or matters(each) or is_tied(each)}
        readable = set(self._readable)
        quantities = [
            each
            for each in self._words.quantities.values()
            if each.is_small and each.variables <= readable and each.variables & telling
            if each.expression.high - each.expression.low < 1 << 40
            if not each.is_difference or each.variables <= telling
        ]
        self._sample = Sample(quantities, self._readable)
        type_ = self._target.type
        alike = [each for each in quantities if each.expression.high - each.expression.low + 1 == type_.size > 2]
        sources = quantities if type_.size > _FEW_VALUES else alike if type_.size > 3 or type_.labels else []
        self._sources = [each for each in sources if can_give(each, self._target)]

    def _listed(self, last: Setting | None, share: float, most: int, rest: Rules = ()) -> Rules | None:
        """It aims to end with the `last` value, or with the `rest`. Earlier rules with that value get only a share of
        their score."""
        rules, left = list[Rule](), self.domain
        while len(rules) <= most + most // 4:  # tidying may take some out
            self._replenish(rules, left, last)
            ending = [each for each in self._settings if left.imp(self.fits(each)).valid()]
            if ending or (rest and left.imp(self.fits(_AS_BEFORE)).valid()):
                end = (Rule((), last if last in ending else ending[0]),) if ending else rest
                tidy = self._tidier.tidied((*rules, *end))
                return tidy if len(tidy) - is_staying(self._words, self._target, tidy[-1]) <= most else None
            # Rules that mend a list are exceptions to it, and shrink nothing.
            if rules and not rest and not len(rules) % _REVIEWED and self._is_hopeless(len(rules), left, most):
                break
            rules.append(self._next_rule(rules, left, last, share))
            left &= ~self._words.passing(rules[-1].tests)
        return None

    def _is_hopeless(self, written: int, left: Bdd, most: int) -> bool:
        """Whether a large diagram shrinks so slowly that the list would end up far too long."""
        before, now = self._relation.node_count(), (self._relation & left).node_count()
        return now > _LARGE and written * before > 1.5 * most * (before - now)

    def _replenish(self, rules: Sequence[Rule], left: Bdd, last: Setting | None) -> None:
        """With points at which a value does not fit, since the others teach nothing."""
        sample = self._sample
        sample.draw(left & ~self.fits(last) if last else left, 6)
        if self._sources or self._target.type.size > _FEW_VALUES:
            sample.draw(left, _LIVELY - int(self._live(rules).sum()))
            live = self._live(rules)
            self._discover(np.flatnonzero(live & ~self._fit(last) if last else live))
        live, tried = self._live(rules), self._likeliest(self._live(rules), last)
        for setting in tried:
            lacking = 2 * _LIVELY // len(tried) - int((live & ~self._fit(setting)[: len(live)]).sum())
            sample.draw(left & ~self.fits(setting), lacking)

    def _discover(self, places: np.ndarray) -> None:
        """Adds values that fit at several of these points, and one that fits at the first."""
        manager, sample, type_, votes = self._words.manager, self._sample, self._target.type, Counter[Setting]()
        bits = [bit for variable in self._readable for bit in variable.numbers]
        chosen, everything = places[:: max(1, len(places) // 12)], manager.variables(bits)
        for place in chosen:
            point = manager.cube({bit: bit in sample.points[place] for bit in bits})
            allowed = least_model(exists_both(everything, self._relation, point))
            value = type_.low + type_.code(self._target.decode(allowed))
            votes[Setting(None, value)] += 1
            for source in self._sources:
                offset = value - source.expression.low - int(sample.values(source)[place])
                if not offset or (type_.kind == INTEGER and (type_.size > _FEW_VALUES or abs(offset) == 1)):
                    votes[Setting(source, offset)] += 1
        common = [setting for setting, count in votes.most_common(4) if count > 2]
        self._settings |= dict.fromkeys([*list(votes)[:1], *common])

    def _live(self, rules: Sequence[Rule]) -> np.ndarray:
        live = self._sample.passing(())
        for rule in rules:
            live &= ~self._sample.passing(rule.tests)
        return live

    def _fit(self, setting: Setting) -> np.ndarray:
        known, fits = self._fitting.setdefault(setting, []), self.fits(setting)
        fresh = self._sample.points[len(known) :]
        known += (holds(fits, point) for point in fresh)
        effort.spend(20 * len(fresh) + len(known) / 20)
        return np.array(known, bool)

    def _likeliest(self, live: np.ndarray, last: Setting | None) -> list[Setting]:
        needy = live & ~self._fit(last) if last else live
        counts = {setting: int((self._fit(setting) & needy).sum()) for setting in self._settings}
        return sorted(counts, key=lambda setting: (setting != last, -counts[setting]))[:_MOST_TRIED]

    def _next_rule(self, rules: Sequence[Rule], left: Bdd, last: Setting | None, share: float) -> Rule:
        sample, words = self._sample, self._words
        while True:
            scored = sorted(self._guesses(self._live(rules), last, share), key=lambda pair: -pair[0])
            if not scored:  # the sample has no point at which the values differ
                sample.draw(left & ~self.fits(last or next(iter(self._settings))), _AFTER_A_MISS)
                last = last or next(iter(self._settings))
                self._discover(np.flatnonzero(self._live(rules) & ~self._fit(last)))
            for rank, (_, (tests, setting)) in enumerate(scored[:2]):
                banned = left & ~self.fits(setting)
                wrong = banned & words.passing(tests)
                words.manager.charge()
                if not rank and not wrong.satisfiable():
                    return Rule(self._tidier.widened(tests, banned), setting)
                sample.draw(wrong, _AFTER_A_MISS)

    def _guesses(self, live: np.ndarray, last: Setting | None, share: float) -> Iterator[tuple[float, Rule]]:
        """With their scores. A point counts only if some value does not fit there."""
        tried = {setting: self._fit(setting) & live for setting in self._likeliest(live, last)}
        open_ = live & ~np.logical_and.reduce(list(tried.values()))
        needy = live & ~self._fit(last) if last else open_
        open_ |= needy
        for setting, fitting in tried.items():
            if (wanted := fitting & (open_ if setting == last else needy)).any():
                weight = share if setting == last else _AS_CALCULATION if setting.quantity else 1
                for tests in self._sample.guesses(wanted, live & ~fitting):
                    covered = np.count_nonzero(self._sample.passing(tests) & wanted)
                    yield weight * covered / (1 + cost_of(tests)), Rule(tests, setting)
