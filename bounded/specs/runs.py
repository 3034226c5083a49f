"""Runs of a plant, told by what changes from step to step."""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from bounded.specs.variables import Value, Variable, Variables, spell_value

Valuation = Mapping[str, Value]

MOST_STEPS_SHOWN = 40


def show_step(shown: Iterable[Variable], letter: Container[int]) -> str:
    return "{" + ", ".join(f"{each.name} = {spell_value(each.decode(letter))}" for each in shown) + "}"


def nested(variables: Variables, letter: Container[int], roles: Sequence[str]) -> dict[str, Any]:
    """The external values by declared name, with arrays as lists."""
    values: dict[str, Any] = {}
    for item in (item for role in roles for item in variables.declarations if item.role == role and not item.is_kept):
        elements = [variable.decode(letter) for variable in variables.elements[item.name]]
        values[item.name] = elements[0] if item.length is None else elements
    return values


def changes(run: Sequence[Valuation]) -> list[dict[str, Value]]:
    """For each step, the variables that are new or have another value than in the step before."""
    return [
        {name: value for name, value in now.items() if name not in before or before[name] != value}
        for before, now in zip([{}, *run], run)
    ]


def shown_parts(length: int, most: int = MOST_STEPS_SHOWN) -> list[range]:
    """The steps that are shown: all of a short run, and both ends of a long one."""
    if length <= most:
        return [range(length)]
    return [range(most // 2), range(length - (most - most // 2), length)]


def gap_line(before: range, after: range) -> str:
    return f"... (steps {before.stop} to {after.start - 1} are left out)"


def change_lines(parts: Mapping[range, Sequence[Valuation]]) -> list[str]:
    """A line for each step. The first of each part has all values, and the others have what changes."""
    lines: list[str] = []
    before = None
    for steps, run in parts.items():
        if before is not None:
            lines.append(gap_line(before, steps))
        for step, changed in zip(steps, changes(run)):
            listed = ", ".join(f"{name} = {spell_value(value)}" for name, value in changed.items())
            lines.append(f"step {step}: {listed or 'no change'}")
        before = steps
    return lines
