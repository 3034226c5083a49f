"""A run of a plant as a table of what changes."""

from collections.abc import Sequence

from bounded.specs.runs import Valuation, change_lines, changes, gap_line, shown_parts
from bounded.specs.variables import spell_value


def change_table(run: Sequence[Valuation], width: int = 120, most_steps: int | None = None) -> list[str]:
    """A row for each step and a column for each variable, in which a blank means no change.

    Where that would be wider than `width`, each step lists its changes instead. Of a run with more than
    `most_steps` steps, the middle is left out.
    """
    parts = {steps: run[steps.start : steps.stop] for steps in shown_parts(len(run), most_steps or len(run))}
    names = list(dict.fromkeys(name for valuation in run for name in valuation))
    rows = [["step", *names]]
    for steps, part in parts.items():
        for step, changed in zip(steps, changes(part)):
            rows.append([str(step), *(spell_value(changed[name]) if name in changed else "" for name in names)])
    widths = [max(map(len, column)) for column in zip(*rows)]
    if sum(widths) + 2 * len(names) > width:
        return change_lines(parts)
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if len(parts) > 1:
        start, end = parts
        lines.insert(1 + len(start), gap_line(start, end))
    return lines
