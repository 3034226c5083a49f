"""Plants of real sizes, slugs' examples, and robust readings of TLSF files."""

import csv
import functools
import importlib.util
import json
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.bench import BOUNDED, PUBLIC, ROOT, Bench, Run, measure, row

_MEGABYTES = 4096
_OMEGA_SECONDS = 20
LARGE = (
    ("lift", "FLOORS=16"),
    ("power", "BUSES=8"),
    ("tanks", "FULL=200"),
    ("warehouse", "N=16"),
    ("arbiter", "CLIENTS=6", "--up-to", "transient"),
)


def synth(*arguments: object, seconds: float) -> tuple[dict[str, Any], Run]:
    run = measure(
        *BOUNDED, "synth", *arguments, "--json", "--timeout", seconds, cutoff=2 * seconds, megabytes=_MEGABYTES
    )
    blank = {"status": "unknown", "states": None, "lower_bound": None, "value": None, "margin": None}
    return json.loads(run.output) if run.output else blank, run


def _at_start(field: dict[str, Any] | None) -> Any:
    return field and field["start"]


def index(folder: str) -> list[dict[str, str]]:
    if not PUBLIC.exists():
        print("skipped: the public data is missing; set BOUNDED_BENCHMARKS")
        return []
    with open(PUBLIC / folder / "index.tsv", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def realizable_files() -> list[Path]:
    """Those of the TLSF files that ltlsynt solves in 5 s."""
    entries = (e for e in index("tlsf") if e["verdict"] == "realizable" and float(e["ltlsynt_seconds"]) < 5)
    return [PUBLIC / f"tlsf/{entry['name']}.tlsf" for entry in entries]


def plants(_: Bench) -> None:
    """The example plants: a verified machine at a large size in 60 s, beside the time that `resilient` takes, and a
    least one at the default size in 30 s."""
    row("plant", "value", "margin", "states", "seconds", "MB", "C file, kB", "resilient, seconds")
    for name, setting, *options in LARGE:
        with tempfile.TemporaryDirectory() as folder:
            code = Path(folder) / "controller.c"
            arguments = (ROOT / f"examples/{name}.plant", "--param", setting, *options, "--engine", "symbolic")
            _, resilient = synth(*arguments, "--goal", "resilient", "-o", code, seconds=60)
            code.unlink(missing_ok=True)
            result, run = synth(*arguments, "--goal", "dependable", "-o", code, seconds=60)
            size = code.stat().st_size // 1000 if code.exists() else None
        outlook = map(_at_start, (result["value"], result["margin"]))
        row(f"{name} {setting}", *outlook, result["states"], run.seconds, run.megabytes, size, resilient.seconds)
    row("plant", "status", "at least", "states", "seconds")
    for path in sorted((ROOT / "examples").glob("*.plant")):
        result, run = synth(path, seconds=30)
        row(path.stem, result["status"], result["lower_bound"], result["states"], run.seconds)


def slugs(_: Bench) -> None:
    """The verdicts on slugs' examples, beside omega with CUDD and the times that their index gives for slugs."""
    if not (has_omega := importlib.util.find_spec("omega") is not None):
        print("omega is missing; pip install omega dd")
    row("file", "slugs s", "omega s", "ours s", "verdict", "in time")
    ratios = []
    in_time = decided = beyond = 0
    for entry in (entry for entry in index("slugs") if entry["verdict"] != "refuse"):
        theirs = None if entry["verdict"] == "unknown" else float(entry["slugs_seconds"])
        run = measure(
            *BOUNDED, "synth", PUBLIC / "slugs" / entry["file"], "--realizability", cutoff=60, megabytes=_MEGABYTES
        )
        verdict = {0: "realizable", 1: "unrealizable"}.get(run.code if run.output else None, "unknown")
        if "unknown" not in (verdict, entry["verdict"]) and verdict != entry["verdict"]:
            raise SystemExit(f"slugs disagrees on {entry['file']}")
        peer = _omega(PUBLIC / "slugs" / entry["file"]) if has_omega else {"verdict": None, "seconds": None}
        if peer["verdict"] and verdict != "unknown":
            if peer["verdict"] != verdict:
                raise SystemExit(f"omega disagrees on {entry['file']}")
            ratios.append(run.seconds / peer["seconds"])
        is_in_time = theirs is not None and verdict != "unknown" and run.seconds <= 2 * theirs + 2
        in_time, decided = in_time + is_in_time, decided + (theirs is not None)
        beyond += theirs is None and verdict != "unknown"
        row(entry["file"].split(".")[0][-34:], theirs, peer["seconds"], run.seconds, verdict, is_in_time)
    print(f"{in_time} of {decided} within twice slugs' time plus 2 s; {beyond} more that slugs does not decide")
    if ratios:
        print(f"our time over omega's, on the {len(ratios)} that both decide: {statistics.geometric_mean(ratios):.2f}")


def _omega(path: Path) -> dict[str, Any]:
    """Like ours, its time is that of the whole process."""
    run = measure(sys.executable, "-m", "benchmarks.omega_verdict", path, cutoff=_OMEGA_SECONDS, megabytes=_MEGABYTES)
    verdict = run.output.strip() or None
    return {"verdict": verdict, "seconds": run.seconds if verdict else None}


@functools.cache
def read_robustly(path: Path, logic: str) -> tuple[dict[str, Any], Run]:
    return synth(path, "--logic", logic, "--jobs", 1, seconds=20)


def robust(_: Bench) -> None:
    """The realizable TLSF files that ltlsynt solves in 5 s, read robustly: 20 s on one core."""
    paths = realizable_files()
    for logic in ("rltl", "tolerant") if paths else ():
        row(logic, "status", "at least", "states", "value", "seconds")
        machines = least = 0
        for path in paths:
            result, run = read_robustly(path, logic)
            machines, least = machines + bool(result["states"]), least + (result["status"] == "minimal")
            sizes = result["status"], result["lower_bound"], result["states"]
            row(path.stem, *sizes, _at_start(result["value"]), run.seconds)
        print(f"under {logic}, of {len(paths)}: a machine for {machines}, a least one for {least}")
