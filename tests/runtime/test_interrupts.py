"""Ctrl-C ends a search wherever it falls: it is never lost, and never becomes another error."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import pytest
from support import EXAMPLES, game, generators, output_of, synthesize
from support.clauses import pigeons

import bounded
from bounded.runtime import effort
from bounded.runtime.interrupts import interruptibly, noted
from solver_backends import open_solver, pysat_backend

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

LETTERS = [f"G F ({a}a & {b}b & {c}c)" for a in ("", "!") for b in ("", "!") for c in ("", "!")]
HARD = f"formula: ({' & '.join(LETTERS)}) <-> G F g\nlogic: ltl\ninputs: a, b, c\n"


@pytest.fixture(autouse=True)
def _pythons_own_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def press():
    signal.raise_signal(signal.SIGINT)


@contextmanager
def pressed_after(seconds):
    (timer := threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))).start()
    yield
    timer.join()


def test_at_a_random_time():
    spec, rng = bounded.loads(HARD), generators.seeded("interrupts")
    synthesize(game("detour"))  # the first use of the name imports it, before there is a call to interrupt
    for _ in range(12):
        with pressed_after(rng.uniform(0.02, 0.25)):
            assert synthesize(spec).stopped == "interrupt"


@pytest.mark.parametrize("minimize", ["states", "circuit"])
def test_at_any_call(minimize):
    """From the first call that `synthesize` makes to the last, also where the search has not begun or is over."""
    spec = bounded.loads("formula: G (r -> F g)\ninputs: r")

    def pressed_at(target):
        calls = 0

        def count(_, event, __):
            nonlocal calls
            if event == "call" and signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
                calls += 1
                if calls == target:
                    press()

        sys.setprofile(count)
        try:
            result = synthesize(spec, minimize=minimize)
        finally:
            sys.setprofile(None)
        assert result.stopped == ("interrupt" if 0 < target <= calls else None)
        return calls

    pressed_at(0)
    total = pressed_at(0)
    for target in (1, 20, 200, total // 3, total // 2, total - 200, total - 20):
        pressed_at(target)


def test_a_module_is_not_left_half_loaded():
    script = f"""
import signal, sys, time, bounded
from bounded.base import kernels
signal.signal(signal.SIGINT, signal.default_int_handler)
def press(event, arguments):
    if event == "import" and arguments[0] == "numba.core.typing":
        signal.raise_signal(signal.SIGINT)
        time.sleep(0.4)
sys.addaudithook(press)
spec = bounded.load({str(EXAMPLES / "detour.game")!r})
with kernels.forced(compiled=True):
    for _ in range(2):
        print(bounded.synthesize(spec, jobs=1).stopped)
"""
    assert output_of(sys.executable, "-c", script) == "interrupt\nNone\n"


def swallows():
    with suppress(KeyboardInterrupt):
        effort.spend(effort.SLICE)


def disguises():
    try:
        effort.spend(effort.SLICE)
    except KeyboardInterrupt:
        raise TypeError from None


def reports_no_effort():
    while True:
        time.sleep(0.01)


@pytest.mark.parametrize("work", [swallows, disguises, reports_no_effort])
def test_whatever_the_work_does(work):
    with noted():
        with pytest.raises(KeyboardInterrupt):
            interruptibly(lambda: (press(), work()))
        assert interruptibly(lambda: effort.spend(effort.SLICE) or "goes on") == "goes on"


def test_a_programs_own_handler_decides():
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    result = synthesize(game("detour"), progress=lambda _: press())
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert (result.stopped, result.status, bool(heard)) == (None, "minimal", True)


@pytest.mark.parametrize("name", ["cadical195", "glucose4", "z3", "proof"])
def test_inside_a_solver(name):
    clauses = []
    solver = open_solver("cadical195" if name == "proof" else name)
    if name == "proof":
        solver.add = clauses.append
    pigeons(solver, 14)
    with noted(), pressed_after(0.05), pytest.raises(KeyboardInterrupt):
        interruptibly(lambda: pysat_backend.drup_proof(clauses) if clauses else solver.solve())
    solver.close()


@pytest.mark.parametrize("name", ["kissat", "lingeling"])
def test_a_solver_that_cannot_pause_runs_in_a_worker(name):
    import psutil

    def progress(_):
        assert psutil.Process().children()
        press()

    assert synthesize(bounded.loads(HARD), solver=name, progress=progress).stopped == "interrupt"
    assert not psutil.Process().children()


@pytest.mark.parametrize("module", ["click", "attrs", "numpy", "bounded.bdd.library", "pysat"])
def test_an_interrupt_during_start_up(module):
    script = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, args: event == "import" and args[0] == "{module}" and signal.raise_signal(2))
from bounded.cli import main
main()"""
    done = subprocess.run(
        [sys.executable, "-c", script, "synth", EXAMPLES / "arbiter.rltl"], capture_output=True, check=False
    )
    assert (done.returncode, done.stderr) == (130, b"")
