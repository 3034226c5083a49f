"""Checks a strategy from anywhere against a goal, or a certificate against its claim."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from attrs import asdict, evolve, field, frozen

from bounded.api.fields import by_initial_vertex, chains_by_initial_vertex, describe, margins_by_initial_vertex
from bounded.api.limited import Limited
from bounded.api.options import require_spec
from bounded.api.rulings import Rulings
from bounded.api.subjects import is_certificate, read_subject, strategy_from
from bounded.base.errors import InputError, Place, require_type
from bounded.base.files import AnyPath, source_name
from bounded.base.limits import deep_recursion
from bounded.base.settings import SETTINGS
from bounded.certificates.claims import in_words
from bounded.certificates.mismatch import mismatch_of
from bounded.circuits.listing import listed, listed_if_small
from bounded.explain.breaches import Breach
from bounded.explain.grades import Grade
from bounded.formats.json.strategy import strategy_from_json
from bounded.games.model_checking import model_checker
from bounded.games.solving import may_be_listed
from bounded.machines.circuit import CircuitMachine
from bounded.machines.machine import Machine
from bounded.reports.text import chain, distinct
from bounded.runtime import effort
from bounded.runtime.limits import SIZE, Stopped
from bounded.runtime.races import race
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import Margin
from bounded.specs.objective import LTL, RLTL, SYSTEM
from bounded.specs.question import Question, ask
from bounded.specs.spec import Spec
from bounded.verify.certificate import FORMAT, check_certificate
from bounded.verify.explicit.closed_loop import Counterexample
from bounded.verify.witness import Rejected

_EXTRAS = 3_000_000  # effort for the robust value under plain LTL, which was not asked
_HEAD_START_OF_LATCHES = 15_000_000
_TINY_CIRCUIT = 12
_TOO_LARGE = "the plant is too large for the explicit path, which this goal needs"


@frozen
class Verdict:
    """The fields of `check --json`. `claim` is what a certificate has proved; `meets` covers every goal, with None
    for one that the plant is too large for."""

    holds: bool | None  # None only where `stopped` says why
    kind: str | None  # "strategy" or "certificate"
    reason: str | None = None
    question: dict[str, Any] | None = None
    claim: str | None = None
    states: int | None = None
    enforces: dict[str, str] | None = None
    robust_value: str | None = None
    meets: dict[str, bool | None] | None = None
    counterexample: Counterexample | None = None
    breaches: tuple[Breach, ...] = field(default=(), repr=False)
    nominal: bool | None = None
    spoils: list[str] | None = None
    margin: dict[str, Margin] | None = None  # a strategy's own; for a certificate, the game's
    grade: Grade | None = field(default=None, repr=False)
    stopped: str | None = None
    summary: dict[str, list[str]] | None = None  # a strategy's own, if it adapts; for a certificate, the game's best

    def to_json(self) -> dict[str, Any]:
        data = asdict(evolve(self, grade=None))
        del data["grade"]
        if self.stopped is None:
            del data["stopped"]
        return {**data, **(data.pop("question") or {})}


@contextmanager
def refusing_unfit(path: AnyPath) -> Iterator[None]:
    """For commands that run a user's machine. It may turn out to have no move somewhere, or one against the physics."""
    try:
        yield
    except Rejected as flaw:
        raise InputError(f"this is no strategy for the specification: {flaw}", Place(source_name(path))) from None


@deep_recursion()
def check(
    spec: Spec,
    subject: Machine | dict[str, Any] | AnyPath,
    *,
    goal: str | None = None,
    at_least: str | None = None,
    prefixes: str | None = None,
    player: str | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Verdict:
    """`subject` is a machine, a strategy or a certificate as JSON data, or the path of a file with one.
    At a limit, `holds` is None, and `stopped` says which limit it was."""
    limited = Limited(timeout, max_memory)
    require_spec(spec)
    require_type("the subject", subject, Machine | dict | str | os.PathLike, "a machine, JSON data or a path")
    asked = ask(spec, goal, prefixes, player, at_least)
    if limited.limits.binding:
        own = limited.own_copy(spec)
        data = subject.to_json() if isinstance(subject, Machine) else subject
        try:
            return limited.run(lambda: check(own, data, goal=goal, at_least=at_least, prefixes=prefixes, player=player))
        except Stopped as stop:
            return Verdict(None, None, question=describe(spec, asked), stopped=stop.reason)
    if isinstance(subject, str | os.PathLike):
        subject = read_subject(spec, subject, asked.player)
    if isinstance(subject, dict) and is_certificate(subject):
        given = {"goal": goal, "prefixes": prefixes, "player": player, "at_least": at_least}
        return _check_certificate(spec, subject, {key: text.strip().lower() for key, text in given.items() if text})
    subject = strategy_from(spec, subject)
    if player and asked.player != subject.player:
        raise InputError(f"this is a strategy of the {subject.player}, not of the {asked.player}")
    question = ask(spec, goal, prefixes, subject.player, at_least)
    verdict = Verdict(False, "strategy", question=describe(spec, question))
    if isinstance(subject, CircuitMachine):
        return _check_circuit(subject, question, verdict)
    return _check_strategy(subject, question, verdict)


def _check_strategy(machine: Machine, question: Question, verdict: Verdict) -> Verdict:
    verdict = evolve(verdict, states=machine.states)
    try:
        return _check_machine(machine, question, verdict)
    except Rejected as flaw:
        return evolve(verdict, reason=str(flaw))


def _check_circuit(circuit: CircuitMachine, question: Question, verdict: Verdict) -> Verdict:
    """Listing the states suits a circuit with few of them, and it alone knows all goals. But one threshold over signals
    is nearly always settled sooner by the latches."""

    def by_states() -> Verdict:
        return _check_strategy(listed(circuit, question.prefixes == "all"), question, verdict)

    def by_latches() -> Verdict:
        return _check_strategy(
            model_checker(circuit.spec, circuit.player).with_states_counted(circuit), question, verdict
        )

    is_plain = question.fixed_rank is not None and not circuit.spec.has_physics
    lists_first = not is_plain or circuit.netlist.size <= _TINY_CIRCUIT
    if lists_first and (machine := listed_if_small(circuit, question.prefixes == "all")):
        return _check_strategy(machine, question, verdict)
    if circuit.spec.has_physics and circuit.player != SYSTEM:
        return by_states()
    if circuit.netlist.latches > SETTINGS.listable_latches:
        found = by_latches()
    else:
        found = race(by_latches, by_states, head_start=_HEAD_START_OF_LATCHES)
    is_listable = (found.states or 0) <= 2**SETTINGS.listable_latches
    return by_states() if found.holds is None and is_listable and may_be_listed(circuit.spec) else found


def _check_certificate(spec: Spec, data: dict[str, Any], demanded: dict[str, str]) -> Verdict:
    if type(data.get("format")) is int and data["format"] > FORMAT:
        raise InputError(f"the certificate has format {data['format']}, but this release reads format {FORMAT}")
    try:
        claim = check_certificate(spec, data, strategy_from_json)
    except Rejected as flaw:
        return Verdict(False, "certificate", f"the certificate proves nothing: {flaw}{mismatch_of(spec, data)}")
    question = describe(spec, claim.question)
    for key, wanted in demanded.items():
        if question[key] != wanted:
            return Verdict(
                False, "certificate", f"the certificate is about {key} {question[key]}, not {wanted}", question
            )
    sizes: dict[str, Any] = {"status": claim.status, "obstruction": claim.obstruction, "lower_bound": claim.lower_bound}
    words = in_words(spec, claim)
    margin = margins_by_initial_vertex(spec, claim.margins)
    if claim.values:
        value = by_initial_vertex(spec, claim.question.player, claim.values)
        sizes["value"] = value
        words += f"; the value is {distinct(value.values())}"
        words += f", with the margin {distinct(margin.values())}" if margin else ""
    summary = chains_by_initial_vertex(spec, claim.question.player, claim.summaries) if claim.summaries else None
    words += f"; the best summary is {distinct(map(chain, summary.values()))}" if summary else ""
    return Verdict(
        True, "certificate", None, {**question, **sizes}, words, claim.states, margin=margin, summary=summary
    )


def _check_machine(machine: Machine, question: Question, verdict: Verdict) -> Verdict:
    spec, player = machine.spec, machine.player
    rulings = Rulings(machine)
    ruling, grade = rulings.on(question), rulings.grade(question)
    robust = None
    if isinstance(spec, BooleanPlant) and spec.objective.logic == LTL and not spec.objective.automaton:
        graded = spec.changed(objective=spec.objective.under(RLTL))
        allowance = _EXTRAS if machine.is_listed else _EXTRAS / 3
        found = effort.if_affordable(
            allowance, lambda: model_checker(graded, player).enforced_ranks(machine.on(graded))
        )
        robust = graded.objective.rank_names(player)[found[0]] if found else None
    meets, chains = rulings.on_all_goals(question, grade), rulings.summaries(question, grade)
    return evolve(
        verdict,
        holds=ruling.holds,
        reason=_TOO_LARGE if ruling.holds is None else ruling.reason,
        stopped=SIZE if ruling.holds is None else None,
        enforces=by_initial_vertex(spec, player, grade.enforces),
        robust_value=robust,
        meets=meets,
        counterexample=ruling.play(),
        breaches=grade.breaches,
        nominal=grade.nominal,
        spoils=None if grade.spoils is None else list(grade.spoils),
        margin=margins_by_initial_vertex(spec, grade.margins),
        grade=grade,
        summary=chains_by_initial_vertex(spec, player, chains) if chains else None,
    )
