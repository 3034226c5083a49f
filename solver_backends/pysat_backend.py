"""The solvers of PySAT."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import SimpleNamespace

import pysat.solvers
from pysat.solvers import Solver as NativeSolver

from solver_backends.clausal import ClausalSolver
from solver_backends.interrupts import abandonable, in_main_thread, signals_held

_ONE_SHOT = ("kissat404", "lingeling")  # no statistics or no budgets: each call gets a fresh solver
_CONFLICTS_PER_SLICE = 10_000  # of a call without a budget; signals are handled between slices


@contextmanager
def _keeping_our_handler() -> Iterator[None]:
    """PySAT takes over Ctrl-C wherever it believes itself to be in the main thread."""
    if not in_main_thread():
        yield
        return
    with signals_held():
        original, pysat.solvers.MainThread = pysat.solvers.MainThread, SimpleNamespace(check=lambda: False)
        try:
            yield
        finally:
            pysat.solvers.MainThread = original


def _solve(native: NativeSolver, assumptions: Sequence[int], conflicts: int | None) -> bool | None:
    while True:
        with _keeping_our_handler():
            native.conf_budget(_CONFLICTS_PER_SLICE if conflicts is None else conflicts)
            answer: bool | None = native.solve_limited(assumptions=list(assumptions))
        if answer is not None or conflicts is not None:
            return answer


def _model_in_one_go(name: str, clauses: Sequence[Sequence[int]]) -> list[int] | None:
    with _keeping_our_handler():
        native = NativeSolver(name=name)
        for clause in clauses:
            native.add_clause(clause)
        model: list[int] | None = native.get_model() if native.solve() else None
        native.delete()
        del native
    return model


class PySatSolver(ClausalSolver):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        with signals_held():  # the destructor of a half-made solver fails
            self._native: NativeSolver = NativeSolver(name=name)
        self._add = self._native.solver.add_clause
        self._clauses: list[Sequence[int]] = []
        self._model: list[int] | None = None  # of a one-shot solver
        self._propagations = 0
        self._refuted = False
        if name in _ONE_SHOT:
            self._add = self._clauses.append

    def add(self, clause: Sequence[int]) -> None:
        self.work += 2
        if clause:
            self._add(clause)
        else:
            self._refuted = True

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        if self._refuted:
            return False
        if self._name in _ONE_SHOT:
            return self._solve_afresh(assumptions)
        if self._name == "maplesat":  # it crashes on a formula without variables
            self._add([self.variable(())])
        answer = _solve(self._native, assumptions, conflicts)
        propagations = self._native.accum_stats()["propagations"]
        self.work += 50 + (propagations - self._propagations) / 4 + (20 * (conflicts or 0) if answer is None else 0)
        self._propagations = propagations
        return None if answer is None else bool(answer)

    def _solve_afresh(self, assumptions: Sequence[int]) -> bool:
        self.work += 5 * len(self._clauses)
        clauses = [*self._clauses, *([literal] for literal in assumptions), [self.variable(())]]
        self._model = abandonable(lambda: _model_in_one_go(self._name, clauses))
        return self._model is not None

    def model(self) -> list[int]:
        self.work += self.variables / 10
        model: list[int] = (self._model if self._name in _ONE_SHOT else self._native.get_model()) or []
        return model + [-variable for variable in range(len(model) + 1, self.variables + 1)]

    def close(self) -> None:
        with signals_held():
            if self._native is not None:
                self._native.delete()
            self._native, self._add = None, self._clauses.append  # so that the destructors run here


def drup_proof(clauses: Sequence[Sequence[int]]) -> list[str]:
    """A refutation by one fresh run of CaDiCaL: proofs do not check if clauses were added between calls."""
    if not all(clauses):
        return ["0"]
    with signals_held():
        solver = NativeSolver(name="cadical195", with_proof=True)
    try:
        for clause in clauses:
            solver.add_clause(clause)
        if _solve(solver, (), None):
            raise ValueError("the clauses are satisfiable")
        proof: list[str] = solver.get_proof() or []
    finally:
        with signals_held():
            solver.delete()
            del solver
    return proof if proof[-1:] == ["0"] else [*proof, "0"]
