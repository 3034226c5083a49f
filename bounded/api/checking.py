"""Checks a strategy from anywhere against a goal, or a certificate against its claim."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from attrs import asdict, evolve, field, frozen

from bounded.api.options import require_spec
from bounded.api.subjects import is_certificate, read_subject, strategy_from
from bounded.api.synthesis import by_initial_vertex, describe, margins_by_initial_vertex
from bounded.base.errors import InputError, Place, require_type
from bounded.base.files import AnyPath, source_name
from bounded.base.limits import deep_recursion
from bounded.certificates.mismatch import mismatch_of
from bounded.explain.breaches import Breach
from bounded.explain.grades import Grade, Grader
from bounded.formats.circuit_states import listed, listed_if_small
from bounded.formats.json.strategy import strategy_from_json
from bounded.games.hints import model_checker
from bounded.games.solved import SolvedGame
from bounded.games.solving import AUTO, SYMBOLIC, Positions, may_be_listed, solve, solve_explicitly
from bounded.machines.circuit import CircuitMachine
from bounded.machines.machine import Machine
from bounded.reports.text import distinct
from bounded.runtime import effort
from bounded.runtime.limits import SIZE
from bounded.runtime.races import race
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import Margin
from bounded.specs.objective import BROKEN, LTL, RLTL, SYSTEM
from bounded.specs.question import Question, ask, goals_for
from bounded.specs.spec import Spec
from bounded.verify.certificate import FORMAT, Claim, check_certificate
from bounded.verify.explicit.closed_loop import Counterexample
from bounded.verify.judge import Judge, Ruling
from bounded.verify.witness import Rejected

T = TypeVar("T")

_EXTRAS = 3_000_000  # effort for what was not asked: the other goals, and the robust value under plain LTL
_FOR_ANOTHER_GOAL = 5_000_000  # on a game that is solved already
_HEAD_START_OF_LATCHES = 15_000_000
_TINY_CIRCUIT, _LISTABLE_LATCHES = 12, 16
_TOO_LARGE = "the plant is too large for the explicit path, which this goal needs"


@frozen
class Verdict:
    """The fields of `check --json`. `claim` is what a certificate has proved; `meets` covers every goal, with None
    for one that the plant is too large for."""

    holds: bool | None  # None only where a command ran into a limit, or `stopped` is "size"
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
) -> Verdict:
    """`subject` is a machine, a strategy or a certificate as JSON data, or the path of a file with one."""
    require_spec(spec)
    require_type("the subject", subject, Machine | dict | str | os.PathLike, "a machine, JSON data or a path")
    asked = ask(spec, goal, prefixes, player, at_least)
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
    if circuit.netlist.latches > _LISTABLE_LATCHES:
        found = by_latches()
    else:
        found = race(by_latches, by_states, head_start=_HEAD_START_OF_LATCHES)
    is_listable = (found.states or 0) <= 2**_LISTABLE_LATCHES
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
    required = spec.objective.rank_names(claim.question.player)[claim.question.required]
    words = _in_words(claim, required if claim.obstruction == "value" else question["at_least"])
    margin = margins_by_initial_vertex(spec, claim.margins)
    if claim.values:
        value = by_initial_vertex(spec, claim.question.player, claim.values)
        sizes["value"] = value
        words += f"; the value is {distinct(value.values())}"
        words += f", with the margin {distinct(margin.values())}" if margin else ""
    return Verdict(True, "certificate", None, {**question, **sizes}, words, claim.states, margin=margin)


def _in_words(claim: Claim, at_least: str | None) -> str:
    question = claim.question
    kind = f"{question.goal.title} strategy for the {question.player}"
    kind += f" (prefixes: {question.prefixes})" * question.goal.adapts + f" with at least {at_least}" * bool(at_least)
    if claim.obstruction == BROKEN:
        return "the system cannot enforce the hard constraints from every initial vertex"
    if claim.status == "none":
        return f"no {kind} exists ({claim.obstruction})"
    smaller = f"fewer than {claim.lower_bound} state{'s' * (claim.lower_bound != 1)}"
    if claim.status == "over-limit":
        return f"no {kind} has {smaller}"
    least = "it is minimal" if claim.lower_bound == claim.states else f"none has {smaller}"
    proved = f"the {claim.states}-state machine is a{'n' * (kind[0] == 'a')} {kind}"
    return proved if claim.lower_bound == 1 != claim.states else f"{proved}, and {least}"


def _check_machine(machine: Machine, question: Question, verdict: Verdict) -> Verdict:
    spec, player = machine.spec, machine.player
    judges = _Judges(machine)
    ruling = judges.final_ruling(question)
    ranks = judges.checker.enforced_ranks(machine)
    robust = None
    if isinstance(spec, BooleanPlant) and spec.objective.logic == LTL and not spec.objective.automaton:
        graded = spec.changed(objective=spec.objective.under(RLTL))
        allowance = _EXTRAS if machine.is_listed else _EXTRAS / 3
        found = _extra(allowance, lambda: model_checker(graded, player).enforced_ranks(machine.on(graded)))
        robust = graded.objective.rank_names(player)[found[0]] if found else None
    failure, grade = ruling.play(), Grader(judges.checker).grade(machine, ranks)
    return evolve(
        verdict,
        holds=ruling.holds,
        reason=_TOO_LARGE if ruling.holds is None else ruling.reason,
        stopped=SIZE if ruling.holds is None else None,
        enforces=by_initial_vertex(spec, player, ranks),
        robust_value=robust,
        meets=judges.all_goals(question),
        counterexample=failure,
        breaches=grade.breaches,
        nominal=grade.nominal,
        spoils=None if grade.spoils is None else list(grade.spoils),
        margin=margins_by_initial_vertex(spec, grade.margins),
        grade=grade,
    )


class _Judges:
    """Puts several questions about one machine to the judge, and solves the game once one of them needs it."""

    def __init__(self, machine: Machine) -> None:
        self._machine, self.checker = machine, model_checker(machine.spec, machine.player)
        self._game: SolvedGame | None = None
        self._rulings: dict[Question, Ruling] = {}

    def ruling(self, question: Question) -> Ruling:
        if question not in self._rulings:
            game = None if question.fixed_rank is not None else self._solved()
            self._rulings[question] = self._judged(question, game)
        return self._rulings[question]

    def final_ruling(self, question: Question) -> Ruling:
        """Only the explicit path knows all goals, so it has the last word, whatever that costs."""
        machine = self._machine
        if self.ruling(question).holds is None and machine.is_listed and may_be_listed(machine.spec):
            self._game = solve_explicitly(machine.spec, machine.player)
            del self._rulings[question]
        return self.ruling(question)

    def _judged(self, question: Question, game: SolvedGame | None) -> Ruling:
        return Judge(self.checker, question, game.checked(question) if game else None).ruling(self._machine)

    def _solved(self) -> SolvedGame:
        machine = self._machine
        if self._game is None:
            engine = AUTO if machine.is_listed else SYMBOLIC
            self._game = solve(machine.spec, machine.player, positions=Positions.WELCOME, for_judge=True, engine=engine)
            self._game.advise(self.checker)
        return self._game

    def all_goals(self, question: Question) -> dict[str, bool | None] | None:
        """None if the game is too hard to solve for their sake alone."""
        machine = self._machine
        others = [evolve(question, goal=goal, at_least=None) for goal in goals_for(machine.spec, machine.player)]
        meets = {other.goal.name: self._judged(other, None).holds for other in others}
        if all(meets.values()):
            return meets
        if not _extra(2 * _EXTRAS, self._solved):
            return None
        allowance = math.inf if self._game and self._game.listed else _FOR_ANOTHER_GOAL
        for other in reversed(others):  # a machine that meets a goal meets the weaker ones
            met = (asked for asked, ruling in self._rulings.items() if ruling.holds and asked.at_least is None)
            if meets[other.goal.name] or any(asked.goal.implies(other.goal) for asked in met):
                meets[other.goal.name] = True
            elif ruling := _extra(allowance, partial(self.ruling, other)):
                meets[other.goal.name] = ruling.holds
        return meets


def _extra(allowance: float, work: Callable[[], T]) -> T | None:
    try:
        return effort.within(allowance, work)
    except MemoryError:
        return None
