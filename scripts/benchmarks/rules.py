"""Plants that have a short law, at sizes where no table finds it."""

from pathlib import Path

from benchmarks.bench import ROOT, Bench, row
from benchmarks.symbolic import synth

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


def rules(_: Bench) -> None:
    """Plants with a known short law: no more states than the law has, in 60 s."""
    row("plant", "law", "status", "at least", "states", "seconds")
    for path, setting, states in PLANTS:
        result, run = synth(path, "--param", setting, seconds=60)
        row(f"{path.stem} {setting}", states, result["status"], result["lower_bound"], result["states"], run.seconds)
