"""Formulas as deep as the limits allow, on every version of Python, wherever the work runs."""

import functools
import json
import sys

import pytest
from support import COMMAND, output_of, saved

from bounded.base.limits import deep_recursion
from bounded.runtime.limits import Limits
from bounded.runtime.scheduler import Scheduler


def through_c(depth=4_000):
    @functools.cache
    def count(n):
        return n and 1 + sum(count(smaller) for smaller in map(int, [n - 1]))

    return count(depth)


def in_a_strand():
    scheduler, results = Scheduler(), []
    scheduler.start(lambda: results.append(through_c()))
    scheduler.run(lambda: False)
    return results[0]


@pytest.mark.parametrize(
    "place", [through_c, in_a_strand, lambda: Limits(memory=1 << 40).run(through_c)], ids=["here", "strand", "thread"]
)
def test_calls_through_c(place):
    with deep_recursion():
        assert place() == 4_000


def test_pythons_own_guard_is_put_back():
    script = """
import bounded, functools, sys
bounded.loads("formula: G g\\noutputs: g")
sys.setrecursionlimit(100_000)
count = functools.cache(lambda n: n and 1 + count(n - 1))
try:
    print(count(6_000))
except RecursionError:
    print("refused")
"""
    has_guard = sys.version_info[:2] in ((3, 12), (3, 13))
    assert output_of(sys.executable, "-c", script) == ("refused\n" if has_guard else "6000\n")


DEEP = {
    "delay": "X[500] g",
    "written out": "X " * 500 + "g",
    "to the limit": "X " * 990 + "g",
    "junctions": "(g & (r | " * 480 + "F g" + "))" * 480,
    "temporal": "G (F (" * 240 + "g" + "))" * 240,
    "implications": "(r -> " * 900 + "G g" + ")" * 900,
}


@pytest.mark.parametrize(("name", "limit"), [*((name, ()) for name in DEEP), ("written out", ("--timeout", 200))])
def test_a_deep_formula_gets_its_verdict(name, limit):
    asked = ("synth", "-f", DEEP[name], "--outs", "g", "--realizability", "--jobs", 1, *limit)
    assert output_of(*COMMAND, *asked) == "REALIZABLE\n"


def test_a_deep_formula_is_certified_and_checked(tmp_path):
    spec, proof = saved(tmp_path, "deep.rltl", f"inputs: r\nformula: {DEEP['junctions']}\n"), tmp_path / "proof.json"
    result = json.loads(output_of(*COMMAND, "synth", spec, "--certificate", proof, "--json", "--jobs", 1))
    assert (result["status"], result["states"]) == ("minimal", 1)
    output_of(*COMMAND, "check", spec, proof, "--timeout", 200)
