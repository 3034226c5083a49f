"""What the tests share: cases, public data, outside programs, and running the command."""

import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from make_games import write_game

import bounded
from bounded.cli import run

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
COMMAND = [sys.executable, "-m", "bounded"]
COLUMNS = [
    "classical",
    *(f"{goal}/{mode}" for goal in ("adaptive", "strong-at-start", "strong") for mode in ("own", "all")),
]

# name: best summary, obstruction, and the least sizes for classical, adaptive/own, adaptive/all and strong/all
KNOWN = {
    "detour": ("0011 0111", None, [1, 1, 1, 1]),
    "two_duties": ("0011 1111", None, [1, 1, 1, 1]),
    "starvation": ("0011 0111", "starvation", [1, 1, 1, None]),
    "conflict": ("0001 0111", "conflict", [1, 1, 1, None]),
    "sacrifice": ("0000 0001 0111", "conflict", [1, 1, 1, None]),
    "patrol-1": ("0011 0111", None, [2, 2, 2, 2]),
    "tank-5": ("0001 1111", None, [2, 2, 2, 2]),
    "drone-1": ("0000 0011 0111", None, [1, 2, 2, 3]),
    "link-3": ("0001 0011 0111", None, [1, 2, 2, 2]),
    "machine-2": ("0011 0111", None, [2, 2, 3, 3]),
    "tour-4": ("0011 0111", None, [4, 4, 4, 4]),
    "echo-2": ("0011 0111", None, [1, 2, 2, 2]),
}
KNOWN_COLUMNS = ["classical", "adaptive/own", "adaptive/all", "strong/all"]


def cases(kind):
    return [json.loads(line) for line in (ROOT / "tests/cases" / f"{kind}.jsonl").read_text().splitlines()]


def signal_case(name):
    return next(case["spec"] for case in cases("signals") if case["name"] == name)


def question(column):
    goal, _, prefixes = column.partition("/")
    return {"goal": goal, "prefixes": prefixes or None}


def game_text(name):
    """An example, or a member of a family such as `tank-5`."""
    family, _, size = name.partition("-")
    if not size:
        return (EXAMPLES / f"{name}.game").read_text()
    text = io.StringIO()
    write_game(family, int(size), text)
    return text.getvalue()


def game(name):
    return bounded.loads(game_text(name))


def saved(folder, name, content=None):
    path = folder / (name if content is not None else f"{name}.game")
    content = game_text(name) if content is None else content
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def synthesize(spec, **options):
    return bounded.synthesize(spec, **{"jobs": 1, "allow_broken": True, **options})


def missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is missing")


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or missing(f"the program {names[0]}")


def public(name):
    path = Path(os.environ.get("BOUNDED_BENCHMARKS", ROOT.parent / "shared/benchmarks")) / name
    return path if path.exists() else missing(f"the public data {name} (set BOUNDED_BENCHMARKS)")


def index(kind):
    head, *rows = (line.split("\t") for line in public(f"{kind}/index.tsv").read_text().splitlines())
    return [dict(zip(head, row)) for row in rows]


def output_of(*command, text=None, codes=(0,), **options):
    done = subprocess.run(
        list(map(str, command)), input=text, capture_output=True, text=True, timeout=300, check=False, **options
    )
    assert done.returncode in codes, done.stdout + done.stderr
    return done.stdout


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def cli(*arguments):
    """Runs the command in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = run(list(map(str, arguments)))
    return Outcome(code, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def assert_refused(outcome, *expected):
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error: ")
    assert outcome.err.count("\n") == 1
    for piece in expected:
        assert piece in outcome.err
