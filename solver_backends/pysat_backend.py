"""The solvers of PySAT."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import SimpleNamespace

import pysat.solvers
from pysat.solvers import Solver as NativeSolver

from solver_backends import ONE_SHOT
from solver_backends.clausal import ClausalSolver

_CONFLICTS_PER_SLICE = 10_000  # of a call without a budget; signals are handled between slices
_MANY_CLAUSES, _FOR_A_CORE = 20_000, 1_000  # clauses; conflicts


@contextmanager
def _keeping_our_handler() -> Iterator[None]:
    """PySAT takes over Ctrl-C wherever it believes itself to be in the main thread. Its handler jumps out of the
    solver, which can leave `malloc` locked or the heap corrupt."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    original = pysat.solvers.MainThread
    try:
        pysat.solvers.MainThread = SimpleNamespace(check=lambda: False)
        yield
    finally:
        pysat.solvers.MainThread = original


def _solve(native: NativeSolver, assumptions: Sequence[int], conflicts: int | None, slices: int) -> bool | None:
    while True:
        with _keeping_our_handler():
            native.conf_budget(slices if conflicts is None else conflicts)
            answer: bool | None = native.solve_limited(assumptions=list(assumptions))
        if answer is not None or conflicts is not None:
            return answer


class PySatSolver(ClausalSolver):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._native: NativeSolver = NativeSolver(name=name)
        self._add = self._native.solver.add_clause
        self._clauses: list[Sequence[int]] = []
        self._model: list[int] | None = None  # of a one-shot solver
        self._propagations = 0
        self._refuted = False
        if name in ONE_SHOT:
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
        if self._name in ONE_SHOT:
            return self._solve_afresh(assumptions)
        if self._name == "maplesat":  # it crashes on a formula without variables
            self._add([self.variable(())])
        answer = _solve(self._native, assumptions, conflicts, _CONFLICTS_PER_SLICE)
        propagations = self._native.accum_stats()["propagations"]
        self.work += 50 + (propagations - self._propagations) / 4 + (20 * (conflicts or 0) if answer is None else 0)
        self._propagations = propagations
        return None if answer is None else bool(answer)

    def _solve_afresh(self, assumptions: Sequence[int]) -> bool:
        self.work += 5 * len(self._clauses)
        clauses = [*self._clauses, *([literal] for literal in assumptions), [self.variable(())]]
        with _keeping_our_handler(), NativeSolver(name=self._name) as native:
            for clause in clauses:
                native.add_clause(clause)
            self._model = native.get_model() if native.solve() else None
        return self._model is not None

    def model(self) -> list[int]:
        self.work += self.variables / 10
        model: list[int] = (self._model if self._name in ONE_SHOT else self._native.get_model()) or []
        return model + [-variable for variable in range(len(model) + 1, self.variables + 1)]

    def close(self) -> None:
        self._native.delete()
        self._add = self._clauses.append


def _core(clauses: Sequence[Sequence[int]]) -> Sequence[Sequence[int]]:
    """The clauses that clash, if that shows quickly; else all. A proof from many clauses that are easy to refute
    would consist mostly of tidying the others."""
    first = max(abs(literal) for clause in clauses for literal in clause) + 1
    with NativeSolver(name="glucose4") as solver:
        for selector, clause in enumerate(clauses, first):
            solver.add_clause([*clause, -selector])
        if _solve(solver, range(first, first + len(clauses)), _FOR_A_CORE, _FOR_A_CORE) is not False:
            return clauses
        return [clauses[selector - first] for selector in sorted(solver.get_core())]


def drup_proof(clauses: Sequence[Sequence[int]], conflicts_per_slice: int = _CONFLICTS_PER_SLICE) -> list[str]:
    """A refutation by one fresh run of CaDiCaL: proofs do not check if clauses were added between calls."""
    if not all(clauses):
        return ["0"]
    with NativeSolver(name="cadical195", with_proof=True) as solver:
        for clause in _core(clauses) if len(clauses) > _MANY_CLAUSES else clauses:
            solver.add_clause(clause)
        if _solve(solver, (), None, conflicts_per_slice):
            raise ValueError("the clauses are satisfiable")
        proof: list[str] = solver.get_proof() or []
    return proof if proof[-1:] == ["0"] else [*proof, "0"]
