"""The solvers of PySAT."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pysolvers
from pysat.solvers import Solver as NativeSolver

from solver_backends.clausal import ClausalSolver

_ONE_SHOT = ("kissat404", "lingeling")  # no statistics or no budgets: each call gets a fresh solver


@contextmanager
def _interruptible() -> Iterator[None]:
    """PySAT takes over the handler of Ctrl-C, and reports it as an error of its own."""
    try:
        yield
    except pysolvers.error as error:
        if "interrupt" in str(error).lower():
            raise KeyboardInterrupt from None
        raise


class PySatSolver(ClausalSolver):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._native = NativeSolver(name=name)
        self._add = self._native.solver.add_clause
        self._clauses: list[Sequence[int]] = []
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
        with _interruptible():
            if self._name in _ONE_SHOT:
                self._native.delete()
                self._native = NativeSolver(name=self._name)
                for clause in (*self._clauses, *([literal] for literal in assumptions), [self.variable(())]):
                    self._native.add_clause(clause)
                self.work += 5 * len(self._clauses)
                return bool(self._native.solve())
            if self._name == "maplesat":  # it crashes on a formula without variables
                self._add([self.variable(())])
            if conflicts is None:
                answer = self._native.solve(assumptions=list(assumptions))
            else:
                self._native.conf_budget(conflicts)
                answer = self._native.solve_limited(assumptions=list(assumptions))
        propagations = self._native.accum_stats()["propagations"]
        self.work += 50 + (propagations - self._propagations) / 4 + (20 * (conflicts or 0) if answer is None else 0)
        self._propagations = propagations
        return None if answer is None else bool(answer)

    def model(self) -> list[int]:
        self.work += self.variables / 10
        model: list[int] = self._native.get_model() or []
        return model + [-variable for variable in range(len(model) + 1, self.variables + 1)]

    def close(self) -> None:
        self._native.delete()


def drup_proof(clauses: Sequence[Sequence[int]]) -> list[str]:
    """A refutation by one fresh run of CaDiCaL: proofs of incremental runs do not check."""
    if not all(clauses):
        return ["0"]
    with _interruptible(), NativeSolver(name="cadical195", with_proof=True) as solver:
        for clause in clauses:
            solver.add_clause(clause)
        if solver.solve():
            raise ValueError("the clauses are satisfiable")
        proof: list[str] = solver.get_proof() or []
    return proof if proof[-1:] == ["0"] else [*proof, "0"]
