"""A run of a plant as a table of what changes."""

import textwrap
from collections.abc import Mapping, Sequence

from bounded.specs.runs import Valuation, changes, gap_line, shown_parts
from bounded.specs.variables import spell_value

_NOT_YET = "?"  # in a step that ends after the first player's move


class Columns:
    """A column for each variable, in which a blank means no change. Without room for that, the changes are listed."""

    def __init__(self, widths: Mapping[str, int], room: int) -> None:
        self._widths = {name: max(len(name), width) for name, width in widths.items()}
        self.fit = sum(self._widths.values()) + 2 * (len(widths) - 1) <= room

    @property
    def heading(self) -> str:
        return self._padded({name: name for name in self._widths}) if self.fit else "changes"

    def row(self, before: Valuation, now: Valuation) -> str:
        changed = {name: spell_value(value) for name, value in changes([before, now])[1].items()}
        if self.fit:
            return self._padded(changed | {name: _NOT_YET for name in self._widths if name not in now})
        return ", ".join(f"{name} = {value}" for name, value in changed.items()) or "no change"

    def _padded(self, cells: Mapping[str, str]) -> str:
        return "  ".join(cells.get(name, "").ljust(width) for name, width in self._widths.items())


def change_table(
    run: Sequence[Valuation], width: int = 120, most_steps: int | None = None, loop: int | None = None
) -> list[str]:
    """A row for each step. The steps from `loop` on are repeated for ever, and the first of them has all values.

    Of a run with more than `most_steps` steps, the middle is left out.
    """
    widths: dict[str, int] = {}
    for valuation in run:
        widths.update({name: max(widths.get(name, 0), len(spell_value(value))) for name, value in valuation.items()})
    margin = max(len("step"), len(str(len(run))))
    columns = Columns(widths, width - margin - 2)
    lines = [f"{'step':<{margin}}  {columns.heading}".rstrip()] if columns.fit else []
    parts = shown_parts(len(run), most_steps or len(run))
    for steps in parts:
        if steps.start:
            lines.append(gap_line(parts[0], steps))
        for step in steps:
            if loop is not None and step == max(loop, steps.start) and (step == loop or loop >= parts[0].stop):
                last = len(run) - 1
                lines.append(f"repeat {f'step {loop}' if loop == last else f'steps {loop} to {last}'} for ever:")
            row = columns.row({} if step in (steps.start, loop) else run[step - 1], run[step])
            lines += [f"{step:<{margin}}  {row}".rstrip()] if columns.fit else _wrapped(f"step {step}: ", row, width)
    return lines


def _wrapped(lead: str, listed: str, width: int) -> list[str]:
    """No line ends inside `name = value`."""
    glued = (lead + listed).replace(" = ", "\0=\0")
    lines = textwrap.wrap(
        glued, max(width, 80), subsequent_indent=" " * len(lead), break_long_words=False, break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in lines]
