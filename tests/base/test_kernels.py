"""Kernels give the same results compiled and interpreted, and run whatever state numba's cache is in."""

import copy
import importlib
import os
import pkgutil
import sys

import numpy as np
import pytest
from support import ROOT, game_text, generators, output_of, saved, synthesize

import bounded
from bounded.base import kernels
from bounded.base.kernels import Kernel
from bounded.bdd.manager import Manager
from bounded.bdd.sifting import sifted
from bounded.formats.native.arena_scan import scan_arena
from bounded.verify.rules import proof


def all_kernels():
    names = [module.name for module in pkgutil.walk_packages(bounded.__path__, "bounded.")]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    return {value for module in modules for value in vars(module).values() if isinstance(value, Kernel)}


def test_every_kernel_does_the_same_both_ways(monkeypatch):
    compared = set()

    def both_ways(kernel, *arguments):
        twins = copy.deepcopy(arguments)
        result = kernel.interpreted(*arguments)
        assert kernel.compiled(*twins) == result, kernel.__name__
        assert all(map(np.array_equal, arguments, twins)), kernel.__name__
        compared.add(kernel)
        return result

    monkeypatch.setattr(Kernel, "unmetered", both_ways)
    texts = [game_text(name) for name in ("patrol-1", "machine-2", "starvation")]
    texts += [generators.game(generators.seeded(seed), 12) for seed in range(10)]
    for text in texts:
        scan_arena(text, text.split("\n"))
        game = bounded.loads(text)
        bounded.analyze(game, explain=True)
        for goal in ("adaptive", "strong"):
            synthesize(game, goal=goal)
    plant = "inputs: r, f\noutputs: g\nassume: G !f\nguarantee: G (r -> F g), G (f -> !g)\nprefer: !g\n"
    synthesize(bounded.loads(plant, format="plant"), engine="explicit")
    bounded.monitor(bounded.load(ROOT / "examples/press.plant"), ROOT / "examples/press.csv")
    manager = Manager(range(6))
    sifted(
        manager,
        [(0, 1), (2,), (3,), (4, 5)],
        [manager.all_of(manager.variable(n) ^ manager.variable(n + 3) for n in range(3))],
    )
    refutation = synthesize(bounded.load(ROOT / "tests/stored/blocked.rltl"), certificate=True).certificate[
        "refutation"
    ]
    clauses = [clause for family in refutation["families"] for clause in family["clauses"]]
    lines = [proof._parsed(line, len(refutation["variables"])) for line in refutation["proof"]]
    assert proof.refutes(clauses, lines, len(refutation["variables"]))
    assert [kernel.__name__ for kernel in all_kernels() - compared] == [], "give these kernels some work above"


@pytest.mark.parametrize("compiled", [False, True])
def test_either_way_can_be_forced(compiled, monkeypatch):
    for way in ("interpreted", "compiled"):
        monkeypatch.setattr(Kernel, way, lambda *_, way=way: way)
    with kernels.forced(compiled=compiled):
        ways = {Kernel(len)(np.broadcast_to(0, size)) for size in (1, 10**9)}
    assert ways == {"compiled" if compiled else "interpreted"}


def test_a_kernel_that_fails_is_not_run_again():
    @kernels.kernel
    def divide(cells):
        cells[0] += 1
        return 1 // cells[1]

    cells = kernels.filled(2)
    with pytest.raises(ZeroDivisionError):
        divide.compiled(cells)
    assert cells[0] == 1


COUNTING = """
import resource, signal, sys
from bounded.base import kernels

@kernels.kernel
def count(cells):
    cells[0] += 1

if sys.argv[1:]:  # as on a full disk
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
cells = kernels.filled(1)
count.compiled(cells)
print("counted", cells[0])
"""


@pytest.fixture
def count(tmp_path):
    """Runs a kernel in a new process, and returns numba's log of its cache."""
    script = saved(tmp_path, "counting.py", COUNTING)

    def run(*arguments, cache=tmp_path / "cache"):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "NUMBA_DEBUG_CACHE": "1"}
        output = output_of(sys.executable, script, *arguments, env=environment)
        assert output.endswith("counted 1\n")
        return output

    return run


DAMAGES = {"empty": lambda _: b"", "truncated": lambda data: data[: len(data) // 2], "garbage": lambda data: data[::-1]}


@pytest.mark.parametrize(("files", "damage"), [("nbi", "empty"), ("nbi", "garbage"), ("nbc", "truncated")])
def test_a_damaged_cache_is_repaired(files, damage, count, tmp_path):
    count()
    (path,) = tmp_path.glob(f"cache/*/*.{files}")
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    count()
    assert "data saved" in count()
    assert "data loaded" in count()


def test_an_unwritable_cache_is_done_without(count, tmp_path):
    assert "data saved" not in count("full")
    count()
    (index,) = tmp_path.glob("cache/*/*.nbi")
    index.write_bytes(b"")
    assert "data saved" not in count("full")
    index.unlink()
    index.mkdir()
    assert "data saved" not in count()
    count(cache=saved(tmp_path, "file", "") / "cache")
