"""A circuit from the symbolic strategy. It is there long before a machine with many states could be listed."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from attrs import evolve

from bounded.base.errors import InternalError
from bounded.explain.grades import Grader
from bounded.logic.formula import Formula
from bounded.logic.nnf import Normaliser
from bounded.machines.circuit import CircuitMachine
from bounded.machines.netlist import Builder
from bounded.runtime.scheduler import UPPER
from bounded.search.job import Job, Knowledge
from bounded.search.state import PlantSearch, Search, SignalSearch
from bounded.search.technique import Technique
from bounded.specs.plant import Plant
from bounded.specs.question import Question
from bounded.specs.spec import Spec
from bounded.verify.judge import Judge

if TYPE_CHECKING:
    from bounded.games.symbolic.solution import SymbolicGame

_SHARE = 64  # of the effort, beside the other techniques
_FOR_FEWER_STATES = 2_000_000  # effort of the whole search, if a small circuit is what counts


def sufficient_rank(spec: Spec, question: Question, values: list[int] | None) -> int | None:
    """One that a machine need only enforce from the start to meet the goal. The top rank meets every goal after the
    machine's own prefixes."""
    if question.fixed_rank is not None:
        return question.fixed_rank
    return spec.objective.top if values == [spec.objective.top] and question.is_met_by_top_rank(spec) else None


def may_be_unlisted(job: Job | Search) -> bool:
    """Whether a circuit alone would do as the result. A certificate and a limit on the states need them listed."""
    method = job.method
    is_wanted = method.for_circuit and not (method.certify or method.max_states or method.verdict_only)
    return is_wanted and not isinstance(job.spec, Plant)


def _wants_circuit(search: Search) -> bool:
    return not search.is_auxiliary and may_be_unlisted(search)


def _is_of_use(search: Search) -> bool:
    return search.method.minimize == "circuit" or not search.known.machine


@Technique(
    "circuit",
    SignalSearch,
    UPPER,
    _SHARE,
    _wants_circuit,
    ready=lambda search: search.regions is not None,
    wanted=_is_of_use,
    lists=False,
    essential=True,
)
def offer_circuit(search: SignalSearch) -> None:
    from bounded.circuits.strategies import circuits_for_rungs, circuits_of_strategy

    game, rank = search.symbolic.game, sufficient_rank(search.spec, search.question, search.known.values)
    if rank and not _offer(search, rank, circuits_of_strategy(game, rank)):
        raise InternalError("the verifier rejects a circuit")
    if game.is_gracious and search.regions and not search.question.overridable:
        circuits, judge = circuits_for_rungs(game, search.regions.demanded), search.judge(search.regions)
        if not _offer(search, game.standing[0], circuits, judge):
            raise InternalError("the verifier rejects a circuit")


def offer_circuit_of_simpler(search: SignalSearch, game: SymbolicGame, fixed: Mapping[str, Formula]) -> None:
    """The game is for another formula, in which the `fixed` outputs gave way to constants or other outputs."""
    plant, rank = search.spec, search.demanded_rank
    if rank and rank == sufficient_rank(plant, search.question, [rank]) and _wants_circuit(search):
        from bounded.circuits.strategies import circuits_of_strategy

        circuits = (_with_outputs(circuit.on(plant), fixed) for circuit in circuits_of_strategy(game, 1))
        work = partial(_offer, search, rank, circuits)
        search.scheduler.start(work, UPPER, _SHARE / 2, wanted=lambda: _is_of_use(search) and not search.regions)


def _with_outputs(circuit: CircuitMachine, fixed: Mapping[str, Formula]) -> CircuitMachine:
    from bounded.circuits.encoding import translator

    plant, netlist = circuit.spec, circuit.netlist
    builder = Builder(netlist.inputs, netlist.latches)
    later, given = netlist.built(builder, [*builder.inputs, *builder.latches])
    literal_of = translator(builder, dict(zip((*circuit.read, *circuit.written), (*builder.inputs, *given))))
    outputs = (
        literal_of(plant.alphabet.guard(Normaliser()(fixed[name]), {})) if name in fixed else literal
        for name, literal in zip(circuit.writes, given)
    )
    return evolve(circuit, netlist=builder.finish(later, outputs))


def _offer(search: SignalSearch, rank: int, circuits: Iterator[CircuitMachine], judge: Judge | None = None) -> bool:
    """The first at once, and then the smallest. False if one does not enforce the rank, or the `judge` refuses it."""
    judge = judge or Judge(search.checker, search.question.for_rank(rank))
    for last in (1, None):
        circuit = min(itertools.islice(circuits, last), key=lambda circuit: circuit.netlist.size, default=None)
        if circuit and circuit.netlist.size < search.known.circuit_size:
            if not judge.ruling(circuit).holds:
                return False
            grade = Grader(search.checker).grade(circuit, search.checker.enforced_ranks(circuit, rank))
            if rank == search.spec.objective.top:
                search.tell_top_value()
            search.tell(Knowledge(exists=True, circuit=(search.checker.with_states_counted(circuit), grade)))
    return True


def _has_searched_enough(search: Search) -> bool:
    """A machine with many states is no reason to stop while the strategy may still give a circuit."""
    known = search.known
    if search.method.minimize != "circuit" or not known.has_result:
        return False
    from bounded.circuits.contest import MANY_STATES

    is_awaited = not known.circuit and _wants_circuit(search) and known.upper(search.method) > MANY_STATES
    return search.scheduler.spent > _FOR_FEWER_STATES * (10 if is_awaited else 1)


@Technique("circuit", PlantSearch, ready=_has_searched_enough, lists=False, essential=True)
def end_search(search: PlantSearch) -> None:
    search.tell(Knowledge(is_enough=True))
