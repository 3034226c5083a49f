"""Warnings about a specification: those from reading it, and those that take a small game to find."""

from bounded.games.model_checking import model_checker
from bounded.games.solving import solve
from bounded.logic.formula import Formula, junction, make
from bounded.runtime import effort
from bounded.specs.arena import Arena
from bounded.specs.objective import LTL, SYSTEM, Objective
from bounded.specs.question import Goal
from bounded.specs.spec import Spec

_ALLOWANCE = 450_000
_LARGEST_ARENA = 20_000
_MEMORY = 16 << 20  # one BDD operation can run long without reporting effort, but not within so few nodes

_IMPOSSIBLE = "no play meets the assumption '{}'"
_BREAKABLE = "the environment cannot make sure of '{}': the system may gain by breaking it"


def cautions(spec: Spec, goal: Goal | None = None) -> list[str]:
    assumptions = spec.objective.assumptions
    if not assumptions or (isinstance(spec, Arena) and spec.size > _LARGEST_ARENA):
        return list(spec.warnings)
    assumed = junction("&", assumptions)
    found = effort.if_affordable(_ALLOWANCE, lambda: _doubt_about(spec.within(_MEMORY), assumed))
    if not found or (found == _BREAKABLE and goal and goal.is_gracious):  # such a machine never gains that way
        return list(spec.warnings)
    return [*spec.warnings, f"{spec.source}: warning: {found.format(spec.show_formula(assumed, 100))}"]


def _doubt_about(spec: Spec, assumed: Formula) -> str | None:
    """The environment can make sure of what the system cannot make fail."""
    objective = spec.objective
    holding = objective.unexpanded.in_full(assumed)
    failing = spec.changed(objective=Objective(make("!", holding), logic=LTL, expansions=objective.expansions))
    if not any(solve(failing, start_only=True).initial_values):
        return None
    return _BREAKABLE if model_checker(failing, SYSTEM).is_satisfiable(holding) else _IMPOSSIBLE
