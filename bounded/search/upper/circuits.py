"""A circuit from the symbolic strategy. It is there long before a machine with many states could be listed."""

from typing import cast

from bounded.base.errors import InternalError
from bounded.circuits.strategies import circuits_of_strategy
from bounded.explain.circuit_checks import with_states_counted
from bounded.explain.circuit_grades import CircuitGrader
from bounded.search.job import Job, Knowledge
from bounded.search.state import Search
from bounded.specs.plant import Plant
from bounded.specs.question import Question
from bounded.specs.spec import Spec

_FOR_FEWER_STATES = 2_000_000  # effort of the whole search, if a small circuit is what counts


def sufficient_rank(spec: Spec, question: Question, values: list[int] | None) -> int | None:
    """One that a machine need only enforce from the start to meet the goal. The top rank meets every goal after the
    machine's own prefixes."""
    if question.fixed_rank is not None:
        return question.fixed_rank
    return spec.objective.top if values == [spec.objective.top] and not question.overridable else None


def may_be_unlisted(job: Job | Search) -> bool:
    """Whether a circuit alone would do as the result. A certificate and a limit on the states need them listed."""
    method = job.method
    is_wanted = method.for_circuit and not (method.certify or method.max_states or method.verdict_only)
    return is_wanted and not cast(Plant, job.spec).has_physics


def offer_circuit(search: Search) -> None:
    assert search.regions
    game, rank = search.regions.game, sufficient_rank(search.spec, search.question, search.known.values)
    if not rank:
        return
    grader = CircuitGrader(game.product.plant, search.question.player, game.skeletons)
    grader.follow_symbolic_path(game.product.ranking)
    circuit = min(circuits_of_strategy(game, rank), key=lambda circuit: circuit.netlist.size)
    if not all(grader.threshold(rank).holds_from(circuit)):
        raise InternalError("the verifier rejects a circuit")
    grade = grader.grade(circuit, grader.enforced_ranks(circuit, rank))
    search.tell(Knowledge(circuit=(with_states_counted(circuit), grade)))


def has_searched_enough(search: Search) -> bool:
    return (
        search.method.minimize == "circuit" and search.known.has_result and search.scheduler.spent > _FOR_FEWER_STATES
    )


def wants_circuit(search: Search) -> bool:
    return not search.is_auxiliary and may_be_unlisted(search)


def circuit_is_of_use(search: Search) -> bool:
    return search.method.minimize == "circuit" or not search.known.machine


def end_search(search: Search) -> None:
    search.tell(Knowledge(is_enough=True))
