"""Warns where several guards of a definition hold. We take the first; syfco takes the least value.

The skipped cases are no part of the specification. So they are tried afterwards, on an allowance of their own, and
an error in one of them refuses nothing.
"""

from collections.abc import Collection
from typing import Any

from bounded.base.errors import InputError
from bounded.formats.tlsf.evaluation import Choice, Evaluator
from bounded.logic.formula import Formula
from bounded.logic.printer import show
from bounded.logic.scanner import Token

_ALLOWANCE = 300_000
_ALLOWANCE_PER_CALL = 10_000


def overlapping_guards(evaluator: Evaluator, inputs: Collection[str]) -> list[str]:
    """At most one warning, which names all such definitions."""
    found: dict[str, tuple[Token, str]] = {}
    left = _ALLOWANCE
    for choice in list(evaluator.choices):
        if choice.name in found or left <= 0:
            continue
        evaluator.allow(_ALLOWANCE_PER_CALL)
        if rivals := _rivals(evaluator, choice):
            found[choice.name] = rivals[0][0], _message(choice, [value for _, value in rivals], inputs)
        left -= _ALLOWANCE_PER_CALL - max(evaluator.steps_left, 0)
    if not found:
        return []
    first, *others = found
    start, message = found[first]
    likewise = " (likewise " + ", ".join(f"'{name}'" for name in others) + ")" if others else ""
    return [f"{evaluator.parser.place(start)}: warning: {message}{likewise}"]


def _rivals(evaluator: Evaluator, choice: Choice) -> list[tuple[Token, Any]]:
    """The skipped cases that apply and give another value; None stands for one that cannot be evaluated."""
    rivals = []
    for case in choice.skipped:
        scope, applies = dict(choice.arguments), False
        try:
            applies = evaluator.applies(case, scope)
            value = evaluator.value(case.body, scope) if applies else None
        except InputError:
            evaluator.allow(evaluator.steps_left)
            value = None
        if applies and value != choice.value:
            rivals.append((case.start, value))
    return rivals


def _message(choice: Choice, rivals: list[Any], inputs: Collection[str]) -> str:
    call = f"{choice.name}({', '.join(map(_shown, choice.arguments.values()))})"
    least = _least([choice.value, *rivals], inputs)
    syfco = "which may be another" if least is None else f"and would give '{_shown(least)}'"
    return (
        f"the guards of '{choice.name}' overlap in {call}: the first that holds counts, and gives "
        f"'{_shown(choice.value)}'; syfco takes the least value, {syfco}"
    )


def _least(values: list[Any], inputs: Collection[str]) -> Any:
    """syfco's choice where its order is plain: among numbers, and among signals of one side that are no bits."""
    if all(isinstance(value, int) for value in values):
        return min(values)
    signals = [value for value in values if isinstance(value, Formula) and value.name.isalpha()]
    if len(signals) == len(values) and len({signal.name in inputs for signal in signals}) == 1:
        return min(signals, key=lambda signal: signal.name)
    return None


def _shown(value: Any) -> str:
    if isinstance(value, Formula):
        return show(value, 60)
    return str(value)[:60] if isinstance(value, int) else "..."
