"""No global state, and no assumption on the order of variables."""

import json
import sys

import pytest
from support import ROOT, cases, generators, output_of, question, synthesize

import bounded
from bounded.bdd.manager import Manager


def test_using_the_package_leaves_the_interpreter_as_it_was():
    script = """
import os, pkgutil, importlib, sys
state = lambda: (sys.getrecursionlimit(), dict(os.environ))
before = state()
import bounded
for module in pkgutil.walk_packages(bounded.__path__, "bounded."):
    module.name.endswith("__main__") or importlib.import_module(module.name)
assert state() == before
deep = bounded.loads("logic: ltl\\ninputs: r\\nformula: " + "(r & " + "(g -> " * 900 + "g" + ")" * 901 + " | G g")
print(bounded.synthesize(deep, jobs=1).status, state() == before)
"""
    assert output_of(sys.executable, "-c", script) == "minimal True\n"


@pytest.fixture
def shuffled(monkeypatch):
    """Every manager gets a new random order whenever a variable is added to it."""
    genuine, rng = Manager.variable, generators.seeded("order")

    def variable(self, number):
        is_new = number >= len(self._variables)
        result = genuine(self, number)
        if is_new and isinstance(self.names[0], str | tuple) and not isinstance(self.names[0][0], int):
            self.reorder(rng.sample(range(len(self._variables)), len(self._variables)))
        return result

    monkeypatch.setattr(Manager, "variable", variable)


@pytest.mark.parametrize("part", range(2))
def test_any_order_of_the_variables_gives_the_same_answers(part, shuffled, tmp_path):
    for case in [*cases("games")[::8], *cases("signals")[::3]][part::2]:
        spec = bounded.loads(case.get("game") or case["spec"])
        column = max(case["least"], key=lambda column: case["least"][column] or 0)
        asked = question(column) if spec.objective.logic == "rltl" else {}
        result = synthesize(spec, certificate=True, player=case.get("player"), **asked)
        assert result.states == case["least"][column]
        assert bounded.check(spec, json.loads(json.dumps(result.certificate))).holds
        for extension in ("hoa", "aag") if result.machine and "spec" in case else ():
            result.machine.save(path := tmp_path / f"machine.{extension}")
            assert bounded.check(spec, path, **asked).holds


def test_a_digest_ignores_the_order_of_the_variables():
    spec = bounded.load(ROOT / "tests/stored/grant.ehoa")
    spec.manager.reorder(reversed(range(len(spec.order))))
    assert bounded.check(spec, ROOT / "tests/stored/grant.certificate.json").holds


def _loaded_by(formula):
    report = "import sys; from bounded.cli import run; run(sys.argv[1:]); print(*sys.modules)"
    return set(output_of(sys.executable, "-c", report, "synth", "-f", formula, "--ins", "r", "--outs", "g").split())


def test_a_small_formula_loads_only_what_it_uses():
    loaded = _loaded_by("G (r <-> X g)")
    assert "bounded.search.plan" in loaded
    heavy = ("games.symbolic.solution", "verify.certificate", "circuits.contest", "off_model.total", "play.plays")
    assert not {"numba", "z3", "rich", "importlib.metadata", *(f"bounded.{name}" for name in heavy)} & loaded


@pytest.mark.parametrize("formula", ["G (r -> F g)", "G (r <-> !g)", "G (r -> X g)"])
def test_a_formula_that_needs_no_memory_loads_no_game(formula):
    loaded = _loaded_by(formula)
    assert "minimal." in loaded and not {"numpy", "pysat", "subprocess", "bounded.search.plan"} & loaded


@pytest.mark.parametrize("modules", ["oxidd, bounded.bdd.library", "bounded.bdd.library, oxidd"])
def test_a_program_may_use_oxidd_itself(modules):
    script = f"import {modules}; print(oxidd.bdd.BDDManager is bounded.bdd.library.BDDManager)"
    assert output_of(sys.executable, "-c", script).strip() == "True"
