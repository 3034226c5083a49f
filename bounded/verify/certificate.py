"""Checks a certificate, and says which claim it has proved."""

from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import evolve, frozen

from bounded.automata.automaton import Automaton, Edge
from bounded.base.kernels import ints, offsets_of, spans
from bounded.base.limits import MAX_COLOURS
from bounded.machines.machine import Machine
from bounded.specs.digest import digest
from bounded.specs.game import Game
from bounded.specs.objective import BROKEN, SYSTEM
from bounded.specs.question import Question, ask
from bounded.specs.spec import Spec
from bounded.verify.facts import Facts
from bounded.verify.machines import Trial
from bounded.verify.refutation import check_refutation, read_diagrams
from bounded.verify.starvation import check_trap
from bounded.verify.translation import check_automaton
from bounded.verify.witness import Regions, Rejected, Witness, integers, require

FORMAT = 1


@frozen
class Claim:
    question: Question
    status: str
    obstruction: str | None
    states: int | None  # a machine of this size exists
    lower_bound: int | None  # none with fewer states does


def check_certificate(spec: Spec, data: Any, read_machine: Callable[[Spec, Any], Machine]) -> Claim:
    """Raises Rejected unless the claim is true."""
    try:
        return _check(spec, data, read_machine)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise Rejected(f"a part is missing or malformed ({type(error).__name__}: {str(error)[:200]})") from None


def _check(spec: Spec, data: Any, read_machine: Callable[[Spec, Any], Machine]) -> Claim:
    require(data["format"] == FORMAT, "its format is not known to this release")
    require(data["digest"] == digest(spec), "it is about another specification")
    stated = data["claim"]
    require(all(stated[key] for key in ("goal", "prefixes", "player")), "the question is incomplete")
    question = ask(spec, stated["goal"], stated["prefixes"], stated["player"], stated["at_least"])
    claim = Claim(question, stated["status"], stated["obstruction"], stated["states"], stated["lower_bound"])
    spec = in_order(spec, data["order"])
    facts = Facts(spec, _witness(spec, question.player, data))
    if claim.status == "none":
        require(claim.states is None and claim.lower_bound is None, "a size is claimed for no machine")
        _check_none(facts, claim, data)
        return claim
    require(claim.status in ("minimal", "found", "over-limit") and claim.obstruction is None, "the claim is unknown")
    require(type(claim.lower_bound) is int and claim.lower_bound >= 1, "the lower bound is no positive number")
    assert claim.lower_bound
    if claim.status == "over-limit":
        require(claim.states is None and 0 < stated["max_states"] < claim.lower_bound, "the bound is within the limit")
    else:
        machine = read_machine(spec, data["strategy"])
        require(
            (machine.player, machine.states) == (question.player, claim.states), "the machine is not the one claimed"
        )
        failure = Trial.on(facts.board, machine, question.overridable).failure(facts, question)
        require(not failure, f"the machine fails: {failure and failure.reason}")
        require(claim.status == "found" or claim.lower_bound == claim.states, "the bounds do not meet")
    if claim.lower_bound > 1:
        check_refutation(facts, question, data["refutation"], claim.lower_bound - 1)
    return claim


def in_order(spec: Spec, order: list[str]) -> Spec:
    """The specification with its vertices or signals numbered as in the certificate."""
    require(sorted(order) == sorted(spec.names if isinstance(spec, Game) else spec.order), "the names do not match")
    if not isinstance(spec, Game):
        require(not spec.objective.automaton or tuple(order) == spec.order, "the names do not match")
        return evolve(spec, fixed_order=tuple(order))
    old = ints([spec.numbers[name] for name in order])
    new, degrees = ints(np.argsort(old)), np.diff(spec.offsets)[old]
    targets = new[spec.targets[spans(spec.offsets[old], degrees)]]
    spec = evolve(spec, names=order, of_system=spec.of_system[old], letter=spec.letter[old], actions={})
    return evolve(spec, offsets=offsets_of(degrees), targets=targets, initial=new[spec.initial])


def _witness(spec: Spec, player: str, data: Any) -> Witness:
    def regions(entry: Any) -> Regions:
        return Regions(
            integers(entry["won"], 0, 2, "a region") == 1, integers(entry["move"], -1, len(data["nodes"]), "a move")
        )

    guards = read_diagrams(data["decisions"], range(spec.alphabet.width))
    automata = {}
    for entry in data["thresholds"]:
        rank, rows = entry["rank"], entry["automaton"]
        require(
            type(rank) is int and 1 <= rank <= spec.objective.top and rank not in automata, "a rank is out of range"
        )
        for row in filter(None, rows):
            limits = (len(guards), 4 * MAX_COLOURS, len(rows))
            require((integers(row, 0, 2**31, "an edge") < limits).all(), "an automaton's edge is out of range")
        automata[rank] = Automaton(tuple(tuple(Edge(guards[g], colour, to) for g, colour, to in row) for row in rows))
        check_automaton(spec, player, rank, automata[rank])
    thresholds = {entry["rank"]: regions(entry) for entry in data["thresholds"]}
    chains = {
        sum(1 << rank for rank in integers(entry["ranks"], 0, 6, "a rank").tolist()): regions(entry)
        for entry in data["chains"]
    }
    return Witness(player, automata, data["nodes"], thresholds, chains)


def _check_none(facts: Facts, claim: Claim, data: Any) -> None:
    question, board = claim.question, facts.board
    if claim.obstruction in ("value", BROKEN):
        rank = question.at_least if claim.obstruction == "value" else 1
        has_hard = board.spec.objective.hard and question.player == SYSTEM
        require(claim.obstruction == "value" or has_hard, "nothing is hard")
        require(rank and not facts.witness.thresholds[rank].won[board.roots].all(), "the value can be enforced")
        return
    require(question.goal.hopes_always and claim.obstruction in ("conflict", "starvation"), "the claim is unknown")
    by_conflict = check_trap(facts, data["trap"], from_root=question.prefixes == "own")
    if question.prefixes == "all":
        by_conflict = bool(facts.conflicts.any())
    require(by_conflict == (claim.obstruction == "conflict"), "the obstruction is of the other kind")
