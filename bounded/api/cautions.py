"""Warnings about a specification: those from reading it, and those that take a small game to find."""

from bounded.games.solving import solve
from bounded.logic.formula import Formula, junction
from bounded.runtime import effort
from bounded.specs.objective import SYSTEM, Objective
from bounded.specs.spec import Spec

_ALLOWANCE = 150_000
_LARGEST_ARENA = 20_000
_MEMORY = 16 << 20  # one BDD operation can run long without reporting effort, but not within so few nodes


def cautions(spec: Spec) -> list[str]:
    assumptions = spec.objective.assumptions
    if not assumptions or (spec.vertices or 0) > _LARGEST_ARENA:
        return list(spec.warnings)
    try:
        found = effort.within(_ALLOWANCE, lambda: _about_assumptions(spec.within(_MEMORY), junction("&", assumptions)))
    except MemoryError:
        found = None
    return [*spec.warnings, *([f"{spec.source}: warning: {found}"] if found else [])]


def _about_assumptions(spec: Spec, assumed: Formula) -> str | None:
    alone = spec.changed(objective=Objective(spec.objective.in_full(assumed), logic="ltl"))
    if all(solve(alone.with_roles_swapped(), SYSTEM).initial_values):
        return None
    if not any(solve(alone.without_opponent(), SYSTEM).initial_values):
        return f"no play meets the assumption '{spec.show_formula(assumed, 100)}'"
    return (
        f"the environment cannot make sure of '{spec.show_formula(assumed, 100)}': the system may gain by breaking it"
    )
