"""The table of `compare` as text, CSV, LaTeX, a chart, and a page with both."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from bounded.logic.names import printable
from bounded.reports.text import chain, distinct, table
from bounded.reports.words import STOPS

Rows = Sequence[Mapping[str, Any]]

COLUMNS = ("spec", "vertices", "goal", "prefixes", "status", "states", "lower_bound", "explicit_states", "value",
           "summary", "obstruction", "solver", "version", "seconds", "logic", "margin", "nominal")  # fmt: skip
_NUMBERS = ("least size", "explicit", "seconds", "margin")
_COLOURS = {
    "classical": "#9aa0a6",
    "adaptive": "#4c8bf5",
    "resilient": "#8430ce",
    "strong-at-start": "#f2a93b",
    "strong": "#34a06b",
}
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


def _size(row: Mapping[str, Any]) -> str:
    by_status = {
        "minimal": str(row["states"]),
        "found": f"{row['lower_bound']} to {row['states']}",
        "none": f"none ({row['obstruction']})",
        "error": "error",
    }
    size = by_status.get(row["status"], f"at least {row['lower_bound'] or 1} ({row['status']})")
    return f"{size}: {STOPS[row['stopped']]}" if row.get("stopped") else size


def _heading(rows: Rows) -> list[str]:
    """The last three columns appear only where they say something."""
    says_something = {
        "logic": len({row["logic"] for row in rows} - {None}) > 1,
        "margin": any(row["margin"] for row in rows),
        "nominal": any(row["nominal"] is False for row in rows),
    }
    always = ["goal", "prefixes", "least size", "explicit", "value", "summary", "seconds"]
    return always + [name for name, is_shown in says_something.items() if is_shown]


def _cells(row: Mapping[str, Any], heading: Sequence[str]) -> list[str]:
    cells = {
        **row,
        "least size": _size(row),
        "explicit": row["explicit_states"],
        "value": distinct((row["value"] or {}).values()),
        "summary": distinct(map(chain, (row["summary"] or {}).values())),
        "seconds": None if row["seconds"] is None else f"{row['seconds']:.2f}",
        "margin": distinct((row["margin"] or {}).values()),
        "nominal": {True: "yes", False: "no", None: None}[row["nominal"]],
    }
    return [str(cells[name] or "-") for name in heading]


def _by_spec(rows: Rows) -> dict[str, list[Mapping[str, Any]]]:
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(row["spec"], []).append(row)
    return groups


def as_text(rows: Rows) -> list[str]:
    lines, heading = [], _heading(rows)
    for name, group in _by_spec(rows).items():
        lines.append(name + (f" ({group[0]['vertices']:,} vertices)" if group[0]["vertices"] else ""))
        lines += [*table([heading, *(_cells(row, heading) for row in group)]), ""]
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


def as_latex(rows: Rows) -> str:
    def line(cells: Sequence[str]) -> str:
        return " & ".join("".join(_LATEX.get(char, char) for char in printable(cell)) for cell in cells) + r" \\"

    heading = _heading(rows)
    alignment = "l" + "".join("r" if name in _NUMBERS else "l" for name in heading)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", line(["specification", *heading]), r"\hline"]
    for name, group in _by_spec(rows).items():
        lines += [*(line([name * (row is group[0]), *_cells(row, heading)]) for row in group), r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def as_svg(rows: Rows) -> str:
    """One bar per row for the least size, on a logarithmic scale; a pale bar for the explicit path's size."""
    largest = max((row[key] or 1 for row in rows for key in ("states", "explicit_states")), default=1)
    shapes, y = [], 44

    def length(states: int) -> str:
        return f"{360 * math.log(states + 1) / math.log(largest + 1):.1f}"

    for name, group in _by_spec(rows).items():
        shapes.append(f'<text x="10" y="{y + 12}" font-weight="bold">{escape(printable(name))}</text>')
        for row in group:
            y += 18
            shapes.append(
                f'<text x="170" y="{y + 12}" text-anchor="end">{row["goal"] or ""} {row["prefixes"] or ""}</text>'
            )
            for key, opacity in (("explicit_states", 0.25), ("states", 1)):
                if row[key]:
                    fill = f'fill="{_COLOURS[row["goal"]]}" opacity="{opacity}"'
                    shapes.append(f'<rect x="180" y="{y + 1}" width="{length(row[key])}" height="14" {fill}/>')
            explicit = f" (explicit: {row['explicit_states']})" if row["explicit_states"] else ""
            shapes.append(f'<text x="550" y="{y + 12}">{_size(row)}{explicit}</text>')
        y += 30
    title = '<text x="10" y="24" font-size="14">States: least (solid) and explicit (pale), log scale</text>'
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="760" height="{y}" font-family="sans-serif" font-size="12">'
    )
    return "\n".join([opening, '<rect width="100%" height="100%" fill="white"/>', title, *shapes, "</svg>", ""])


def as_html(rows: Rows) -> str:
    from bounded.reports.page import html_table, page

    heading = _heading(rows)
    cells = [["specification", *heading], *([row["spec"], *_cells(row, heading)] for row in rows)]
    return page("What robustness costs in memory", as_svg(rows) + html_table(cells))
