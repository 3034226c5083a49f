"""The results of `compare` as text, CSV, LaTeX, a chart, and a page with all of it."""

import csv
import io
import json
from collections.abc import Sequence
from typing import Any

from bounded.logic.names import printable
from bounded.reports import chart, sweep_chart
from bounded.reports import comparison_tables as tables
from bounded.reports.comparison_tables import Rows, Table
from bounded.reports.text import table

COLUMNS = ("spec", "vertices", "goal", "prefixes", "status", "states", "lower_bound", "explicit_states", "value",
           "summary", "obstruction", "solver", "version", "seconds", "logic", "margin", "nominal", "params",
           "cpu_seconds", "game_nodes", "game_bits", "automata_states", "exists")  # fmt: skip

_LATEX = {
    **{c: "\\" + c for c in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}
_MEANINGS = {
    "least size": "the proved least number of states. '2 to 5' has the bounds when a limit ended the search",
    "none": "no machine of any size: for the value, which is too low; or for a conflict or starvation, which rule out "
    "only a strongly adaptive one",
    "explicit": "the states of the machine that is read off the solved game, without a search for a smaller one",
    "value": "the best that any machine can enforce",
    "summary": "the values that bad moves of the opponent can lead to, one after the other",
    "game": "the nodes of the specification paired with its automata; if it is not listed, the bits of a position",
    "automata": "their states, all together",
    "cpu": "processor seconds. The rows of a specification share their work, so the first often has most of it",
    "seconds": "on the clock",
}


def _summing_up(rows: Rows, which: str) -> list[Table]:
    """The tables with one line for each specification."""
    if which != "both":
        return [tables.goals_side_by_side(rows)] * (which == "goals")
    logics = tables.logics_side_by_side(rows)
    has_goals = len(tables.instances(rows)) > 1 and tables.asked_in(rows) and _says_more(rows, which)
    return [*([tables.goals_side_by_side(rows)] if has_goals else []), *([logics] if logics else [])]


def _says_more(rows: Rows, which: str) -> bool:
    """Whether the rows are shown: they are more than the table of logics holds."""
    if which != "both":
        return which == "rows"
    pairs = {(name, row["logic"]) for name, group in tables.instances(rows).items() for row in group}
    return not tables.logics_side_by_side(rows) or len(pairs) < len(rows)


def as_text(rows: Rows, which: str = "both") -> list[str]:
    lines, heading = [], tables.heading_of(rows)
    for name, group in tables.instances(rows).items() if _says_more(rows, which) else ():
        lines.append(name + (f" ({group[0]['vertices']:,} vertices)" if group[0]["vertices"] else ""))
        lines += [*table([heading, *(tables.cells_of(row, heading) for row in group)]), ""]
    for each in _summing_up(rows, which):
        first, *others = each.parts
        lines += [
            *table([*each.heading, *first, *(line for part in others for line in [[""] * len(first[0]), *part])], ""),
            "",
        ]
    return lines[:-1]


def as_csv(rows: Rows) -> str:
    def cell(value: Any) -> Any:
        if isinstance(value, dict | bool):
            return json.dumps(value)
        # A spreadsheet would run a cell that starts like a formula.
        text = printable(value) if isinstance(value, str) else value
        return "'" + text if isinstance(text, str) and text.lstrip()[:1] in ("=", "+", "-", "@") else text

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [COLUMNS, *([cell(row[column]) for column in COLUMNS] for row in rows)]
    )
    return text.getvalue()


def as_latex(rows: Rows, which: str = "both") -> str:
    def line(cells: Sequence[str]) -> str:
        escaped = ("".join(_LATEX.get(char, char) for char in printable(cell)) for cell in cells)
        return " & ".join(escaped).replace("--", "-{}-") + r" \\"

    def tabular(each: Table) -> str:
        lines = [text for part in (each.heading, *each.parts) for text in (*map(line, part), r"\hline")]
        return "\n".join([rf"\begin{{tabular}}{{{each.alignment}}}", r"\hline", *lines, r"\end{tabular}", ""])

    return "\n".join(map(tabular, [*[tables.all_rows(rows)] * _says_more(rows, which), *_summing_up(rows, which)]))


def as_svg(rows: Rows, fluid: bool = False) -> str:
    """A fluid chart takes the width of its page. Sweeps are plotted against their parameter, and the rest gets bars."""
    canvas = chart.Canvas(fluid)
    chart.explain_goals(canvas, rows)
    if unswept := sweep_chart.draw(canvas, rows):
        chart.draw_bars(canvas, unswept)
    return canvas.svg()


def as_html(rows: Rows) -> str:
    from bounded.reports.page import html_table, page

    def section(title: str, each: Table | None) -> list[str]:
        lines = [*each.heading, *(line for part in each.parts for line in part)] if each else []
        return [f"<h2>{title}</h2>", html_table(lines, len(each.heading))] if each else []

    has_goals = len(tables.instances(rows)) > 1 and tables.asked_in(rows)
    body = section("The logics side by side", tables.logics_side_by_side(rows))
    body += section("Least sizes, goal by goal", tables.goals_side_by_side(rows) if has_goals else None)
    body += [
        "<h2>Sizes</h2>",
        as_svg(rows, fluid=True),
        *section("All rows", tables.all_rows(rows, repeats_names=True)),
    ]
    body += ["<h2>The columns</h2>", *(f"<p><strong>{name}</strong>: {text}.</p>" for name, text in _MEANINGS.items())]
    return page("What robustness costs in memory", "\n".join(body))
