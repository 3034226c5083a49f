"""The tables of `compare`: its rows, and the same with the goals or the logics side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from bounded.reports.text import chain, distinct
from bounded.reports.words import STOPS
from bounded.specs.objective import LTL, RLTL, TOLERANT
from bounded.specs.question import GOALS, USUAL_GOALS

Row = Mapping[str, Any]
Rows = Sequence[Row]
Asked = tuple[str | None, str, str]  # logic, goal and prefixes

_NUMBERS = ("least size", "states", "explicit", "game", "automata", "cpu", "seconds", "margin")
_BESIDE = {LTL: [], RLTL: ["value", "nominal"], TOLERANT: ["value", "margin"]}


class Table(NamedTuple):
    heading: list[list[str]]
    parts: list[list[list[str]]]  # of lines, with rules between them
    alignment: str  # l or r for each column


def settings(params: Mapping[str, int]) -> str:
    return ", ".join(f"{name}={value}" for name, value in params.items())


def varying(rows: Rows) -> list[str]:
    """The parameters that have several values for some specification."""
    values = {(row["spec"], *pair): None for row in rows for pair in row["params"].items()}
    counts = Counter((spec, name) for spec, name, _ in values)
    return list(dict.fromkeys(name for (_, name), count in counts.items() if count > 1))


def instances(rows: Rows) -> dict[str, list[Row]]:
    """By specification and parameters."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(" ".join(filter(None, [row["spec"], settings(row["params"])])), []).append(row)
    return groups


def asked_in(rows: Rows) -> list[Asked]:
    """In the order of the logics and the goals."""
    found = {(row["logic"], row["goal"], row["prefixes"]) for row in rows if row["goal"] and row["prefixes"]}
    logics, goals = [*_BESIDE, None], list(GOALS)
    return sorted(found, key=lambda each: (logics.index(each[0]), goals.index(each[1]), each[2] == "all"))


def size_of(row: Row, in_brief: bool = False) -> str:
    """A `none` always has its reason: that for the value says nothing of conflicts or starvation."""
    by_status = {
        "minimal": str(row["states"]),
        "found": f"{row['lower_bound']} to {row['states']}",
        "none": f"none ({row['obstruction']})",
        "error": "error",
    }
    if in_brief:
        is_over = row["status"] == "over-limit"
        return f"at least {row['lower_bound']}" if is_over else by_status.get(row["status"], _outcome(row))
    size = by_status.get(row["status"], f"at least {row['lower_bound'] or 1} ({row['status']})")
    return f"{size}: {STOPS[row['stopped']]}" if row.get("stopped") else size


def _game_size(row: Row) -> str | None:
    return (
        f"{row['game_nodes']:,}"
        if row["game_nodes"]
        else None
        if row["game_bits"] is None
        else f"{row['game_bits']} bits"
    )


def cells_of(row: Row, heading: Sequence[str]) -> list[str]:
    times = {name: row[key] for name, key in (("seconds", "seconds"), ("cpu", "cpu_seconds"))}
    cells = {
        **row,
        **{name: None if seconds is None else f"{seconds:.2f}" for name, seconds in times.items()},
        "least size": size_of(row),
        "states": size_of(row, in_brief=True),
        "explicit": row["explicit_states"],
        "game": _game_size(row),
        "automata": row["automata_states"],
        "value": distinct((row["value"] or {}).values()),
        "summary": distinct(map(chain, (row["summary"] or {}).values())),
        "margin": distinct((row["margin"] or {}).values()),
        "nominal": {True: "yes", False: "no", None: None}[row["nominal"]],
    }
    return [str(cells[name] or "-") for name in heading]


def heading_of(rows: Rows) -> list[str]:
    """The last three columns appear only where they say something."""
    says_something = {
        "logic": len({row["logic"] for row in rows} - {None}) > 1,
        "margin": any(row["margin"] for row in rows),
        "nominal": any(row["nominal"] is False for row in rows),
    }
    always = ["goal", "prefixes", "least size", "explicit", "value", "summary", "game", "automata", "cpu", "seconds"]
    heading = always + [name for name, is_shown in says_something.items() if is_shown]
    return sorted(heading, key=lambda name: name != "logic") if _has_several_logics(rows) else heading


def _has_several_logics(rows: Rows) -> bool:
    return any(len({row["logic"] for row in group} - {None}) > 1 for group in instances(rows).values())


def _aligned(names: Sequence[str]) -> str:
    return "".join("r" if name in _NUMBERS else "l" for name in names)


def all_rows(rows: Rows, repeats_names: bool = False) -> Table:
    heading = heading_of(rows)
    parts = [
        [[name * (repeats_names or row is group[0]), *cells_of(row, heading)] for row in group]
        for name, group in instances(rows).items()
    ]
    return Table([["specification", *heading]], parts, "l" + _aligned(heading))


def logics_side_by_side(rows: Rows) -> Table | None:
    """For each logic, the row that is nearest to what `synth` would be asked."""

    def distance(row: Row) -> tuple[bool, bool]:
        return row["goal"] != USUAL_GOALS[row["logic"]].name, row["prefixes"] != ("all" if row["vertices"] else "own")

    if not _has_several_logics(rows):
        return None
    groups = instances(rows)
    lines = [[""], [""], ["specification"], *([name] for name in groups)]
    for logic, more in _BESIDE.items():
        found = [
            min((row for row in group if row["logic"] == logic), key=distance, default=None)
            for group in groups.values()
        ]
        if any(found):
            goals, padding = distinct(row["goal"] for row in found if row and row["goal"]), [""] * len(more)
            cells = [cells_of(row, ["states", *more]) if row else ["error", *padding] for row in found]
            for line, addition in zip(lines, [[logic, *padding], [goals, *padding], ["states", *more], *cells]):
                line += addition
    return Table(lines[:3], [lines[3:]], _aligned(lines[2]))


def goals_side_by_side(rows: Rows) -> Table:
    """One line for each specification, with its least sizes, and below them how often each outcome occurs. Logics have
    columns of their own only where a specification was read under several."""
    by_logic, params, groups = _has_several_logics(rows), varying(rows), list(instances(rows).values())

    def key(row: Row) -> Asked:
        return row["logic"] if by_logic else None, row["goal"], row["prefixes"]

    columns = asked_in([{**row, "logic": key(row)[0]} for row in rows])
    facts = [] if by_logic else ["value", *["summary"] * any(row["summary"] for row in rows), "game", "automata"]
    lead = ["specification", *params, *facts]
    heading = [[*[""] * len(lead), *(column[part] or "" for column in columns), ""] for part in range(2)][
        not by_logic :
    ]
    heading.append([*lead, *(prefixes for _, _, prefixes in columns), "cpu"])
    lines, outcomes = [], Counter[tuple[str, Asked]]()
    for group in groups:
        found, first = {key(row): row for row in group}, group[0]
        fixed = settings({name: value for name, value in first["params"].items() if name not in params})
        line = [f"{first['spec']} {fixed}".rstrip(), *(str(first["params"].get(name, "")) for name in params)]
        line += (_common(group, name) for name in facts)
        lacking = "error" if any(row["status"] == "error" and not row["goal"] for row in group) else "-"
        line += (size_of(found[column], in_brief=True) if column in found else lacking for column in columns)
        lines.append([*line, _total_time(group)])
        outcomes.update((_outcome(row), column) for column, row in found.items())
    kinds = sorted({kind for kind, column in outcomes if column in columns})
    tally = [[kind, *[""] * (len(lead) - 1), *(str(outcomes[kind, each]) for each in columns), ""] for kind in kinds]
    is_telling = len(groups) > 1 and len(kinds) > 1
    return Table(
        heading, [lines, *[tally] * is_telling], "l" + "r" * len(params) + _aligned(facts) + "r" * (len(columns) + 1)
    )


def _common(group: Rows, name: str) -> str:
    """The goal `dependable` has a game and values of its own, and the others share theirs."""
    ordered = sorted(group, key=lambda row: (row["goal"] == "dependable", not row["game_nodes"], not row["summary"]))
    return next((cell for row in ordered if (cell := cells_of(row, [name])[0]) != "-"), "-")


def _total_time(group: Rows) -> str:
    """A row that was cut off has no CPU time."""
    times = [row["cpu_seconds"] for row in group if row["status"] != "error"]
    known = [seconds for seconds in times if seconds is not None]
    return "over " * (len(known) < len(times)) + f"{sum(known):.2f}" if known else "-"


def _outcome(row: Row) -> str:
    if row["status"] == "none":
        return f"none ({row['obstruction']})"
    return "exists" if row["states"] or row["exists"] else "error" if row["status"] == "error" else "unknown"
