"""Checks a certificate, and says which claim it has proved."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve, frozen

from bounded.base.unfolding import Unfolding
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.chains import RANKS, ranks_in
from bounded.specs.digest import digest
from bounded.specs.margins import BELOW_NOMINAL, FAULTS, UNBOUNDED, shown_margin
from bounded.specs.objective import BROKEN, SYSTEM
from bounded.specs.question import EXISTS, SPOILING, Question, ask
from bounded.specs.spec import Spec
from bounded.specs.watched import NO_BOUND
from bounded.verify.explicit.automata import check_meaning
from bounded.verify.explicit.closed_loop import ClosedLoop
from bounded.verify.explicit.defeat import check_defeat
from bounded.verify.explicit.facts import Facts
from bounded.verify.rules.refutation import check_on_window, check_refutation
from bounded.verify.rules.weaker import weaker_question
from bounded.verify.symbolic.certificate import SymbolicEvidence
from bounded.verify.witness import (
    NO_LIMIT,
    DependableWitness,
    Regions,
    Rejected,
    Witness,
    integer,
    integers,
    read_automaton,
    read_diagrams,
    require,
)

FORMAT = 1


@frozen
class Claim:
    question: Question
    status: str
    obstruction: str | None
    states: int | None  # a machine of this size exists
    lower_bound: int | None  # none with fewer states does
    values: list[int] | None = None  # the game's, by initial vertex, if the certificate states them
    margins: list[int] | None = None
    summaries: list[int] | None = None


def check_certificate(spec: Spec, data: Any, read_machine: Callable[[Spec, Any], Machine]) -> Claim:
    """Raises Rejected unless the claim is true."""
    try:
        return _check(spec, data, partial(_listed, read_machine))
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise Rejected(f"a part is missing or malformed ({type(error).__name__}: {str(error)[:200]})") from None


def _listed(read_machine: Callable[[Spec, Any], Machine], spec: Spec, strategy: Any) -> Machine:
    """To list the states of a circuit would take much more code on trust."""
    machine = read_machine(spec, strategy)
    require(machine.is_listed, "its machine is a circuit, whose states are not listed")
    return machine


def _check(spec: Spec, data: Any, read_machine: Callable[[Spec, Any], Machine]) -> Claim:
    require(type(data["format"]) is int and data["format"] == FORMAT, "its format is not known to this release")
    # Only for a clear message: all that follows is checked against `spec` itself.
    require(data["digest"] == digest(spec), "it is about another specification")
    claim = read_claim(spec, data["claim"])
    spec = in_order(spec, data["order"])
    if "symbolic" in data:
        return _check_symbolic(spec, claim, data, read_machine)
    require(claim.status != EXISTS, "only a symbolic game proves that without a machine")
    facts = Facts(spec, read_witness(spec, claim.question.player, data))
    facts.require_for(claim.question.goal)
    if claim.status == "none":
        _check_none(facts, claim, data)
    if claim.states is not None:
        _check_machine(facts, claim, read_machine(spec, data["strategy"]))
    if claim.lower_bound is not None and claim.lower_bound > 1:
        refutation, size = data["refutation"], claim.lower_bound - 1
        # A smaller machine could be padded with states that it never enters, so one size refutes all below it.
        if "threshold" in refutation:
            _check_weaker(spec, claim.question, int(facts.value[facts.product.roots].min()), refutation, size)
        else:
            check_refutation(facts, claim.question, refutation, size)
    claim = _with_summaries(spec, claim, data["claim"], lambda: facts.summary[facts.product.roots].tolist())
    return _with_outlook(facts, claim, data["claim"])


def _check_weaker(spec: Spec, question: Question, value: int, refutation: Any, size: int) -> None:
    """The refutation brings a game of its own."""
    game = refutation["threshold"]
    spec, question = weaker_question(spec, question, value, game)
    spec = in_order(spec, game["order"])
    check_refutation(Facts(spec, read_witness(spec, question.player, game)), question, refutation, size)


def _check_symbolic(spec: Spec, claim: Claim, data: Any, read_machine: Callable[[Spec, Any], Machine]) -> Claim:
    if not isinstance(spec, BooleanPlant):
        raise Rejected("only a plant has a symbolic game")
    question, stated = claim.question, data["claim"]
    evidence = SymbolicEvidence(spec, question, data["symbolic"])
    if claim.obstruction in ("conflict", "starvation"):
        evidence.check_dilemma(claim.obstruction == "conflict")
    elif claim.status == "none":
        is_broken = claim.obstruction == BROKEN and spec.objective.hard and question.player == SYSTEM
        require(is_broken or claim.obstruction in ("value", SPOILING), "the claim is unknown")
        evidence.check_out_of_reach(1 if is_broken else question.required)
        evidence.check_obstruction(claim.obstruction == SPOILING)
    elif claim.status == EXISTS:
        evidence.check_strategy(data["winning"])
    else:
        machine = read_machine(spec, data["strategy"])
        require(
            (machine.player, machine.states) == (question.player, claim.states), "the machine is not the one claimed"
        )
        assert isinstance(machine, DiagramMachine)
        evidence.check_machine(machine)
        if claim.lower_bound is not None and claim.lower_bound > 1:
            refutation, size = data["refutation"], claim.lower_bound - 1
            require(refutation and {"threshold", "window"} & set(refutation), "a lower bound needs a game or a window")
            if "threshold" in refutation:
                _check_weaker(spec, question, evidence.attained, refutation, size)
            else:
                check_on_window(evidence.window(refutation["window"]), refutation, size)
    claim = _with_summaries(spec, claim, stated, lambda: [evidence.summary()])
    if stated.get("value") is None and stated.get("margin") is None:
        return claim
    rank, margin = evidence.outlook()
    require(stated["value"] == {"start": spec.objective.rank_names(question.player)[rank]}, "the value is another")
    if stated.get("margin") is None:
        return evolve(claim, values=[rank])
    if margin is None or stated["margin"] != {"start": shown_margin(margin)}:
        raise Rejected("the margin is another")
    return evolve(claim, values=[rank], margins=[margin])


def _with_summaries(spec: Spec, claim: Claim, stated: Any, derive: Callable[[], list[int]]) -> Claim:
    """Establishes the best summary at each initial vertex, where the claim has it."""
    if stated.get("summary") is None:
        return claim
    require(claim.question.goal.needs_summaries, "this question has no summaries")
    names, summaries = spec.objective.rank_names(claim.question.player), derive()
    shown = ([names[rank] for rank in ranks_in(chain)] for chain in summaries)
    require(stated["summary"] == dict(zip(spec.initial_names, shown)), "the best summary is another")
    return evolve(claim, summaries=summaries)


def _with_outlook(facts: Facts, claim: Claim, stated: Any) -> Claim:
    """Establishes the value and the margin at each initial vertex, where the claim has them."""
    spec, roots = facts.product.spec, facts.product.roots
    if stated.get("value") is not None:
        facts.require_exact()
        names, values = spec.objective.rank_names(claim.question.player), facts.value[roots].tolist()
        require(
            stated["value"] == dict(zip(spec.initial_names, (names[rank] for rank in values))), "the value is another"
        )
        claim = evolve(claim, values=values)
    if stated.get("margin") is not None:
        margins = facts.margin[roots].tolist()
        require(stated["margin"] == dict(zip(spec.initial_names, map(shown_margin, margins))), "the margin is another")
        claim = evolve(claim, margins=margins)
    return claim


def read_claim(spec: Spec, stated: Any) -> Claim:
    """Establishes that the status says no more than the sizes do, which are what gets proved."""
    require(all(stated[key] for key in ("goal", "prefixes", "player")), "the question is incomplete")
    question = ask(spec, stated["goal"], stated["prefixes"], stated["player"], stated["at_least"])
    status, obstruction, states, bound = (stated[key] for key in ("status", "obstruction", "states", "lower_bound"))
    if status == "none":
        require(states is None and bound is None, "a size is claimed for no machine")
        return Claim(question, status, obstruction, None, None)
    if status == EXISTS:
        require(question.goal.best_summary_always and obstruction is None, "the claim is unknown")
        require(states is None and bound is None, "a size is claimed for no machine")
        return Claim(question, status, None, None, None)
    require(status in ("minimal", "found", "over-limit") and obstruction is None, "the claim is unknown")
    require(type(bound) is int and bound >= 1, "the lower bound is no positive number")
    if status == "over-limit":
        limit = stated["max_states"]
        require(states is None and type(limit) is int and 0 < limit < bound, "the bound is within the limit")
    else:
        require(type(states) is int and bound <= states, "the size is not a number from the lower bound up")
        require(status == "found" or bound == states, "the bounds do not meet")
    return Claim(question, status, None, states, bound)


def _check_machine(facts: Facts, claim: Claim, machine: Machine) -> None:
    """Establishes that a machine of the claimed size meets the goal."""
    question = claim.question
    require((machine.player, machine.states) == (question.player, claim.states), "the machine is not the one claimed")
    facts.product.require_definite(machine)
    failure = ClosedLoop.on(facts.product, machine, question.overridable).failure(facts, question)
    if failure:
        raise Rejected(f"the machine fails: {failure.reason}")


def in_order(spec: Spec, order: list[str]) -> Spec:
    """The specification with its vertices or signals numbered as in the certificate. The order is a permutation,
    so it changes no meaning."""
    require(sorted(order) == sorted(spec.numbered_names), "the names do not match")
    return spec.renumbered(order)


def read_witness(spec: Spec, player: str, data: Any) -> Witness:
    """Establishes that each automaton belongs to its threshold. `Facts` checks the nodes and the regions."""

    def regions(entry: Any) -> Regions:
        won = integers(entry["won"], 0, 2, "a region") == 1
        return Regions(won, integers(entry["move"], -1, len(data["nodes"]), "a move"))

    guards = read_diagrams(spec.manager, data["decisions"], range(spec.alphabet.width))
    automata, thresholds, chains = {}, {}, {}
    for entry in data["thresholds"]:
        rank = integer(entry["rank"], 1, spec.objective.top + 1, "a rank")
        require(rank not in automata, "a threshold is given twice")
        automata[rank], thresholds[rank] = read_automaton(entry["automaton"], guards), regions(entry)
        check_meaning(spec, player, rank, automata[rank])
    for entry in data["chains"]:
        chain = sum(1 << rank for rank in set(integers(entry["ranks"], 0, RANKS, "a rank").tolist()))
        require(chain not in chains, "the game of a chain is given twice")
        chains[chain] = regions(entry)
    margins = None
    if (faults := data.get("faults")) is not None:
        require(spec.objective.has_margins(player), "this question has no margins")
        automata[FAULTS] = read_automaton(faults["automaton"], guards)
        check_meaning(spec, player, FAULTS, automata[FAULTS])
        margin = integers(faults["margin"], BELOW_NOMINAL, UNBOUNDED + 1, "a margin")
        margins = margin, integers(faults["move"], -1, len(data["nodes"]), "a move")
    dependable = None
    if (entry := data.get("dependable")) is not None:
        for key, rows in entry["automata"]:
            require(integer(key, -NO_LIMIT, 0, "an automaton's key") not in automata, "an automaton is given twice")
            automata[key] = read_automaton(rows, guards)
            check_meaning(spec, player, key, automata[key])
        dependable = _read_dependable(entry, len(data["nodes"]))
    return Witness(player, automata, data["nodes"], thresholds, chains, margins, dependable)


def _read_dependable(entry: Any, size: int) -> DependableWitness:
    def unfolding(part: Any) -> Unfolding:
        nodes = integers(part["nodes"], 0, size, "a node of a strategy")
        sources, targets = integers(part["steps"], 0, len(nodes), "a step of a strategy", columns=2).T
        marked = integers(part["marks"], 0, len(nodes), "a mark")
        return Unfolding(nodes, sources, targets, np.bincount(marked, minlength=len(nodes)) > 0)

    return DependableWitness(
        integers(entry["value"], 0, RANKS, "a value"),
        integers(entry["margin"], BELOW_NOMINAL, UNBOUNDED + 1, "a margin"),
        [integers(bound, 0, NO_BOUND + 1, "a bound") for bound in entry["bounds"]],
        [integers(region, 0, 2, "a region") == 1 for region in entry["regions"]],
        unfolding(entry["strategy"]),
        [unfolding(defeat) for defeat in entry["defeats"]],
    )


def _check_none(facts: Facts, claim: Claim, data: Any) -> None:
    """Establishes that no strategy meets the goal, whatever its memory."""
    question, objective = claim.question, facts.product.spec.objective
    if facts.obligations and claim.obstruction in ("value", SPOILING):
        roots, nominal = facts.product.roots, facts.obligations.nominal
        require(facts.value[roots].min() < question.required, "the value can be enforced")
        spoils = (
            question.required >= nominal and ((facts.value < nominal) & (facts.plain_value >= nominal))[roots].any()
        )
        require(spoils == (claim.obstruction == SPOILING), "the obstruction is of the other kind")
    elif claim.obstruction == "value":
        _check_out_of_reach(facts, question.required)
    elif claim.obstruction == BROKEN:
        require(objective.hard and question.player == SYSTEM, "nothing is hard")
        _check_out_of_reach(facts, 1)  # the system's first threshold is the hard constraints
    else:
        known = question.goal.best_summary_always and claim.obstruction in ("conflict", "starvation")
        require(known, "the claim is unknown")
        by_conflict = check_defeat(facts, data["trap"], from_root=question.prefixes == "own")
        if question.prefixes == "all":  # every node is in scope, and a conflict at any is reported first
            by_conflict = bool(facts.conflicts.any())
        require(by_conflict == (claim.obstruction == "conflict"), "the obstruction is of the other kind")


def _check_out_of_reach(facts: Facts, rank: int) -> None:
    """The opponent's region of this very threshold holds an initial node. `facts.value` would not do: it is too low
    where a threshold is left out."""
    require(rank > 0, "the value can be enforced")
    require(rank in facts.witness.thresholds, "a threshold is missing")
    require(not facts.witness.thresholds[rank].won[facts.product.roots].all(), "the value can be enforced")
