"""What a search is given, and what it reports back. Both cross process boundaries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from attrs import define, evolve, frozen

from bounded.automata.translator import Translation
from bounded.explain.grades import Grade
from bounded.machines.circuit import CircuitMachine
from bounded.machines.machine import Machine
from bounded.search.tuning import Tuning
from bounded.specs.question import Question
from bounded.specs.spec import Spec
from bounded.specs.variables import KeptTimer
from solver_backends import DEFAULT

if TYPE_CHECKING:
    from bounded.explain.dilemma import Dilemma
    from bounded.games.translation import Translator
    from bounded.specs.conduct import Conduct, Spoiling


@frozen
class Method:
    engine: str = "sat"
    solver: str = DEFAULT
    encoding: str = "tuned"
    translator: str = "builtin"
    max_states: int | None = None
    allow_broken: bool = False
    verdict_only: bool = False
    bare_verdict: bool = False  # no machine will be shown or returned with it
    may_add_timers: bool = False
    must_check: bool = False  # a verdict, whatever that costs
    certify: bool = False
    shortens: bool = True  # the rules of a plant's machine, since they will be read
    explain: bool = True
    minimize: str = "states"
    tuning: Tuning = Tuning()  # noqa: RUF009  (it is immutable)
    writes_circuit: bool = False  # so that the gates break a tie between machines

    @property
    def for_circuit(self) -> bool:
        return self.writes_circuit or self.minimize == "circuit"


def translator_named(name: str) -> Translator:
    if name == "builtin":
        return Translation
    from bounded.formats.hoa.spot import spot_translator

    return spot_translator()


@frozen
class Job:
    spec: Spec
    question: Question
    method: Method
    hints: tuple[Machine, ...] = ()  # machines for related questions, which may answer this one too
    start: Machine | None = None  # the user's own hint


@define
class Knowledge:
    """What has been established. A report is the same type, with only the news filled in."""

    phase: str | None = None
    values: list[int] | None = None  # by initial vertex
    summaries: list[int] | None = None
    margins: list[int] | None = None
    exists: bool | None = None
    claim: bool | None = None  # the same, as a solver tells it before any check
    is_confirmed: bool | None = None  # the verdict, by the verifier
    lower: int = 1
    refutation: dict[str, Any] | None = None  # of `lower` - 1 states
    machine: Machine | None = None
    grade: Grade | None = None  # of the machine
    circuit: tuple[CircuitMachine, Grade] | None = None  # a machine whose states are not listed
    explicit_states: int | None = None
    obstruction: str | None = None
    counter_machine: Machine | None = None
    dilemma: Dilemma | None = None
    conduct: Conduct | None = None
    spoiling: Spoiling | None = None
    evidence: dict[str, Any] | None = None  # the part of a certificate that holds the solved game
    symbolic_evidence: dict[str, Any] | None = None  # the same from the symbolic path; it cannot go with a refutation
    at_least: int | None = None  # a rank that the start is known to have, before its value is
    is_decided: bool | None = None  # a verdict is all that was asked, and its machine is not worth waiting for
    is_enough: bool | None = None  # fewer states are not worth waiting for, as where a small circuit is what counts
    is_preferred: bool = True  # False while a machine of the same size may still take this one's place
    may_shorten: bool = False  # while one with fewer conditions may
    conditions: float = float("inf")  # in its rules, once they are counted
    start_refused: str | None = None  # why the user's machine does not meet the goal
    timers: list[KeptTimer] | None = None  # with which the search should begin anew
    needs_circuit: bool | None = None  # the same over signals, where only a circuit can keep the counters
    stopped: str | None = None  # why the search ended early

    def learn(self, news: Knowledge) -> None:
        if news.lower > self.lower:
            self.lower, self.refutation = news.lower, news.refutation
        if news.machine and (self.machine is None or news._rating < self._rating):
            self.machine, self.grade, self.is_preferred = news.machine, news.grade, news.is_preferred
            self.may_shorten, self.conditions = news.may_shorten, news.conditions
        if news.circuit_size < self.circuit_size:
            self.circuit = news.circuit
        for name in _PLAIN_FIELDS:
            if getattr(news, name) is not None:
                setattr(self, name, getattr(news, name))

    @property
    def _rating(self) -> tuple[int, bool, bool, float]:
        assert self.machine
        return self.machine.states, not self.is_preferred, self.may_shorten, self.conditions

    @property
    def circuit_size(self) -> float:
        return self.circuit[0].netlist.size if self.circuit else float("inf")

    @property
    def verdict(self) -> bool | None:
        return self.claim if self.exists is None else self.exists

    @property
    def is_checked(self) -> bool | None:
        if self.verdict is None:
            return None
        return self.claim is None or bool(self.is_confirmed or self.has_result or self.counter_machine)

    @property
    def has_result(self) -> bool:
        return self.machine is not None or self.circuit is not None

    def bounds(self) -> Knowledge:
        bounds = Knowledge(exists=self.exists, lower=self.lower, machine=self.machine, grade=self.grade)
        return evolve(bounds, is_preferred=self.is_preferred, may_shorten=self.may_shorten, conditions=self.conditions)

    def upper(self, method: Method) -> float:
        """Only machines with fewer states than this are of interest."""
        return min(self.machine.states if self.machine else float("inf"), (method.max_states or float("inf")) + 1)

    def settled(self, method: Method) -> bool:
        if method.certify and self.evidence is None and self.symbolic_evidence is None:
            return False
        if self.is_enough or (self.timers and method.may_add_timers):
            return True
        if self.exists and method.verdict_only:
            return self.machine is not None or method.max_states is not None or bool(self.is_decided)
        is_final = self.lower >= self.upper(method) and self.is_preferred and not self.may_shorten
        return self.exists is False or (self.exists is True and is_final)


_PLAIN_FIELDS = (
    "phase", "values", "summaries", "margins", "exists", "explicit_states", "obstruction", "counter_machine", "dilemma",
    "evidence", "symbolic_evidence", "at_least", "is_decided", "start_refused", "stopped", "is_enough", "conduct",
    "spoiling", "claim", "is_confirmed", "timers", "needs_circuit",
)  # fmt: skip
