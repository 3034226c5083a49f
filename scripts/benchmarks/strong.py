"""Summaries and strongly adaptive strategies where nothing can be listed, each answer with its certificate."""

import json
from pathlib import Path
from typing import Any

from benchmarks.bench import BOUNDED, PUBLIC, ROOT, Bench, measure, row
from benchmarks.symbolic import index

_PARKING = [("parking", "rltl", "N=30000", ring) for ring in ("RING=0", "RING=1")]
_LARGE = [("warehouse", "N=8"), ("power", "BUSES=6"), ("tanks", "FULL=200"), ("lift", "FLOORS=10")]
PLANTS = _PARKING + [(name, logic, setting) for name, setting in _LARGE for logic in ("rltl", "tolerant")]
_COLUMNS = ("summary", "seconds", *(column for mode in ("own", "all") for column in (mode, "seconds", "checking")))


def _analysis(source: list[Any], seconds: float) -> tuple[dict[str, Any] | None, float]:
    """None unless it was finished."""
    run = measure(*BOUNDED, "analyze", *source, "--json", "--timeout", seconds, cutoff=2 * seconds)
    return json.loads(run.output) if run.code == 0 else None, run.seconds


def _proved(source: list[Any], asked: list[Any], proof: Path, seconds: float) -> tuple[Any, float, float | None]:
    """What an accepted certificate shows: a machine's states, `exists`, or the obstruction. And what both took."""
    proof.unlink(missing_ok=True)
    limits = ("--jobs", 1, "--timeout", seconds)
    run = measure(*BOUNDED, "synth", *source, *asked, *limits, "--certificate", proof, cutoff=2 * seconds)
    if not proof.exists():
        return None, run.seconds, None
    check = measure(*BOUNDED, "check", *source, proof, "--json", cutoff=seconds)
    verdict = json.loads(check.output) if check.code == 0 else {}
    return verdict.get("obstruction") or verdict.get("states") or verdict.get("status"), run.seconds, check.seconds


def answers(name: str, source: list[Any], proof: Path, seconds: float, *options: str) -> tuple[bool, bool, bool]:
    """Whether it is analysed, and proved for each kind of prefixes."""
    analysis, spent = _analysis(source, seconds)
    asked = ["--goal", "strong", "--realizability", *options, "--prefixes"]
    own, all_ = (_proved(source, [*asked, prefixes], proof, seconds) for prefixes in ("own", "all"))
    row(name, analysis and ",".join(analysis["summary"]["start"]), spent, *own, *all_)
    for prefixes, (answer, *_) in (("own", own), ("all", all_)):
        if analysis and answer and analysis["strong_exists"][prefixes] == (answer in ("conflict", "starvation")):
            raise SystemExit(f"the analysis and the certificate disagree on {name}")
    return analysis is not None, own[0] is not None, all_[0] is not None


def plant_source(name: str, logic: str, *settings: str) -> list[Any]:
    return [
        ROOT / f"examples/{name}.plant",
        "--logic",
        logic,
        *(word for each in settings for word in ("--param", each)),
    ]


def strong(bench: Bench) -> None:
    """Large plants in 60 s: the summary, and for both kinds of prefixes a certified machine or obstruction."""
    row("plant", *_COLUMNS)
    for plant in PLANTS:
        answers(
            " ".join(plant), plant_source(*plant), bench.folder / "strong.json", 60, "--json"
        )  # which needs a machine


def summaries(bench: Bench) -> None:
    """The same in 20 s, without machines, for the robust reading of the TLSF files that ltlsynt decides in 5 s."""
    names = [
        e["name"] for e in index("tlsf") if e["verdict"].endswith("realizable") and float(e["ltlsynt_seconds"]) < 5
    ]
    if not names:
        return
    row("file", *_COLUMNS)
    sources = ((name, [PUBLIC / f"tlsf/{name}.tlsf", "--logic", "rltl"]) for name in names)
    analysed, own, all_ = map(sum, zip(*(answers(*each, bench.folder / "strong.json", 20) for each in sources)))
    print(f"of {len(names)}: {analysed} are analysed, {own} proved for own prefixes, and {all_} for all")
