import itertools
import signal
import subprocess
import sys
import time

import dratify
import pytest
from support import generators
from support.clauses import pigeons

from solver_backends import NAMES, canonical_name, open_solver, pysat_backend


@pytest.mark.parametrize("name", NAMES)
class TestEveryBackend:
    @pytest.fixture
    def solver(self, name):
        solver = open_solver(name)
        yield solver
        solver.close()

    def test_nothing_is_satisfiable(self, solver):
        assert solver.solve() is True

    def test_clauses_can_be_added_between_calls(self, solver):
        a, b, unused = (solver.variable(()) for _ in range(3))
        solver.add([a, b])
        solver.add([-a])
        assert solver.solve() is True
        assert solver.model()[:2] == [-a, b]
        assert abs(solver.model()[2]) == unused
        solver.add([-b])
        assert solver.solve() is False

    def test_the_empty_clause(self, solver):
        solver.add([])
        assert solver.solve() is False

    def test_counters_allow_no_strict_cycle(self, solver):
        closed, strict = solver.variable(()), solver.variable(())
        counters = [solver.counter((0, index), 3) for index in range(4)]
        for low, high in itertools.pairwise(counters):
            solver.require_less([], low, high, False)
            solver.require_less([-strict], low, high, True)
        solver.require_less([-closed], counters[-1], counters[0], False)
        assert [solver.solve(assumed) for assumed in ([closed], [strict], [closed, strict])] == [True, True, False]

    def test_a_budget_only_delays_the_answer(self, solver):
        pigeons(solver, 5)
        assert next(answer for _ in range(10_000) if (answer := solver.solve(conflicts=20)) is not None) is False


def test_short_names():
    assert [canonical_name(name) for name in ("g4", "cadical", "z3")] == ["glucose4", "cadical195", "z3"]


@pytest.mark.parametrize("seed", range(4))
def test_a_proof_that_was_found_in_slices_checks(seed, monkeypatch):
    monkeypatch.setattr(pysat_backend, "_CONFLICTS_PER_SLICE", 7)
    rng, formula = generators.seeded(seed), dratify.CNF(70)
    clauses = [[rng.choice([-1, 1]) * variable for variable in rng.sample(range(1, 71), 3)] for _ in range(450)]
    for clause in clauses:
        formula.add_dimacs(clause)
    result = dratify.check_proof(
        formula, "\n".join(pysat_backend.drup_proof(clauses)), check_rat=False, engine="python"
    )
    assert result.ok
    assert result.reached_empty


# Works for ever, and reports each signal that reaches its handler. The handler raises at every other one.
INTERRUPTED = """
import os, signal, sys, threading, time
from solver_backends import open_solver, pysat_backend
from support.clauses import pigeons

name, work = sys.argv[1:]
signals = 0

def handler(*_):
    global signals
    signals += 1
    if signals % 2 == 0:
        raise KeyboardInterrupt
    os.write(1, b"ignored\\n")

def solve(holes):
    solver = open_solver(name)
    try:
        pigeons(solver, holes)
        if work == "proof":
            pysat_backend.drup_proof(solver._clauses)
        while (answer := solver.solve(conflicts=2_000 if work == "sliced" else None)) is None:
            pass
        return answer and solver.model()
    finally:
        solver.close()

threading.Thread(target=time.sleep, args=(600,), daemon=True).start()  # it gets the signals that are blocked here
open_solver(name).close()
signal.signal(signal.SIGINT, handler)
signal.signal(signal.SIGTERM, handler)
while True:
    try:
        os.write(1, b"working\\n")
        while True:
            solve(2 if work == "short" else 14)
    except KeyboardInterrupt:
        assert signal.getsignal(signal.SIGINT) is signal.getsignal(signal.SIGTERM) is handler
        assert not signal.pthread_sigmask(signal.SIG_BLOCK, [])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere some solvers finish their call first")
@pytest.mark.parametrize(
    ("name", "work", "number"),
    [
        *((name, "long", signal.SIGINT) for name in ("cadical195", "glucose4", "kissat404", "lingeling", "z3")),
        *((name, work, signal.SIGINT) for name in ("cadical195", "z3") for work in ("sliced", "short")),
        *((name, "long", signal.SIGTERM) for name in ("cadical195", "kissat404", "z3")),
        ("kissat404", "proof", signal.SIGINT),  # this one only collects the clauses
    ],
)
def test_every_signal_reaches_the_handler(name, work, number, tmp_path):
    log, rng = tmp_path / "log", generators.seeded(0)
    path = f"import sys; sys.path[:0] = {sys.path!r}"
    with log.open("w") as file:
        process = subprocess.Popen([sys.executable, "-c", path + INTERRUPTED, name, work], stdout=file, stderr=file)
    expected, patience = [], time.monotonic() + 60  # only so that a lost signal cannot hang the suite
    try:
        for line in ["working", "ignored"] * (40 if work == "short" else 3) + ["working"]:
            expected.append(line)
            while len(log.read_text().split()) < len(expected) and process.poll() is None:
                assert time.monotonic() < patience, "a signal was lost"
                time.sleep(0.002)
            assert log.read_text().split() == expected
            time.sleep(rng.uniform(0, 0.01) if work == "short" else 0.04)
            process.send_signal(number)
    finally:
        process.kill()
        process.wait()
