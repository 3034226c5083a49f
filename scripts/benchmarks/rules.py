"""Plants that have a short law, at sizes where no table finds it."""

from pathlib import Path
from typing import Any

import bounded
from benchmarks.bench import ROOT, Bench, row
from benchmarks.symbolic import synth
from bounded.api.subjects import machine_from
from bounded.reports.words import machine_lines

_LAWS = Path(__file__).parent / "laws"
# With the states of the known law. The search was tuned on the examples and on the first three of the others.
PLANTS = (
    *((ROOT / "examples/lift.plant", f"FLOORS={floors}", 2) for floors in (4, 8, 12, 16)),
    (ROOT / "examples/warehouse.plant", "N=12", 1),
    (ROOT / "examples/tanks.plant", "FULL=200", 1),
    (_LAWS / "ring.plant", "N=12", 1),
    (_LAWS / "rail.plant", "LENGTH=40", 2),
    (_LAWS / "queues.plant", "ROOM=15", 1),
    (_LAWS / "belt.plant", "CELLS=20", 1),
    (_LAWS / "patrol.plant", "N=14", 1),
    (_LAWS / "kiln.plant", "TOP=120", 2),
)


def _characters(path: Path, setting: str, strategy: dict[str, Any] | None) -> int | None:
    """Of the printed table."""
    if not strategy:
        return None
    name, value = setting.split("=")
    machine = machine_from(bounded.load(path, params={name: int(value)}), strategy)
    return len("\n".join(machine_lines(machine)))


def rules(_: Bench) -> None:
    """Plants with a known short law: no more states than the law has, in 60 s. A lift takes at most 15 rules,
    and each of the last six a table of at most 2,000 characters."""
    row("plant", "law", "status", "at least", "states", "rules", "characters", "seconds")
    for path, setting, states in PLANTS:
        result, run = synth(path, "--param", setting, seconds=60)
        sizes = result["lower_bound"], result["states"], result["rules"], _characters(path, setting, result["strategy"])
        row(f"{path.stem} {setting}", states, result["status"], *sizes, run.seconds)
