"""Warnings about a specification: those from reading it, and those that take a small game to find."""

from collections.abc import Callable
from typing import cast

from bounded.games.solving import solve_explicitly
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from bounded.logic.formula import Formula, junction, make
from bounded.runtime import effort
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM, Objective
from bounded.specs.spec import Spec
from bounded.verify.symbolic.plays import PlaySet

_ALLOWANCE = 150_000  # for each path
_LARGEST_ARENA = 20_000
_MEMORY = 16 << 20  # one BDD operation can run long without reporting effort, but not within so few nodes

_FINE = ""
_IMPOSSIBLE = "no play meets the assumption '{}'"
_BREAKABLE = "the environment cannot make sure of '{}': the system may gain by breaking it"


def cautions(spec: Spec) -> list[str]:
    assumptions = spec.objective.assumptions
    if not assumptions or (spec.vertices or 0) > _LARGEST_ARENA:
        return list(spec.warnings)
    assumed = junction("&", assumptions)
    found = _tried(_explicitly, spec, assumed) if spec.is_surely_listable else None
    if found is None and not spec.vertices:
        found = _tried(_symbolically, spec, assumed)
    if not found:
        return list(spec.warnings)
    return [*spec.warnings, f"{spec.source}: warning: {found.format(spec.show_formula(assumed, 100))}"]


def _tried(way: Callable[[Spec, Formula], str], spec: Spec, assumed: Formula) -> str | None:
    try:
        return effort.within(_ALLOWANCE, lambda: way(spec.within(_MEMORY), assumed))
    except MemoryError:
        return None


def _explicitly(spec: Spec, assumed: Formula) -> str:
    alone = spec.changed(objective=Objective(spec.objective.in_full(assumed), logic="ltl"))
    if all(solve_explicitly(alone.with_roles_swapped(), SYSTEM).initial_values):
        return _FINE
    return _BREAKABLE if any(solve_explicitly(alone.without_opponent(), SYSTEM).initial_values) else _IMPOSSIBLE


def _symbolically(spec: Spec, assumed: Formula) -> str:
    """The environment can make sure of what the system cannot make fail."""
    objective = spec.objective
    failing = Objective(make("!", objective.unexpanded.in_full(assumed)), logic="ltl", expansions=objective.expansions)
    game = SymbolicGame(cast(BooleanPlant, spec.changed(objective=failing)), SYSTEM, Skeletons())
    for _ in game.solve(1):
        pass
    if not game.standing[0]:
        return _FINE
    product = game.product
    free = PlaySet(product, [[(product.manager.true, 0)]])
    return _BREAKABLE if free.exists({0: product.start}, ~product.conditions[0], product.in_range) else _IMPOSSIBLE
