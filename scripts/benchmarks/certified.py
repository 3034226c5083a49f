"""Least sizes with their certificates."""

from pathlib import Path
from typing import Any

from benchmarks.bench import BOUNDED, ROOT, Bench, measure, row
from benchmarks.symbolic import read_robustly, realizable_files, synth

_HUB = ROOT / "examples/courier.plant", "--param", "K=12"


def _certified(proof: Path, source: tuple[object, ...], *options: object, seconds: float) -> tuple[Any, ...]:
    """The status, which is `rejected` unless the certificate is accepted; the sizes; and what it all costs."""
    proof.unlink(missing_ok=True)
    result, run = synth(*source, *options, "--certificate", proof, seconds=seconds)
    if not proof.exists():
        return "no certificate", result["lower_bound"], result["states"], run.seconds, None, None
    check = measure(*BOUNDED, "check", *source, proof, cutoff=4 * seconds)
    status = result["status"] if check.code == 0 else "rejected"
    return status, result["lower_bound"], result["states"], run.seconds, check.seconds, proof.stat().st_size / 1e6


def certified(bench: Bench) -> None:
    """The courier with 12 spokes in 30 s, and how many least sizes of robust TLSF readings keep their proof."""
    proof, columns = bench.folder / "certified.json", ("status", "at least", "states", "seconds", "checking", "MB")
    row("courier, K = 12", *columns)
    for goal in ("adaptive", "strong"):
        row(goal, *_certified(proof, _HUB, "--goal", goal, seconds=30))
    paths = realizable_files()
    for logic in ("rltl", "tolerant") if paths else ():
        row(logic, *columns)
        statuses = []
        for path in paths:
            result, _ = read_robustly(path, logic)
            if result["status"] == "minimal" and result["states"] > 1:
                outcome = _certified(proof, (path, "--logic", logic), seconds=20)
                statuses.append(outcome[0])
                row(path.stem, *outcome)
        print(f"under {logic}, of {len(statuses)} least sizes above 1: {statuses.count('minimal')} are certified")
