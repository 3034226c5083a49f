"""The text that `bounded synth` prints: the verdict first."""

from collections.abc import Callable

from bounded.api.results import Result
from bounded.machines.machine import Machine
from bounded.reports import text, words
from bounded.reports.conduct import spoiling_lines
from bounded.reports.tolerance import alarm_lines, margin_lines, working_lines
from bounded.search.job import Job
from bounded.specs.objective import BROKEN, TOLERANT
from bounded.specs.plant import Plant
from bounded.specs.question import SPOILING
from bounded.specs.spec import Spec

_LEGIBLE_STATES = 3


def headline(job: Job, result: Result) -> str:
    goal = job.question.goal
    whose = f"for the {result.player}" + f" (prefixes: {result.prefixes})" * goal.adapts
    why = words.STOPS.get(result.stopped or "", "no smaller one was sought")
    # Where a preference is set aside, a search can end without its bounds meeting.
    has_ended = not result.stopped and job.method.engine == "sat" and not job.method.verdict_only
    is_compromise = has_ended and (result.set_aside if result.machine else goal.is_gracious and job.spec.preferences)
    if is_compromise:
        why = "only the preferences that fit count for a lower bound"
    if result.machine:
        found = f"Found a {result.states}-state {goal.title} machine {whose}"
        if timers := result.machine.spec.timers:
            return f"{found}, with {text.count(len(timers), 'timer')} in place of states that count steps."
        if result.status == "minimal":
            return f"{found}: minimal."
        return f"{found}. The least size is between {result.lower_bound} and {result.states}; {why}."
    if is_compromise and result.status == "unknown":
        return f"Unknown: found no machine within the limit on states that follows the preferences, and {why}."
    if result.obstruction == BROKEN:
        return "No controller: the system cannot keep the hard constraints (value: broken)."
    if result.obstruction == "value":
        required = job.spec.objective.rank_names(result.player)[job.question.required]
        return f"No strategy {whose} enforces the value {required}."
    if result.obstruction == SPOILING:
        return f"No dependable strategy exists {whose}: every controller wins only by spoiling an assumption."
    if result.status == "none":
        return f"No {goal.title} strategy exists {whose}: {result.obstruction}."
    if result.status == "over-limit":
        return f"No {goal.title} machine {whose} has at most {text.count(job.method.max_states or 0, 'state')}."
    least = text.count(result.lower_bound or 1, "state")
    settled = f" The value is at least {result.value_at_least}." * bool(result.value_at_least)
    if result.stopped == "size":
        return f"Unknown: {why}. The goals classical, adaptive, resilient and dependable do without it."
    return f"Unknown: {why} before there was a machine or a proof. Any machine has at least {least}.{settled}"


def shortfall_lines(job: Job, result: Result) -> list[str]:
    """To follow the line REALIZABLE where that says only that some machine gets the best value, however poor."""
    names = job.spec.objective.rank_names(result.player)
    if not result.exists or job.question.required or set((result.value or {}).values()) <= {names[-1]}:
        return []
    return [
        *words.outlook_lines(job.spec, result.player, result.value),
        f"WARNING: no machine enforces {names[-1]}. REALIZABLE only says that one gets the best value there is; "
        f"to ask for more, add --at-least {names[-1]}.",
    ]


def result_lines(job: Job, result: Result, command: str, table_of: Callable[[Machine], list[str]]) -> list[str]:
    spec = job.spec
    lines = [
        *alarm_lines(spec, result.grade),
        headline(job, result),
        *working_lines(spec, result.grade),
        "",
        *words.spec_lines(spec),
        *words.enforces_lines(spec, result.player, result.enforces, result.grade),
        *words.outlook_lines(spec, result.player, result.value, result.summary, beside_machine=bool(result.machine)),
        *margin_lines(spec, result.value, None if result.spoils else result.margin),
    ]
    if result.machine and result.memory_bits:
        lines.append(f"Size:      {words.size_of(result.machine)}")
        lines += [f"Timer:     {name}: 0..{last}, next: {later}" for name, last, later in result.machine.spec.timers]
    if result.circuit:
        latches, gates = result.circuit["latches"], result.circuit["gates"]
        lines.append(f"Circuit:   {latches} latch{'es' * (latches != 1)} and {text.count(gates, 'AND gate')}")
    if result.machine:
        lines += [*words.override_lines(spec, result.player), *words.coverage_lines(result.machine)]
        lines += ["", *words.breach_lines(spec, result.breaches)] if result.breaches else []
        if result.machine.is_listed:
            lines += ["", "Machine (it starts in state 0):", *table_of(result.machine)]
        else:
            lines += ["", "The machine is a circuit, whose states are not listed; -o FILE.aag writes it."]
    if result.dilemma:
        from bounded.reports.dilemma import dilemma_lines

        others = ["--goal strong --prefixes own"] * result.dilemma.exists_for_own_prefixes
        others += [f"--goal {goal} --prefixes {result.prefixes}" for goal in ("strong-at-start", "adaptive")]
        lines += ["", *dilemma_lines(spec, result.dilemma, result.player), "", "These do exist:"]
        lines += [f"  {command} {other}" for other in others]
    if result.spoiling:
        lines += ["", *spoiling_lines(spec, result.spoiling)]
    if counter := result.counter_machine:
        lines += ["", *_counter_lines(spec, counter, table_of)]
    if (
        result.obstruction == "value"
        and spec.objective.logic == TOLERANT
        and job.question.required == job.question.floor
    ):
        lines += [
            "",
            "No machine works even while the assumptions hold. To see which guarantees fail, and how:",
        ]
        lines.append(f"  {command.replace('bounded synth', 'bounded analyze', 1)}")
    if result.obstruction == BROKEN:
        lines += ["", *["'hard:' must hold even when an assumption fails."] * bool(spec.objective.assumptions)]
        lines.append("To get a machine all the same, add --allow-broken.")
    return lines


def _counter_lines(spec: Spec, counter: Machine, table_of: Callable[[Machine], list[str]]) -> list[str]:
    """On a plant, each state stands for a state of the physics, so a long table says less than one play."""
    if isinstance(spec, Plant) and counter.states > _LEGIBLE_STATES:
        size = f"a counter-strategy of {counter.states:,} states"
        return [f"The {counter.player} prevents it with {size}; --counter-strategy FILE writes it."]
    start = ", from each initial vertex with a worse value" * (len(spec.initial_names) > 1)
    return [f"The {counter.player} prevents it with this counter-strategy{start}:", *table_of(counter)]
