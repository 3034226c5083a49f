"""Runs commands, and measures their time and the peak memory of all their processes."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from make_games import write_game
from models import MODELS

ROOT = Path(__file__).resolve().parents[2]
PUBLIC = Path(os.environ.get("BOUNDED_BENCHMARKS", ROOT.parent / "shared/benchmarks"))
BOUNDED = [sys.executable, "-m", "bounded"]


class Run(NamedTuple):
    seconds: float
    megabytes: int
    output: str
    code: int | None  # None if it was cut off


def measure(*command: object, cutoff: float = 3600, megabytes: int = 12_000) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        started, peak = time.monotonic(), 0
        process = psutil.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL, stdin=subprocess.DEVNULL
        )
        code = None
        while code is None and time.monotonic() < started + cutoff and peak >> 20 < megabytes:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            with contextlib.suppress(psutil.TimeoutExpired):
                code = process.wait(0.01 if time.monotonic() < started + 2 else 0.1)
        seconds = time.monotonic() - started
        if code is None:
            process.kill()
            process.wait()
        output.seek(0)
        return Run(seconds, peak >> 20, output.read(), code)


def row(*cells: object) -> None:
    texts = [f"{cell:.2f}" if isinstance(cell, float) else "-" if cell is None else str(cell) for cell in cells]
    print(f"{texts[0]:<34}" + " ".join(f"{text:>14}" for text in texts[1:]), flush=True)


class Bench:
    def __init__(self, folder: Path, cutoff: float) -> None:
        self.folder, self.cutoff = folder, cutoff
        self.solved: dict[str, list[float]] = {}  # for the cactus plot
        folder.mkdir(parents=True, exist_ok=True)

    def spec(self, name: str) -> Path:
        """A file of examples/, or a family or model with its size, such as `tank-50`."""
        family, _, size = name.partition("-")
        if not size:
            return next((ROOT / "examples").glob(f"{name}.*"))
        path = self.folder / f"{name}.game"
        if family in MODELS:
            MODELS[family](int(size)).save(path)
        elif not path.exists():
            with open(partial := path.with_suffix(".part"), "w") as file:
                write_game(family, int(size), file)
            partial.replace(path)
        return path

    def search(self, name: str, cutoff: float, warm: bool = False, **options: Any) -> dict[str, Any]:
        """One synthesis in a fresh process. With `warm`, its `seconds` leave out start-up."""
        request = json.dumps({"path": str(self.spec(name)), "cutoff": cutoff, "warm": warm, **options})
        run = measure(sys.executable, "-m", "benchmarks.one_search", request, cutoff=1.2 * cutoff + 20)
        result = (
            json.loads(run.output)
            if run.code == 0
            else {"status": "unknown", "size": "-", "seconds": cutoff, "first": None}
        )
        done = result["status"] in ("minimal", "none")
        seconds = min(result["seconds"] if warm else run.seconds, cutoff)
        return {**result, "done": done, "seconds": seconds, "megabytes": run.megabytes}
