"""The table of `compare` as text, CSV, LaTeX, a chart, and a page with both."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

from bounded.logic.names import printable
from bounded.reports.chart import Bar, chart
from bounded.reports.text import chain, distinct, table
from bounded.reports.words import STOPS
from bounded.specs.question import USUAL_GOALS

Rows = Sequence[Mapping[str, Any]]

COLUMNS = ("spec", "vertices", "goal", "prefixes", "status", "states", "lower_bound", "explicit_states", "value",
           "summary", "obstruction", "solver", "version", "seconds", "logic", "margin", "nominal")  # fmt: skip
_NUMBERS = ("least size", "explicit", "seconds", "margin")

_BESIDE = {
    "ltl": ["least size"],
    "rltl": ["least size", "value", "nominal"],
    "tolerant": ["least size", "value", "margin"],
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
    heading = always + [name for name, is_shown in says_something.items() if is_shown]
    varies_within = any(len(_by_logic(group)) > 1 for group in _by_spec(rows).values())
    return sorted(heading, key=lambda name: name != "logic") if varies_within else heading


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


def _by_logic(group: Rows) -> dict[str, Mapping[str, Any]]:
    """For each logic, the row that is nearest to what `synth` would be asked."""

    def distance(row: Mapping[str, Any]) -> tuple[bool, bool]:
        return row["goal"] != USUAL_GOALS[row["logic"]].name, row["prefixes"] != ("all" if row["vertices"] else "own")

    logics = dict.fromkeys(row["logic"] for row in group if row["logic"])
    return {logic: min((row for row in group if row["logic"] == logic), key=distance) for logic in logics}


def _side_by_side(rows: Rows) -> list[list[str]]:
    """Three lines of heading, and one for each specification. Nothing, unless one was read under several logics."""
    chosen = {name: _by_logic(group) for name, group in _by_spec(rows).items()}
    if all(len(by_logic) < 2 for by_logic in chosen.values()):
        return []
    lines = [[""], [""], ["specification"], *([name] for name in chosen)]
    for logic, names in _BESIDE.items():
        found = [by_logic.get(logic) for by_logic in chosen.values()]
        if not any(found):
            continue
        goals = distinct(row["goal"] for row in found if row and row["goal"])
        padding = [""] * (len(names) - 1)
        heading = [[logic, *padding], [goals, *padding], ["states", *names[1:]]]
        cells = [[_brief_size(row), *_cells(row, names[1:])] if row else ["error", *padding] for row in found]
        for line, more in zip(lines, [*heading, *cells]):
            line += more
    return lines


def _brief_size(row: Mapping[str, Any]) -> str:
    by_status = {"minimal": str(row["states"]), "found": f"{row['lower_bound']} to {row['states']}"}
    return by_status.get(row["status"], str(row["status"]))


def _says_more(rows: Rows) -> bool:
    """Whether the rows are more than the table of logics holds."""
    return not _side_by_side(rows) or len({(row["spec"], row["logic"]) for row in rows}) < len(rows)


def as_text(rows: Rows) -> list[str]:
    lines, heading = [], _heading(rows)
    for name, group in _by_spec(rows).items() if _says_more(rows) else ():
        lines.append(name + (f" ({group[0]['vertices']:,} vertices)" if group[0]["vertices"] else ""))
        lines += [*table([heading, *(_cells(row, heading) for row in group)]), ""]
    return [*lines, *table(beside, "")] if (beside := _side_by_side(rows)) else lines[:-1]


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

    def tabular(alignment: str, *parts: Sequence[Sequence[str]]) -> str:
        lines = [text for part in parts for text in (*map(line, part), r"\hline")]
        return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", r"\hline", *lines, r"\end{tabular}", ""])

    heading, tables = _heading(rows), []
    if _says_more(rows):
        groups = _by_spec(rows).items()
        parts = ([[name * (row is group[0]), *_cells(row, heading)] for row in group] for name, group in groups)
        alignment = "l" + "".join("r" if name in _NUMBERS else "l" for name in heading)
        tables.append(tabular(alignment, [["specification", *heading]], *parts))
    if beside := _side_by_side(rows):
        alignment = "".join("r" if name == "states" else "l" for name in beside[2])
        tables.append(tabular(alignment, beside[:3], beside[3:]))
    return "\n".join(tables)


def as_svg(rows: Rows, fluid: bool = False) -> str:
    shows_logic = "logic" in _heading(rows)

    def caption(row: Mapping[str, Any]) -> str:
        asked = " ".join(filter(None, [row["logic"] if shows_logic else None, row["goal"], row["prefixes"]]))
        outcome = f"error: {row['error']}" if row["status"] == "error" else _size(row)
        explicit = f" (explicit: {row['explicit_states']})" * bool(row["explicit_states"])
        return f"{asked}: " * bool(asked) + outcome + explicit

    return chart({name: [Bar(caption(row), row) for row in group] for name, group in _by_spec(rows).items()}, fluid)


def as_html(rows: Rows) -> str:
    from bounded.reports.page import html_table, page

    heading, beside = _heading(rows), _side_by_side(rows)
    cells = [["specification", *heading], *([row["spec"], *_cells(row, heading)] for row in rows)]
    body = ["<h2>The logics side by side</h2>", html_table(beside, heading_rows=3)] if beside else []
    body += ["<h2>Sizes</h2>", as_svg(rows, fluid=True), "<h2>All rows</h2>", html_table(cells)]
    return page("What robustness costs in memory", "\n".join(body))
