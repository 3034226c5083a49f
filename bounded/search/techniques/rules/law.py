"""A machine as ordered lists of rules: one list for each output, and one for the next state.

The outputs are decided in their order. In a list, the first rule counts whose tests all hold and whose value is
*permitted*: the outputs so far can still be completed to a safe move. So rules need not repeat what the game forbids.
If no rule counts, an output takes the permitted value that `functions_of` picks, and the state stays.
"""

from collections.abc import Iterator
from typing import NamedTuple

from attrs import evolve, frozen


class Literal(NamedTuple):
    """A test."""

    condition: int  # its number in the vocabulary
    holds: bool


class Case(NamedTuple):
    """A rule, by numbers. Unlike those that are shown, it counts only where its value is permitted."""

    tests: tuple[Literal, ...]
    not_in: frozenset[int]  # the states in which it is passed over
    value: int  # the number of one of the output's values, or the next state


@frozen
class Law:
    states: int
    lists: tuple[tuple[Case, ...], ...]  # by output; the last is for the next state

    @property
    def rules(self) -> int:
        return sum(map(len, self.lists))

    @property
    def conditions(self) -> int:
        """Those on the state do not count."""
        return sum(len(rule.tests) for rules in self.lists for rule in rules)

    def simpler(self) -> Iterator["Law"]:
        """With one rule less, or else with one test less."""
        places = [(target, at) for target, rules in enumerate(self.lists) for at in range(len(rules))]
        yield from (self._replacing(target, at) for target, at in places)
        for target, at in places:
            rule = self.lists[target][at]
            for test in rule.tests:
                yield self._replacing(target, at, rule._replace(tests=tuple(t for t in rule.tests if t != test)))
            if rule.not_in:
                yield self._replacing(target, at, rule._replace(not_in=frozenset()))

    def _replacing(self, target: int, at: int, *rules: Case) -> "Law":
        own = (*self.lists[target][:at], *rules, *self.lists[target][at + 1 :])
        return evolve(self, lists=(*self.lists[:target], own, *self.lists[target + 1 :]))
