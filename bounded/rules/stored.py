"""Rules as plain data, which a machine carries into other processes and into its JSON file.

There is an entry for each output and then one for the next state: null, or a list of rules. They name quantities by
their texts. The diagrams beside them say what the machine does, so rules are used only once they are checked.
"""

from collections.abc import Sequence
from typing import Any

from bounded.rules.book import MOST_RULES, Rule, Rulebook, Rules
from bounded.rules.words import STATE_NAME, Quantity, Setting, Test, Words, can_give
from bounded.specs.variables import ENUMERATION, Variable


def to_json(book: Rulebook) -> list[Any]:
    def entry(rule: Rule) -> dict[str, Any]:
        source, offset = rule.setting
        return {
            "when": [[test.quantity.text, *test[1:]] for test in rule.tests],
            "value": [source and source.text, offset],
        }

    return [rules and list(map(entry, rules)) for rules in book.lists.values()]


def count_of(data: list[Any] | None) -> int | None:
    """As `Rulebook.count`, of data that `to_json` has made."""
    if data is None or None in data:
        return None
    return sum(map(len, data)) - (bool(data) and data[-1][-1]["value"] == [STATE_NAME, 0])


def lists_from_json(words: Words, targets: Sequence[Variable], data: Any) -> dict[Variable, Rules | None] | None:
    """None if they are not rules of this plant, which may have been edited since. They may still be wrong."""

    def quantity(text: str, later: Sequence[Variable]) -> Quantity:
        found = words.quantities[text]
        _require(found.variables.isdisjoint(later))
        return found

    def test(later: Sequence[Variable], text: str, low: int, high: int, holds: bool) -> Test:
        subject = (found := quantity(text, later)).expression
        _require(type(low) is type(high) is int and subject.low <= low <= high <= subject.high and type(holds) is bool)
        _require(low == high or (holds and subject.kind != ENUMERATION and high - low < subject.high - subject.low))
        return Test(found, low, high, holds)

    def rule(later: Sequence[Variable], entry: Any) -> Rule:
        (text, offset), type_ = entry["value"], later[0].type
        source = None if text is None else quantity(text, later)
        _require(type(offset) is int and (can_give(source, later[0]) if source else type_.low <= offset <= type_.high))
        _require(not (source and offset and type_.kind == ENUMERATION))
        return Rule(tuple(test(later, *each) for each in entry["when"]), Setting(source, offset))

    if not isinstance(data, list):
        return None
    lists: dict[Variable, Rules | None] = {}
    try:
        for place, (target, entries) in enumerate(zip(targets, data, strict=True)):
            rules = lists[target] = None if entries is None else tuple(rule(targets[place:], each) for each in entries)
            _require(rules is None or (not rules[-1].tests and all(each.tests for each in rules[:-1])))
        _require(sum(len(rules or ()) for rules in lists.values()) <= MOST_RULES + 1)
    except (LookupError, TypeError, ValueError):
        return None
    return lists


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError
