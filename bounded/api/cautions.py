"""Warnings about a specification: those from reading it, and those that take a small game to find."""

from attrs import evolve

from bounded.games.explicit.values import initial_values, solve_thresholds
from bounded.logic.formula import Formula, junction
from bounded.logic.printer import show
from bounded.runtime import effort
from bounded.specs.arena import Game
from bounded.specs.objective import ENVIRONMENT, SYSTEM, Objective
from bounded.specs.spec import Spec

_ALLOWANCE = 150_000
_LARGEST_ARENA = 20_000


def cautions(spec: Spec) -> list[str]:
    assumptions = spec.objective.assumptions
    if not assumptions or (isinstance(spec, Game) and spec.size > _LARGEST_ARENA):
        return list(spec.warnings)
    found = effort.within(_ALLOWANCE, lambda: _about_assumptions(spec, junction("&", assumptions)))
    return [*spec.warnings, *([f"{spec.source}: warning: {found}"] if found else [])]


def _about_assumptions(spec: Spec, assumed: Formula) -> str | None:
    objective = Objective(spec.objective.in_full(assumed), logic="ltl")
    alone = (
        evolve(spec, objective=objective)
        if isinstance(spec, Game)
        else evolve(spec, objective=objective, fixed_order=spec.order)
    )
    keeping: Spec
    together: Spec
    if isinstance(alone, Game):  # the roles are swapped: the environment tries to keep its assumptions
        keeping, together = (
            evolve(alone, of_system=owned) for owned in (alone.owned_by(ENVIRONMENT), alone.of_system | True)
        )
    else:
        turn = "moore" if alone.semantics == "mealy" else "mealy"
        keeping = evolve(alone, inputs=alone.outputs, outputs=alone.inputs, semantics=turn)
        together = evolve(alone, inputs=(), outputs=alone.order)
    if initial_values(solve_thresholds(keeping, SYSTEM)).all():
        return None
    if not initial_values(solve_thresholds(together, SYSTEM)).any():
        return f"no play meets the assumption '{show(assumed, 100)}'"
    return f"the environment cannot make sure of '{show(assumed, 100)}': the system may gain by breaking it"
