"""z3, with counters as integers in difference logic."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import z3

from solver_backends.protocol import Name

_SECONDS_BETWEEN_LOOKS = 0.02


class Z3Solver:
    """Constraints are handed over as SMT-LIB text, which is many times faster than building terms."""

    def __init__(self) -> None:
        self.work = 0.0
        self._context = z3.Context()
        self._solver = z3.Solver(ctx=self._context)
        self._solver.set("ctrl_c", False)
        self._pending: list[str] = []
        self._variables = self._counters = self._families = self._fruitless = 0

    def variable(self, name: Name) -> int:
        self._variables += 1
        self._pending.append(f"(declare-const b{self._variables} Bool)")
        return self._variables

    def counter(self, name: Name, bound: int) -> int:
        self._counters += 1
        self._pending.append(f"(declare-const c{self._counters} Int)")
        return self._counters

    def add(self, clause: Sequence[int]) -> None:
        self._assert(clause, "false")

    def require_less(self, unless: Sequence[int], low: int, high: int, strict: bool) -> None:
        self._assert(unless, f"({'<' if strict else '<='} c{low} c{high})")

    def _assert(self, literals: Sequence[int], last: str) -> None:
        self.work += 10
        terms = " ".join(f"b{literal}" if literal > 0 else f"(not b{-literal})" for literal in literals)
        self._pending.append(f"(assert (or {terms} {last}))")

    def because(self, rule: str, **witness: Any) -> int:
        self._families += 1
        return self._families - 1

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        self._solver.from_string("\n".join(self._pending))
        self._pending.clear()
        # z3 forgets much between calls, so each call that follows a fruitless one gets twice the budget.
        conflicts = conflicts and conflicts << self._fruitless
        self._solver.set("max_conflicts", min(conflicts or 2**32, 2**32 - 1))
        terms = [z3.Bool(f"b{abs(literal)}", self._context) for literal in assumptions]
        answer = self._check([term if literal > 0 else z3.Not(term) for term, literal in zip(terms, assumptions)])
        self.work += 2_000 + 5 * self._variables
        self._fruitless = (self._fruitless + 1) * (answer == z3.unknown)
        if answer != z3.unknown:
            return bool(answer == z3.sat)
        self.work += 200 * (conflicts or 0)
        return None

    def _check(self, assumed: list[Any]) -> Any:
        """z3 runs on another thread, so that this one can handle signals. If a handler raises, z3 is stopped."""
        with ThreadPoolExecutor(1) as thread:
            checking = thread.submit(self._solver.check, *assumed)
            try:
                while not checking.done():
                    wait([checking], _SECONDS_BETWEEN_LOOKS)
            finally:
                while not checking.done():  # a request that comes before z3 has begun is lost
                    self._context.interrupt()
                    wait([checking], _SECONDS_BETWEEN_LOOKS)
        return checking.result()

    def model(self) -> list[int]:
        self.work += 30 * self._variables
        true = set(map(int, re.findall(r"\(define-fun b([0-9]+) \(\) Bool\s+true\)", self._solver.model().sexpr())))
        return [variable if variable in true else -variable for variable in range(1, self._variables + 1)]

    def close(self) -> None:
        self._solver = self._context = None
