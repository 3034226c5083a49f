"""The order in which a certificate's specification had its conjuncts and disjuncts.

The variables of a product are numbered in that order. It must not matter to a certificate, so this holds the formulas
as they were written, and its product is built from those.
"""

from typing import Any

from attrs import evolve

from bounded.logic.bounds import unfolded
from bounded.logic.formula import TRUE, Formula, make, subformulas
from bounded.specs.objective import TOLERANT, Objective, Sides
from bounded.verify.witness import integer, require

_OTHERS = "its formulas are not those of the specification"


def _whole(objective: Objective) -> Formula:
    """All that the thresholds are made of, under one root that is no operator."""
    sides = objective.sides if objective.sides and objective.logic == TOLERANT else ()
    return make("objective", objective.formula, objective.hard or TRUE, *(make("&", *side) for side in sides))


def arrangement_of(objective: Objective) -> list[tuple[str, list[int], str]]:
    number = {part: index for index, part in enumerate(subformulas(_whole(objective)))}
    return [(part.op, [number[arg] for arg in part.args], part.name) for part in number]


def rearranged(objective: Objective, rows: Any) -> Objective:
    """Establishes that the rows differ from the objective only in the order of conjuncts and disjuncts, and in
    which steps are written out."""
    parts: list[Formula] = []
    for op, args, name in rows:
        parts.append(make(op, *(parts[integer(arg, 0, len(parts), "a subformula")] for arg in args), name=name))
    require(len(parts[-1].args) == len(_whole(objective).args), _OTHERS)
    formula, hard, *sides = parts[-1].args
    kept = Sides(*(side.args for side in sides)) if sides else objective.sides
    given = evolve(objective, formula=formula, hard=objective.hard and hard, sides=kept)
    written, own = (
        unfolded(_whole(evolve(each, sides=each.sides and each.sides.unfolded()))) for each in (given, objective)
    )
    alike: dict[Formula, Formula] = {}  # equal formulas are one object, so any fixed order of them will do
    for part in subformulas(written, own):
        args = [alike[arg] for arg in part.args]
        alike[part] = make(part.op, *(sorted(args, key=id) if part.op in ("&", "|") else args), name=part.name)
    require(alike[written] is alike[own], _OTHERS)
    return given
