"""A refutation may be about one threshold alone, whose game is far smaller than the goal's."""

from typing import Any

from bounded.logic.thresholds import top_and_plain
from bounded.specs.objective import LTL, NOMINAL, RLTL, SYSTEM, Objective
from bounded.specs.question import Question
from bounded.specs.spec import Spec
from bounded.verify.witness import integer, require


def weaker_question(spec: Spec, question: Question, value: int, stated: Any) -> tuple[Spec, Question]:
    """Establishes that each machine that meets the goal answers this question too, given that every initial vertex has
    at least this value. A goal asks at least that its fixed rank, or else the value, be enforced from the start."""
    enforced = value if question.fixed_rank is None else question.fixed_rank
    require(type(stated["plain"]) is bool, "the reading is unknown")
    if stated["plain"]:
        is_weaker = question.player == SYSTEM and implies_plain_reading(spec.objective, enforced)
        require(is_weaker, "a machine need not meet the plain reading")
        spec = spec.changed(objective=spec.objective.under(LTL))
        enforced = spec.objective.top
    return spec, question.for_rank(integer(stated["rank"], 1, enforced + 1, "the rank that is refuted"))


def implies_plain_reading(objective: Objective, rank: int) -> bool:
    """Whether each word of at least this rank of the system satisfies the specification as plain LTL."""
    if objective.logic == RLTL:
        return not objective.up_to and rank == objective.top and top_and_plain(objective.formula)[0]
    return NOMINAL in objective.rank_names()[: rank + 1]
