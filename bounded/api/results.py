"""What a search has established, as the result that users get."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from attrs import asdict, field, fields, frozen

from bounded.api.fields import by_initial_vertex, chains_by_initial_vertex, describe, margins_by_initial_vertex
from bounded.api.objects import public
from bounded.base.errors import InputError
from bounded.base.files import AnyPath, write_atomically
from bounded.certificates.writing import certificate_of, certificate_text
from bounded.explain.breaches import Breach
from bounded.explain.grades import Grade
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.search.job import Job, Knowledge
from bounded.specs.margins import Margin
from bounded.specs.objective import TOLERANT
from bounded.specs.question import CONFLICT, EXISTS, STARVATION

if TYPE_CHECKING:
    from bounded.explain.dilemma import Dilemma
    from bounded.specs.conduct import Spoiling


@frozen(eq=False)
class Result:
    """The fields of `synth --json`, with machines as objects. `stopped` says why a search ended early:
    "timeout", "memory", "interrupt", "crash", or "size" for a plant that is too large to be listed."""

    status: str
    goal: str
    prefixes: str
    player: str
    at_least: str | None
    states: int | None
    lower_bound: int | None
    value: dict[str, str] | None
    summary: dict[str, list[str]] | None
    obstruction: str | None
    seconds: float
    stopped: str | None
    exists: bool | None
    explicit_states: int | None
    machine: Machine | None = field(repr=False)
    counter_machine: Machine | None = field(repr=False)
    breaches: tuple[Breach, ...] = field(repr=False)
    dilemma: Dilemma | None = field(repr=False)
    certificate: dict[str, Any] | None = field(repr=False)
    enforces: dict[str, str] | None = None  # what this machine gets; `value` is the game's best
    margin: dict[str, Margin] | None = None  # the game's best
    nominal: bool | None = None  # whether the machine meets the specification read as plain LTL
    spoils: list[str] | None = None  # the assumptions that it can keep from holding
    value_at_least: str | None = None  # what was settled, if the search ended before the value was
    circuit: dict[str, int] | None = None  # its latches and gates, where one was asked for
    spoils_after_fault: list[str] | None = None  # further ones, which it can keep from ever holding again
    set_aside: list[str] | None = None  # of a dependable machine: the preferences that do not fit
    violations: list[dict[str, Any]] | None = None  # and its bound for each invariant guarantee
    memory_bits: int | None = None  # of `memory:` variables and past terms; None if the file was not read in time
    rules: int | None = None  # how many are printed for a plant's machine; None if they would be too many
    checked: bool | None = None  # whether the verifier has confirmed the verdict, if there is one
    spoiling: Spoiling | None = field(default=None, repr=False)
    start_refused: str | None = field(default=None, repr=False)  # why the machine to start from was not used
    grade: Grade | None = field(default=None, repr=False)

    @property
    def strategy(self) -> dict[str, Any] | None:
        return self.machine.to_json() if self.machine else None

    @property
    def counter_strategy(self) -> dict[str, Any] | None:
        return self.counter_machine.to_json() if self.counter_machine else None

    def to_json(self) -> dict[str, Any]:
        names = ("status", "goal", "prefixes", "player", "at_least", "states", "lower_bound", "value", "summary")
        more = ("obstruction", "strategy", "counter_strategy", "stopped", "seconds")
        data = {name: getattr(self, name) for name in (*names, *more)}
        data |= {"breaches": list(map(asdict, self.breaches)), "dilemma": self.dilemma and asdict(self.dilemma)}
        later = ("enforces", "margin", "nominal", "spoils", "value_at_least", "circuit", "exists", "checked")
        data |= {"spoiling": self.spoiling and asdict(self.spoiling)}
        data |= {name: getattr(self, name) for name in ("spoils_after_fault", "set_aside", "violations", "memory_bits")}
        data["rules"] = self.rules
        return data | {name: getattr(self, name) for name in later}

    def save_certificate(self, path: AnyPath) -> None:
        if self.certificate is None:
            raise InputError("there is no certificate: none was asked for, or nothing was proved")
        write_atomically(path, certificate_text(self.certificate))

    def _repr_svg_(self) -> str | None:
        return cast(Any, self.machine)._repr_svg_() if self.machine else None


def unknown_result(asked: dict[str, Any], stopped: str, seconds: float) -> Result:
    """For a run that was stopped before its search began."""
    blank: dict[str, Any] = dict.fromkeys(column.name for column in fields(Result))
    known: dict[str, Any] = {
        "status": "unknown",
        "lower_bound": 1,
        "breaches": (),
        "stopped": stopped,
        "seconds": round(seconds, 3),
    }
    return Result(**(blank | asked | known))


def result_of(job: Job, known: Knowledge, seconds: float) -> Result:
    spec, player, machine, limit = job.spec, job.question.player, known.machine, job.method.max_states
    if known.verdict is False:
        status, machine = "none", None
    elif machine:
        status = "minimal" if known.lower >= machine.states and not spec.timers else "found"
    else:
        status = "over-limit" if limit and known.lower > limit else "unknown"
    question = describe(spec, job.question)
    sizes: dict[str, Any] = {
        "states": machine and machine.states,
        "lower_bound": None if status == "none" else known.lower,
    }
    value = by_initial_vertex(spec, player, known.values) if known.values else None
    margin = margins_by_initial_vertex(spec, known.margins)
    summary = chains_by_initial_vertex(spec, player, known.summaries) if known.summaries else None
    certificate, grade = None, known.grade if machine else None
    conduct = grade.conduct if grade else None
    is_on_window = "window" in (known.refutation or ())
    evidence = (not is_on_window and known.evidence) or known.symbolic_evidence
    claim = {**question, "status": status, "obstruction": known.obstruction, **sizes, "max_states": limit}
    if status == "unknown" and "winning" in (known.symbolic_evidence or ()):
        evidence, claim = known.symbolic_evidence, claim | {"status": EXISTS, "lower_bound": None}
    if evidence and claim["status"] != "unknown":
        if spec.objective.logic == TOLERANT:
            claim |= {"value": value, "margin": margin}
        if summary and known.obstruction in (None, CONFLICT, STARVATION):
            claim["summary"] = summary
        certificate = certificate_of(spec, claim, evidence, machine, known.refutation)
    return Result(
        status=status,
        **question,
        **sizes,
        value=value,
        summary=summary,
        obstruction=known.obstruction,
        seconds=round(seconds, 3),
        stopped=known.stopped,
        exists=known.verdict,
        checked=known.is_checked,
        explicit_states=known.explicit_states,
        machine=machine and public(machine.on(spec), grade),
        counter_machine=known.counter_machine and public(known.counter_machine.on(spec)),
        breaches=grade.breaches if grade else (),
        enforces=by_initial_vertex(spec, player, grade.enforces) if grade else None,
        grade=grade,
        nominal=grade.nominal if grade else None,
        spoils=list(grade.spoils) if grade and grade.spoils is not None else None,
        spoils_after_fault=list(grade.spoils_after_fault) if grade and grade.spoils is not None else None,
        set_aside=[each.preference for each in conduct.set_aside] if conduct else None,
        violations=list(map(asdict, conduct.bounds)) if conduct else None,
        memory_bits=spec.memory_bits,
        rules=_count_of_rules(machine),
        spoiling=known.spoiling,
        start_refused=known.start_refused,
        value_at_least=spec.objective.rank_names(player)[known.at_least] if known.at_least and not value else None,
        margin=margin,
        dilemma=known.dilemma,
        certificate=certificate,
    )


def _count_of_rules(machine: Machine | None) -> int | None:
    if not isinstance(machine, DiagramMachine) or machine.stored_rules is None:
        return None
    from bounded.rules.stored import count_of

    return count_of(machine.stored_rules)
