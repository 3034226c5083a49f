"""The search for a least machine, beside the textbook encoding."""

import statistics
import subprocess
import sys
import timeit
from collections.abc import Iterable

from benchmarks.bench import BOUNDED, Bench, measure, row

GOALS = ("classical", "adaptive", "strong-at-start", "strong")
EXAMPLES = ("detour", "two_duties", "starvation", "conflict", "sacrifice")
SMALL = ("patrol-1", "tank-5", "drone-1", "link-3", "machine-2", "tour-4", "echo-2")
MEDIUM = ("patrol-5", "tank-50", "drone-3", "link-45", "machine-12")
LARGE = ("patrol-16", "tank-500", "drone-9", "link-450", "machine-42")
HUGE = ("patrol-52", "tank-5000", "drone-25", "link-4500", "machine-140")


def _beside_plain(bench: Bench, cases: Iterable[tuple[str, str]], cutoff: float) -> None:
    row("without start-up, one core", "size", "tuned s", "tuned MB", "plain size", "plain s", "plain MB", "plain/tuned")
    ratios = []
    for name, goal in cases:
        runs = {
            encoding: bench.search(name, cutoff, warm=True, goal=goal, encoding=encoding)
            for encoding in ("tuned", "plain")
        }
        tuned, plain = runs.values()
        if tuned["done"] and plain["done"] and tuned["size"] != plain["size"]:
            raise SystemExit(f"the encodings disagree on {name}, goal {goal}")
        ratios.append(plain["seconds"] / tuned["seconds"])
        for encoding, run in runs.items():
            bench.solved.setdefault(encoding, []).extend([run["seconds"]] * run["done"])
        row(
            f"{name} {goal}",
            *(run[key] for run in runs.values() for key in ("size", "seconds", "megabytes")),
            ratios[-1],
        )
    print(f"geometric mean of plain/tuned, each cut off at {cutoff:g} s: {statistics.geometric_mean(ratios):.1f}")


def _whole_runs(bench: Bench, names: Iterable[str], goals: Iterable[str], cutoff: float) -> None:
    row("with start-up, all cores", "size", "seconds", "first machine", "MB")
    for name in names:
        for goal in goals:
            run = bench.search(name, cutoff, goal=goal)
            row(f"{name} {goal}", run["size"], run["seconds"], run["first"], run["megabytes"])


def examples(bench: Bench) -> None:
    """The command on the five examples and the small games, with start-up; the median of three runs."""
    row("--goal strong", "tuned s", "plain s")
    for name in (*EXAMPLES, *SMALL):
        command = (*BOUNDED, "synth", bench.spec(name), "--goal", "strong", "--encoding")
        row(
            name,
            *(
                statistics.median(measure(*command, encoding).seconds for _ in range(3))
                for encoding in ("tuned", "plain")
            ),
        )


def start_up(_: Bench) -> None:
    """Trivial formulas, with and without memory, beside a bare Python; the median of 21 runs of each, in turn."""
    formulas = "G (r -> F g)", "G (r <-> X g)"
    commands = [(*BOUNDED, "synth", "-f", formula, "--ins", "r", "--outs", "g") for formula in formulas]
    runs = [[_seconds(command) for command in ((sys.executable, "-c", "pass"), *commands)] for _ in range(21)]
    bare, *ours = map(statistics.median, zip(*runs))
    for formula, seconds in zip(formulas, ours):
        print(f"{formula}: {seconds:.3f} s, Python {bare:.3f} s, ratio {seconds / bare:.1f}")


def _seconds(command: Iterable[str]) -> float:
    """`measure` looks only every 10 ms."""
    return timeit.timeit(lambda: subprocess.run(list(command), stdout=subprocess.DEVNULL, check=True), number=1)


def small(bench: Bench) -> None:
    """Small games, random games and the signal examples, for each goal, beside the plain encoding."""
    names = (*SMALL, "random-30", "random-60", "arbiter", "traffic_light")
    _beside_plain(bench, ((name, goal) for name in names for goal in GOALS), 10)


def medium(bench: Bench) -> None:
    """Games of about 400 vertices, beside the plain encoding."""
    _whole_runs(bench, MEDIUM, ("adaptive", "strong"), 60)
    _beside_plain(bench, ((name, "adaptive") for name in MEDIUM), bench.cutoff)


def large(bench: Bench) -> None:
    """Games of about 4,000 vertices, and small games that need much memory."""
    _whole_runs(bench, (*LARGE, "tour-12", "echo-8"), ("adaptive", "strong"), 60)


def huge(bench: Bench) -> None:
    """Games of about 40,000 vertices."""
    _whole_runs(bench, HUGE, ("adaptive",), 300)


def compare(bench: Bench) -> None:
    """One `compare` beside the separate `synth` runs."""
    paths = [bench.spec(name) for name in SMALL]
    together = measure(*BOUNDED, "compare", *paths).seconds
    questions = [("--goal", goal, "--prefixes", mode) for goal in GOALS for mode in ("own", "all")]
    apart = sum(measure(*BOUNDED, "synth", path, *question).seconds for path in paths for question in questions)
    print(f"compare {together:.1f} s, synth {apart:.1f} s, ratio {apart / together:.1f}")
