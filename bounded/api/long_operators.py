"""Refuses an operator of very many steps where no counter serves it, before any command begins to work."""

from bounded.base.errors import InputError, Place
from bounded.base.limits import MAX_HISTORY
from bounded.logic.bounds import TooLongError, require_short
from bounded.logic.formula import TRUE, make
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec


def admitted(spec: Spec) -> Spec:
    if spec.objective.needs_counters:
        _require_counters(spec)
    return spec


def _require_counters(spec: Spec) -> None:
    from bounded.games.symbolic.skeletons import Skeletons
    from bounded.product.product import SymbolicProduct, thresholds_of

    objective = spec.objective
    reason = "a game that lists its vertices has no counters"
    try:
        if not isinstance(spec, BooleanPlant):
            return require_short(make("&", objective.formula, objective.hard or TRUE))
        reason = "it is no deadline, minimum time or pulse, so no counter serves it"
        SymbolicProduct(spec, SYSTEM, thresholds_of(spec, SYSTEM, range(1, objective.top + 1)), Skeletons())
        reason = "each trigger that this assumption misses is a fault of its own, so no counter serves it"
        SymbolicProduct(spec, SYSTEM, [], Skeletons(), objective.has_margins(SYSTEM))
    except TooLongError as error:
        op = _as_written(error.op, spec)
        cause = f"'{op}' is too long here: {reason}, and a history holds at most {MAX_HISTORY:,} steps"
        raise InputError(cause, objective.places.get(op, Place(spec.source))) from None


def _as_written(op: str, spec: Spec) -> str:
    """Normal forms turn F into G, and cut a few steps off a range."""
    steps = make(op, TRUE).ahead
    return min(
        spec.objective.places, key=lambda own: (abs(make(own, TRUE).ahead - steps), own[1:] != op[1:]), default=op
    )
