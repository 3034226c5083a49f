"""Plants with deadlines, hold times and long counters."""

import json
import resource
import tempfile
from pathlib import Path

from benchmarks.bench import BOUNDED, Bench, measure, row

PLANTS = Path(__file__).with_name("plants")
TARGETS = (  # the plant, its constants, and the seconds that it may take
    ("deadline", ("D=60",), 5),
    ("deadline", ("D=1000",), 20),
    ("pelican_timed", (), 20),
    ("stairwell", ("D=30",), 10),
    ("stairwell", ("D=600",), 20),
    ("dishwasher", ("WASH=600",), 30),
    ("precharge_timed", (), 20),
    ("deadline", ("D=100000",), 30),
    ("stairwell", ("D=99999",), 30),
    ("dishwasher", ("WASH=100000",), 30),
)


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timers(_: Bench) -> None:
    """Plants with timers: a verified controller in C on one core. Each search must end by itself."""
    row("plant", "target", "status", "at least", "states", "memory bits", "seconds", "CPU seconds", "C file, kB")
    for name, constants, limit in TARGETS:
        with tempfile.TemporaryDirectory() as folder:
            code, before = Path(folder) / "controller.c", _processor_seconds()
            options = [*(f"--param={each}" for each in constants), "--jobs=1", "-o", code]
            run = measure(*BOUNDED, "synth", PLANTS / f"{name}.plant", *options, "--json", cutoff=4 * limit)
            size = code.stat().st_size // 1000 if code.exists() else None
        result = json.loads(run.output or "{}")
        found = map(result.get, ("status", "lower_bound", "states", "memory_bits"))
        row(" ".join([name, *constants]), limit, *found, run.seconds, _processor_seconds() - before, size)
