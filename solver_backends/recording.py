"""Keeps every clause, with its rule and the names of its variables, while another solver does the work."""

from collections.abc import Sequence
from typing import Any

from solver_backends.clausal import ClausalSolver
from solver_backends.protocol import Name, Solver


class RecordingSolver(ClausalSolver):
    def __init__(self, inner: Solver) -> None:
        super().__init__()
        self._inner = inner
        self._inner_variables: list[int] = [0]
        self.names: list[Name] = []
        self.families: list[dict[str, Any]] = []
        self._family: dict[str, Any] = {}

    def variable(self, name: Name) -> int:
        self.names.append(name)
        self._inner_variables.append(self._inner.variable(name))
        return super().variable(name)

    def because(self, rule: str, **witness: Any) -> int:
        """A rule without a witness has just one family, however often it is taken up."""
        earlier = None if witness else next((family for family in self.families if family["rule"] == rule), None)
        if earlier:
            self._family = earlier
            return self.families.index(earlier)
        self._family = {"rule": rule, "witness": witness, "clauses": []}
        self.families.append(self._family)
        return super().because(rule)

    def _passed_on(self, literals: Sequence[int]) -> list[int]:
        inner = self._inner_variables
        return [inner[literal] if literal > 0 else -inner[-literal] for literal in literals]

    def add(self, clause: Sequence[int]) -> None:
        self._family["clauses"].append(list(clause))
        self._inner.add(self._passed_on(clause))
        self.work = self._inner.work

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        answer = self._inner.solve(self._passed_on(assumptions), conflicts)
        self.work = self._inner.work
        return answer

    def model(self) -> list[int]:
        model = self._inner.model()
        return [own if model[inner - 1] > 0 else -own for own, inner in enumerate(self._inner_variables) if own]

    def close(self) -> None:
        self._inner.close()

    def refutation(self) -> dict[str, Any]:
        """The clauses, which must be unsatisfiable, with a proof of that."""
        from solver_backends.pysat_backend import drup_proof

        proof = drup_proof([clause for family in self.families for clause in family["clauses"]])
        return {"variables": self.names, "families": self.families, "proof": proof}
