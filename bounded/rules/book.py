"""The rules of one machine. Each output has a list of them, and so has the next state. In a list, the first rule whose
tests all hold gives the value. The last has no tests. A list may test the outputs whose lists come before it."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from bounded.bdd.operations import Bdd, at, holds
from bounded.rules.notation import text_of
from bounded.rules.words import Setting, Test, Words
from bounded.specs import expressions as ex
from bounded.specs.expressions import Expression
from bounded.specs.variables import Variable

MOST_RULES = 200
ALWAYS, OTHERWISE = "always", "otherwise"

_TOO_MANY = f"<no table of at most {MOST_RULES} rules was found>"


class Rule(NamedTuple):
    tests: tuple[Test, ...]
    setting: Setting


Rules = tuple[Rule, ...]


class Line(NamedTuple):
    """A rule as it is written."""

    number: int | None  # None where the state just stays
    condition: Expression | None
    value: Expression


class Row(NamedTuple):
    """A rule in words. Its number is None if it stands for rules that are too many."""

    number: int | None
    state: str  # empty for all
    does: str
    when: str
    variable: str | None  # the one that it sets; None for the next state


def function_of(words: Words, target: Variable, rules: Rules) -> list[Bdd]:
    """The bits that the list gives its target."""
    bits = list(words.code(rules[-1].setting, target)[0])
    for tests, setting in reversed(rules[:-1]):
        bits = list(map(words.passing(tests).ite, words.code(setting, target)[0], bits))
    return bits


def relation_of(words: Words, target: Variable, rules: Rules) -> Bdd:
    bits = map(words.manager.variable, target.numbers)
    return words.manager.all_of(map(Bdd.equiv, bits, function_of(words, target, rules)))


def is_staying(words: Words, target: Variable, rule: Rule) -> bool:
    """Whether it is the end of the next state's list, which goes without saying."""
    return target == words.next_state and not rule.tests and bool(rule.setting.quantity) and not rule.setting.offset


class Rulebook:
    def __init__(self, words: Words, lists: Mapping[Variable, Rules | None]) -> None:
        """A list is None if no short one was found. A machine with one state has none for the next."""
        self.words, self.lists = words, lists
        self.is_whole = None not in lists.values()

    @cached_property
    def lines(self) -> dict[Variable, list[Line]]:
        """By target, numbered through."""
        words, count, lines = self.words, 0, dict[Variable, list[Line]]()
        for target, rules in self.lists.items():
            for rule in rules or ():
                is_counted = not is_staying(words, target, rule)
                count += is_counted
                condition = ex.junction("&", list(map(words.condition, rule.tests))) if rule.tests else None
                line = Line(count if is_counted else None, condition, words.value(rule.setting, target))
                lines.setdefault(target, []).append(line)
        return lines

    def _numbered(self) -> Iterator[tuple[Variable, Rule, Line]]:
        for target, lines in self.lines.items():
            yield from ((target, *pair) for pair in zip(self.lists[target] or (), lines) if pair[1].number)

    @property
    def count(self) -> int | None:
        """None unless the rules tell all that the machine does."""
        return sum(1 for _ in self._numbered()) if self.is_whole else None

    @property
    def rows(self) -> list[Row]:
        return self.rows_of(self.lists)

    def rows_of(self, targets: Iterable[Variable]) -> list[Row]:
        return [row for target in targets for row in self._rows.get(target, ())]

    @cached_property
    def _rows(self) -> dict[Variable, list[Row]]:
        words, rows = self.words, {target: list[Row]() for target in self.lists}
        names = {target: target.name for target in words.written}
        for target, (tests, _), (number, _, value) in self._numbered():
            on_state = [test for test in tests if test.quantity.variables == {words.state}]
            others = [words.condition(test) for test in tests if test not in on_state]
            when = text_of(ex.junction("&", others)) if others else OTHERWISE if rows[target] else ALWAYS
            state = ", ".join(map(_states, on_state))
            rows[target].append(Row(number, state, self._does(target, value), when, names.get(target)))
        for target in (target for target, rules in self.lists.items() if rules is None):
            rows[target].append(Row(None, "", names.get(target, "the next state"), _TOO_MANY, names.get(target)))
        return rows

    def _does(self, target: Variable, value: Expression) -> str:
        if target != self.words.next_state:
            return f"{target.name} = {text_of(value)}"
        if value.args:
            return f"go {'on' if value.op == '+' else 'back'} by {value.args[1].low}"
        return f"go to state {value.low}" if value.op == "constant" else "stay"

    @cached_property
    def _firing(self) -> list[tuple[int, Bdd]]:
        firing, left = [], dict.fromkeys(self.lists, self.words.manager.true)
        for target, rule, line in self._numbered():
            passing = self.words.passing(rule.tests)
            firing.append((line.number or 0, left[target] & passing))
            left[target] &= ~passing
        return firing

    def firing(self, state: int) -> list[tuple[int, Bdd]]:
        """The rules that can fire in the state, each with the letters at which it does."""
        here = at(self.words.state.equals(self.words.manager, state))
        return [(number, letters) for number, where in self._firing if (letters := here(where)).satisfiable()]

    def fired(self, state: int, letter: frozenset[int], applied: frozenset[int] | None = None) -> list[int]:
        """One for each output, and one for the next state if a rule gives that. The letter has the outputs that the
        machine chose. If its state follows others that were applied, `applied` is the letter with those."""
        code, targets = self.words.state.encode(state), (target for target, _, _ in self._numbered())
        chosen, followed = letter | code, (letter if applied is None else applied) | code
        return [
            number
            for target, (number, where) in zip(targets, self._firing)
            if holds(where, followed if target == self.words.next_state else chosen)
        ]


def _states(test: Test) -> str:
    return "not " * (not test.holds) + str(test.low) + f"..{test.high}" * (test.high > test.low)
