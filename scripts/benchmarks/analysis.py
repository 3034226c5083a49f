"""The explicit path and the checker."""

import json
import shutil
import statistics
from pathlib import Path

from benchmarks.bench import BOUNDED, PUBLIC, Bench, measure, row
from benchmarks.search import LARGE, MEDIUM

_SIZES = {
    "patrol": (84, 267),
    "tank": (12_500, 125_000),
    "drone": (40, 125),
    "link": (11_100, 111_000),
    "machine": (222, 705),
}
_CERTIFYING = 20  # seconds for making the certificate of a TLSF file


def spot_python() -> Path | None:
    program = shutil.which("ltl2tgba")
    if program is None:
        print("skipped: Spot is not on the PATH")
    return Path(program).resolve().with_name("python") if program else None


def certificates(bench: Bench) -> None:
    """Checking a certificate beside making it, on games without a strong strategy and on the TLSF files."""
    _certificates_of_games(bench)
    if not PUBLIC.exists():
        print("skipped: the public data is missing; set BOUNDED_BENCHMARKS")
        return
    for logic in ("ltl", "rltl"):
        _certificates_of_tlsf(bench, logic)


def _certificates_of_tlsf(bench: Bench, logic: str) -> None:
    """One run of each file that gets a final answer in time. With one job, both sides have one core."""
    row(f"--logic {logic}", "make s", "check s", "check/make", "file KB")
    path, ratios = bench.folder / "certificate.json", []
    question = ("--goal", "classical") if logic == "rltl" else ()
    specs = sorted((PUBLIC / "tlsf").glob("*.tlsf"))
    for spec in specs:
        synth = (*BOUNDED, "synth", spec, "--logic", logic, *question, "--jobs", 1, "--certificate", path)
        made = measure(*synth, cutoff=_CERTIFYING, megabytes=4096)
        if made.code not in (0, 1):
            continue
        checked = measure(*BOUNDED, "check", spec, path, "--logic", logic, cutoff=10 * _CERTIFYING)
        if checked.code not in (0, None):
            raise SystemExit(f"{spec.stem}: {checked.output}")
        ratios.append(checked.seconds / made.seconds)
        name = spec.stem if checked.code == 0 else f"{spec.stem} (cut off)"
        row(name, made.seconds, checked.seconds, ratios[-1], path.stat().st_size >> 10)
    print(f"{len(ratios)} of {len(specs)} files certified within {_CERTIFYING} s")
    if ratios:
        print(f"check/make: median {statistics.median(ratios):.2f}, largest {max(ratios):.2f}")


def _certificates_of_games(bench: Bench) -> None:
    """Proofs of non-existence; the median of three runs."""
    row("--goal strong", "make s", "check s", "check/make", "file KB")
    path = bench.folder / "certificate.json"
    for name in (*MEDIUM, *LARGE):
        spec = bench.spec(name)
        if not json.loads(measure(*BOUNDED, "analyze", spec, "--json").output)["strong_exists"]["all"]:
            commands = (("synth", spec, "--goal", "strong", "--certificate", path), ("check", spec, path))
            made, checked = ([measure(*BOUNDED, *command) for _ in range(3)] for command in commands)
            if checked[0].code != 0:
                raise SystemExit(checked[0].output)
            making, checking = (statistics.median(run.seconds for run in runs) for runs in (made, checked))
            row(name, making, checking, checking / making, path.stat().st_size >> 10)


def values(bench: Bench) -> None:
    """Values at 100,000 vertices, beside Spot's translator, product and parity solver."""
    if not (python := spot_python()):
        return
    row("--values-only", "ours s", "ours MB", "Spot s", "Spot MB", "Spot/ours")
    for family, (size, _) in _SIZES.items():
        spec = bench.spec(f"{family}-{size}")
        with open(spec) as file:
            formula = next(line for line in file if line.startswith("formula:")).removeprefix("formula:")
        thresholds = measure(*BOUNDED, "eval", formula, "--json").output
        ours = measure(*BOUNDED, "analyze", spec, "--values-only", "--json")
        theirs = measure(python, Path(__file__).with_name("spot_values.py"), spec, thresholds, cutoff=120)
        if theirs.code == 0 and json.loads(theirs.output) != json.loads(ours.output):
            raise SystemExit(f"Spot disagrees on {spec}")
        if theirs.code:
            raise SystemExit(f"the script for Spot failed on {spec}")
        cut = " (Spot cut off)" * (theirs.code is None)
        row(
            spec.stem + cut,
            ours.seconds,
            ours.megabytes,
            theirs.seconds,
            theirs.megabytes,
            theirs.seconds / ours.seconds,
        )


def million(bench: Bench) -> None:
    """`analyze --json` at a million vertices, beside a tenth of that."""
    row("family", "100,000: s", "million: s", "million: MB", "ratio")
    for family, sizes in _SIZES.items():
        tenth, full = (measure(*BOUNDED, "analyze", bench.spec(f"{family}-{size}"), "--json") for size in sizes)
        row(
            family + " (failed)" * (full.code != 0),
            tenth.seconds,
            full.seconds,
            full.megabytes,
            full.seconds / tenth.seconds,
        )
