"""Margins, and the warnings that a machine does not do what its value seems to promise, in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bounded.explain.grades import Grade
from bounded.logic.invariants import is_safety
from bounded.reports.kinds import presenter_of
from bounded.reports.text import alike, count
from bounded.specs.margins import Margin
from bounded.specs.objective import BROKEN, LTL, NOMINAL, RLTL, TOLERANT
from bounded.specs.spec import Spec

if TYPE_CHECKING:
    from bounded.explain.overload import Overload


def recovery(margin: Margin) -> str:
    """To follow "works while the assumptions hold"."""
    if margin is None:
        return "but need not recover from anything"
    if isinstance(margin, str):
        return "and recovers from any finite number of faults"
    return f"and recovers from up to {count(margin, 'fault')}" if margin else "but one fault can be too many"


def margin_lines(spec: Spec, value: Mapping[str, str] | None, margin: Mapping[str, Margin] | None) -> list[str]:
    """The game's best, where the value does not say it."""
    finite = {vertex: faults for vertex, faults in (margin or {}).items() if value and value[vertex] == NOMINAL}
    return [
        f"Margin:    {'none' if faults is None else faults}{presenter_of(spec).origin(vertices)}: "
        f"the best machine works while the assumptions hold, {recovery(faults)}"
        for faults, vertices in alike(finite).items()
    ]


def overload_lines(spec: Spec, overload: Overload) -> list[str]:
    needed = f"With {count(len(overload.faults), 'fault')}" if overload.faults else "Even without a fault"
    lead = f"{needed}, the environment keeps a resilient machine from recovering, by the play:"
    lines = presenter_of(spec).play_lines(lead, overload.stem, overload.cycle)
    for number, fault in enumerate(overload.faults, 1):
        broken = " and ".join(fault.assumptions)
        lines.append(f"  fault {number}, at step {fault.step}, {overload.stem[fault.step]}, breaks {broken}")
    return lines


def alarm_lines(spec: Spec, grade: Grade | None) -> list[str]:
    """What must be read before anything else about a machine."""
    return [*_spoiling_lines(spec, grade), *_plain_failure_lines(spec, grade)] if grade else []


def working_lines(spec: Spec, grade: Grade | None) -> list[str]:
    """A robust value below 1111 is reckoned against an environment that ignores the assumptions. So it does not say
    whether the machine works while they hold. This does, unless an alarm has."""
    objective = spec.objective
    if not grade or grade.nominal is None or grade.plain_failure or objective.logic != RLTL:
        return []
    rank = min(grade.enforces)
    if not objective.under(LTL).assumptions or objective.keeps_its_word(rank):
        return []
    value, indeed = objective.rank_names()[rank], "This machine works while the assumptions hold"
    if value == BROKEN:
        is_excused = not any(breach.hard and breach.assumptions_hold for breach in grade.breaches)
        when = "though only when an assumption fails" if is_excused else "even while the assumptions hold"
        return [f"This machine can break a hard constraint, {when}."]
    if not grade.nominal:
        return ["This machine can fail even while the assumptions hold, and so can every other.", _conflicts(spec)]
    if grade.spoils:
        return [f"{indeed}, but see the warning."]
    advice = (
        "  To see which faults it survives, run check with --logic tolerant; synth with that logic survives the most."
    )
    return [f"{indeed}. Its value {value} also counts plays on which they fail.", *[advice] * _allows_tolerance(spec)]


def _allows_tolerance(spec: Spec) -> bool:
    return spec.objective.hard is None or is_safety(spec.objective.hard)


def _conflicts(spec: Spec) -> str:
    return (
        f"  To see which guarantees conflict, run analyze with --logic {TOLERANT if _allows_tolerance(spec) else LTL}."
    )


def _spoiling_lines(spec: Spec, grade: Grade) -> list[str]:
    lines = [
        f"WARNING: this machine can keep the assumption {part} from holding, and then owes nothing."
        for part in grade.spoils or ()
    ]
    lines += [
        f"WARNING: after a fault, this machine can keep the assumption {part} from ever holding again, and then owes "
        "nothing."
        for part in grade.spoils_after_fault
    ]
    if not lines:
        return []
    if grade.conduct:
        return [*lines, "  No move that keeps the 'hard:' lines would let all assumptions hold; check both."]
    remedy = "--goal dependable" if spec.objective.logic == TOLERANT else f"--logic {TOLERANT} --goal dependable"
    return [
        *lines,
        "  Mend the model: let the assumption promise only what the environment can keep whatever the controller does",
        "  (\"..., unless the controller is in the way\"), or forbid such moves on a 'hard:' line.",
        f"  For a machine that never wins in this way, use {remedy}.",
    ]


def _plain_failure_lines(spec: Spec, grade: Grade) -> list[str]:
    if (failure := grade.plain_failure) is None:
        return []
    others = {
        True: "though some machine would not",
        False: "and so does every other: the plain reading is unrealizable",
        None: "and it is not known whether another would do better",
    }
    when = " while the assumptions hold" if spec.objective.assumptions else ""
    lines = [f"WARNING: read as plain LTL, this machine fails the specification{when}, {others[failure.avoidable]},"]
    lines += presenter_of(spec).play_lines("  on the play:", failure.stem, failure.cycle)
    if spec.objective.logic == TOLERANT:
        return lines
    if failure.avoidable is False:
        return [*lines, _conflicts(spec)]
    if not _allows_tolerance(spec):
        return [
            *lines,
            "  For one that works, use --logic ltl. With only safety on 'hard:' lines, use --logic tolerant.",
        ]
    return [
        *lines,
        "  For a machine that works while the assumptions hold, and also recovers from faults, use --logic tolerant.",
    ]
