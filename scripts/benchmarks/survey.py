"""How often strongly adaptive strategies exist on public specifications, and what they cost. It writes its page."""

import csv
import json
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import bounded
from benchmarks.bench import PUBLIC, ROOT, Bench
from bounded.reports.comparison_tables import size_of
from bounded.reports.text import chain

_SECONDS, _JOBS, _EASY = 5, 2, 0.03
_MODES = ("own", "all")

Rows = dict[tuple[str, str], dict[str, Any]]  # by goal and prefixes


def survey(bench: Bench) -> None:
    """Writes docs/survey.md. A specification whose rows are in the folder of results is not run again."""
    folder = bench.folder / "survey"
    folder.mkdir(exist_ok=True)
    paths = list(_specifications())
    with ThreadPoolExecutor(_JOBS) as pool:
        found = list(pool.map(lambda path: _rows(path, folder / f"{path.name}.json"), paths))
    page = _page({path.stem: rows for path, rows in zip(paths, found)}, sum(path.suffix == ".tlsf" for path in paths))
    (ROOT / "docs/survey.md").write_text(page)
    print(page)


def _specifications() -> Iterator[Path]:
    """Chosen by other tools' times alone, and so with no regard to the answers here."""
    for kind, name, seconds in (("tlsf", "{name}.tlsf", "ltlsynt_seconds"), ("slugs", "{file}", "slugs_seconds")):
        for entry in csv.DictReader((PUBLIC / kind / "index.tsv").read_text().splitlines(), delimiter="\t"):
            if entry[seconds] != "-" and float(entry[seconds]) <= _EASY:
                yield PUBLIC / kind / name.format(**entry)


def _rows(path: Path, saved: Path) -> Rows:
    if not saved.exists():
        limits: dict[str, Any] = {"timeout": _SECONDS, "max_memory": "3G", "jobs": 1}
        bounded.compare(path, logic="rltl", goals="adaptive,strong", allow_broken=True, output=saved, **limits)
    rows = json.loads(saved.read_text())["rows"]
    if errors := [row["error"] for row in rows if row["status"] == "error"]:
        raise SystemExit(errors[0])
    return {(row["goal"], row["prefixes"]): row for row in rows}


def _existence(rows: Rows, mode: str) -> str:
    """One for all prefixes is one for the machine's own."""
    row = rows["strong", mode]
    if row["status"] == "none":
        return f"none: {row['obstruction']}"
    return "exists" if row["exists"] or rows["strong", "all"]["exists"] else "not decided in time"


def _extra_states(rows: Rows, mode: str) -> int | None:
    adaptive, strong = rows["adaptive", mode], rows["strong", mode]
    return int(strong["states"] - adaptive["states"]) if adaptive["status"] == strong["status"] == "minimal" else None


def _summary(rows: Rows) -> list[str]:
    return next((row["summary"]["start"] for row in rows.values() if row["summary"]), [])


def _share_of_a_core(results: dict[str, Rows]) -> float:
    """On a busy machine, more rows run out of time."""
    timed = [row for rows in results.values() for row in rows.values() if row["cpu_seconds"] and "stopped" not in row]
    return float(sum(row["cpu_seconds"] for row in timed) / sum(row["seconds"] for row in timed))


def _table(*lines: Sequence[object]) -> str:
    heading, *others = (f"| {' | '.join(map(str, line))} |" for line in lines)
    return "\n".join([heading, "|---" * len(lines[0]) + "|", *others])


def _totals(results: dict[str, Rows]) -> str:
    def line(label: str, count: Any) -> list[object]:
        return [label, *(count(mode) for mode in _MODES)]

    def median_cpu(mode: str) -> str:
        times = (
            sum(rows[goal, mode]["cpu_seconds"] or _SECONDS for goal in ("adaptive", "strong")) for rows in proved[mode]
        )
        return f"{statistics.median(times):.2f} s"

    outcomes = {mode: Counter(_existence(rows, mode) for rows in results.values()) for mode in _MODES}
    proved = {mode: [rows for rows in results.values() if _extra_states(rows, mode) is not None] for mode in _MODES}
    extra = {mode: [_extra_states(rows, mode) or 0 for rows in proved[mode]] for mode in _MODES}
    kinds = dict.fromkeys(["exists", "none: conflict", "none: starvation", *sorted(outcomes["own"] | outcomes["all"])])
    return _table(
        ["a strongly adaptive strategy", "for its own prefixes", "for all prefixes"],
        *(line(kind, lambda mode, kind=kind: outcomes[mode][kind]) for kind in kinds),
        line("its least size and the adaptive one are both proved", lambda mode: len(proved[mode])),
        line("of those: it needs no further state", lambda mode: extra[mode].count(0)),
        line("of those: the most further states", lambda mode: max(extra[mode])),
        line("of those: the median CPU time for both", median_cpu),
    )


def _page(results: dict[str, Rows], from_tlsf: int) -> str:
    def is_notable(rows: Rows) -> bool:
        return any(rows["strong", mode]["status"] == "none" or _extra_states(rows, mode) for mode in _MODES)

    def sizes(rows: Rows, mode: str) -> str:
        return " / ".join(size_of(rows[goal, mode], in_brief=True) for goal in ("adaptive", "strong"))

    summaries = [_summary(rows) for rows in results.values()]
    notable = _table(
        ["specification", "summary", "own: adaptive / strong", "all: adaptive / strong"],
        *(
            [f"`{name}`", chain(_summary(rows)), *(sizes(rows, mode) for mode in _MODES)]
            for name, rows in results.items()
            if is_notable(rows)
        ),
    )
    top, rising = summaries.count(["1111"]), sum(len(summary) > 1 for summary in summaries)
    return f"""# How often strongly adaptive strategies exist

`scripts/benchmark survey` writes this page. It reads {len(results)} public specifications as robust LTL:
{from_tlsf} from the [synthesis competition](https://github.com/SYNTCOMP/benchmarks), and
{len(results) - from_tlsf} from [slugs](https://github.com/VerifiableRobotics/slugs). They are all those in our sample
that `ltlsynt` or slugs decides within {_EASY} s, realizable or not, so they are small. Each row of
[`compare`](commands.md#compare) has {_SECONDS} s on the clock of a [shared machine](performance.md),
where CPU time was {_share_of_a_core(results):.0%} of clock time in the finished rows. A busy machine decides fewer.

{_totals(results)}

At least {top} have the value 1111 from the start. There, every adaptive machine is strongly adaptive
for its own prefixes. At least {rising} have a [summary](robust-ltl.md) in which a bad move raises the value.
These have no strongly adaptive strategy, or are proved to need more states for one. The cells are least sizes;
`exists` means that time ran out first.

{notable}
"""
