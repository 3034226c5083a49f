"""SAT and SMT solvers behind one protocol. Not a public interface."""

from solver_backends.protocol import Solver

DEFAULT = "cadical195"
_PYSAT = (
    "cadical103", "cadical153", "cadical195", "cadical300", "ergo", "glucose3", "glucose4", "glucose42", "gluecard3",
    "gluecard4", "kissat404", "lingeling", "maplechrono", "maplecm", "maplesat", "mergesat3", "minicard", "minisat22",
    "minisatep",
)  # fmt: skip
NAMES = (*_PYSAT, "z3")
ONE_SHOT = ("kissat404", "lingeling")  # without statistics or budgets: each call gets a fresh solver, and cannot pause


def canonical_name(name: str) -> str:
    """PySAT also knows its solvers by short names."""
    if name in NAMES or name in ("cadical", "kissat"):
        return {"cadical": DEFAULT, "kissat": "kissat404"}.get(name, name)
    from pysat.solvers import SolverNames

    return next((full for full in _PYSAT if name in getattr(SolverNames, full, ())), name)


def open_solver(name: str = DEFAULT) -> Solver:
    if name == "z3":
        from solver_backends.z3_backend import Z3Solver

        return Z3Solver()
    from solver_backends.pysat_backend import PySatSolver

    return PySatSolver(name)
