"""What a dependable machine does during a fault and with the preferences, and why there may be none, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bounded.explain.grades import Grade
from bounded.reports.kinds import presenter_of
from bounded.reports.text import alike, count, some
from bounded.specs.objective import TOLERANT
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec

if TYPE_CHECKING:
    from bounded.specs.conduct import Conduct, Spoiling

CONTINUED = " " * 11  # before a further sentence under a label


def conduct_lines(spec: Spec, grade: Grade) -> list[str]:
    preferences = [preference.text for preference in spec.preferences] if isinstance(spec, Plant) else []
    if grade.conduct:
        lines = [*_violation_lines(spec, grade.conduct), *_preference_lines(preferences, grade.conduct)]
    else:
        lines = [f"Note:      only {dependable_goal(spec)} follows the 'prefer:' lines"] * bool(
            preferences and grade.goal
        )
    return [*lines, *_idleness_lines(spec, grade)]


def dependable_goal(spec: Spec) -> str:
    return "the goal dependable" + f", under --logic {TOLERANT}," * (spec.objective.logic != TOLERANT)


def _violation_lines(spec: Spec, conduct: Conduct) -> list[str]:
    lines = []
    groups = alike({bound.guarantee: (bound.at_start, bound.after_fault) for bound in conduct.bounds})
    for (at_start, after_fault), guarantees in groups.items():
        them = "it" if len(guarantees) == 1 else "each"
        if spec.objective.invariants:
            later = {
                None: f"but may break {them} for any time after the last one",
                0: f"and never breaks {'it' if len(guarantees) == 1 else 'any'} after the last one",
            }.get(after_fault) or f"and breaks {them} for at most {count(after_fault or 0, 'step')} after the last one"
            lines.append(f"Faults:    during a fault it keeps {some(guarantees)} wherever it can, {later}")
        if at_start != 0:
            often = "any number of steps" if at_start is None else f"at most {count(at_start, 'step')}"
            lines.append(
                f"Note:      if an assumption fails without a fault, as one with F can, it breaks {some(guarantees)} "
                f"for {often}"
            )
    if spec.objective.invariants and len(conduct.bounds) > 1:
        lines.append(f"{CONTINUED}Where these guarantees conflict, it breaks a later one to keep an earlier one")
    return lines


def _preference_lines(preferences: list[str], conduct: Conduct) -> list[str]:
    aside = {each.preference: each.needed_by for each in conduct.set_aside}
    fitting = [text for text in preferences if text not in aside]
    lines = [f"Prefers:   {'; then '.join(fitting)}"] * bool(fitting)
    for preference, needed_by in aside.items():
        need = f"{needed_by} needs" if needed_by else "the guarantees together need"
        lines.append(f"Note:      the preference {preference} is set aside where {need} that")
    return lines


def _idleness_lines(spec: Spec, grade: Grade) -> list[str]:
    constant, unread = grade.idleness.constant, grade.idleness.unread
    signs = [f"always sets {some(constant)}"] * bool(constant) + [f"never reads {some(unread)}"] * bool(unread)
    if not signs:
        return []
    return [
        f"Note:      this machine {', and '.join(signs)}; nothing asks for more.",
        f"{CONTINUED}Say what else you want on a 'prefer:' line"
        + f", which {dependable_goal(spec)} follows" * (not grade.conduct),
    ]


def spoiling_lines(spec: Spec, spoiling: Spoiling) -> list[str]:
    blocked = f"the assumption {spoiling.assumption}" if spoiling.assumption else "the assumptions together"
    lines = [f"A controller can meet the specification only by keeping {blocked} from holding."]
    if spoiling.stem or spoiling.cycle:
        lines += presenter_of(spec).play_lines("It would do so on the play:", spoiling.stem, spoiling.cycle)
    return [
        *lines,
        "",
        "Where the assumptions do hold, the guarantees cannot be kept. Weaken a guarantee, or assume more; or let the",
        'assumption promise only what the environment can keep whatever the controller does ("..., unless the',
        'controller is in the way"). For a machine that may block an assumption, use --goal resilient.',
    ]
