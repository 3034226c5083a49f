"""How fast `bounded monitor` follows long logs."""

import csv
import itertools
import random
from collections.abc import Iterator
from typing import Any

from benchmarks.bench import BOUNDED, ROOT, Bench, measure, row

_ROWS = 1_000_000


def _detour(chance: random.Random) -> Iterator[dict[str, Any]]:
    return ({"vertex": vertex} for vertex in itertools.chain("01", itertools.cycle("23")))


def _arbiter(chance: random.Random) -> Iterator[dict[str, Any]]:
    for step in itertools.count():
        yield {"r1": chance.getrandbits(1), "r2": chance.getrandbits(1), "g1": step % 2, "g2": 1 - step % 2}


def _warehouse(chance: random.Random) -> Iterator[dict[str, Any]]:
    """On a floor of 12 by 12, the robot roams the west wall and comes home in time, and the truck drives at random."""
    y, battery, truck, resting, slip = 0, 60, 11, False, False
    while True:
        north = y == 0 or (y < 11 and battery > 30 and chance.random() < 0.6)
        move = "north" if north else "south"
        yield {"x": 0, "y": y, "battery": battery, "resting": resting, "slip": slip, "truck": truck, "move": move}
        battery, slip = 60 if y == 0 else battery - 1, chance.random() < 0.05
        y += 0 if slip else 1 if north else -1
        later = truck if resting else min(11, max(0, truck + chance.choice((-1, 0, 1))))
        truck, resting = later, later != truck


def logs(bench: Bench) -> None:
    """`monitor --json` on ten thousand rows, and on a million."""
    row("", "rows", "seconds", "MB", "exit")
    cases = (
        ("detour.game", _detour, ()),
        ("arbiter.rltl", _arbiter, ()),
        ("warehouse.plant", _warehouse, ("--param", "N=12")),
    )
    for (name, run, options), length in itertools.product(cases, (_ROWS // 100, _ROWS)):
        path = bench.folder / "log.csv"
        with open(path, "w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["time", *next(run(random.Random(0)))])
            writer.writerows([step, *each.values()] for step, each in zip(range(length), run(random.Random(0))))
        done = measure(*BOUNDED, "monitor", ROOT / "examples" / name, path, *options, "--json")
        row(name, length, done.seconds, done.megabytes, done.code)
