"""Phrases and layouts that all reports share."""

from collections.abc import Mapping, Sequence

from bounded.explain.breaches import Breach
from bounded.explain.grades import Grade
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.reports.conduct import conduct_lines
from bounded.reports.kinds import presenter_of
from bounded.reports.text import alike, chain, count, table
from bounded.reports.tolerance import recovery
from bounded.specs.margins import shown_margin
from bounded.specs.objective import BROKEN, FAILS, NOMINAL, SYSTEM, opponent_of
from bounded.specs.spec import Spec

STOPS = {
    "timeout": "time ran out",
    "memory": "memory ran out",
    "interrupt": "the run was interrupted",
    "size": "the plant is too large for the explicit path, which the exact search and the strong goals need",
    "crash": "a solver process crashed or was lost",
}
_MOST_ROWS = 60
_ROBUST = {
    "1111": "the specification holds in full",
    "0111": "what should always hold may fail, but only finitely often",
    "0011": "what should always hold may fail again and again, but also holds again and again",
    "0001": "what should always hold does so at least once, and may then fail for good",
    "0000": "the specification may fail completely",
    BROKEN: "a hard constraint may fail",
}
_TOLERANT = {
    "intermittent": "works while the assumptions hold, recovers from any finite number of faults, "
    "and meets each guarantee again and again if each assumption holds again and again",
    "transient": "works while the assumptions hold, and recovers from any finite number of faults",
    "nominal": "works while the assumptions hold",
    "fails": "may fail even while the assumptions hold",
    BROKEN: _ROBUST[BROKEN],
}
_PLAIN = {"1111": "the specification holds", "0000": "the specification may fail", BROKEN: _ROBUST[BROKEN]}


def meaning(spec: Spec, value: str) -> str:
    return {"rltl": _ROBUST, "ltl": _PLAIN, "tolerant": _TOLERANT}[spec.objective.logic][value]


def size_of(machine: Machine) -> str:
    states, bits = count(machine.states, "state"), machine.spec.memory_bits
    return f"{states} and {count(bits, 'bit')} of memory" if bits and machine.player == SYSTEM else states


def logic_name(spec: Spec) -> str:
    return {"rltl": "robust LTL", "ltl": "plain LTL", "tolerant": "LTL with tolerance"}[spec.objective.logic]


def spec_lines(spec: Spec) -> list[str]:
    """The specification as it was understood."""
    objective = spec.objective
    lines = [
        "Objective: a parity condition"
        if objective.automaton
        else f"Formula:   {spec.show_formula(objective.formula, 600)}   ({logic_name(spec)})"
    ]
    lines += [f"Hard:      {spec.show_formula(objective.hard, 600)}"] if objective.hard else []
    return [*lines, *presenter_of(spec).interface_lines()]


def enforces_lines(
    spec: Spec, player: str, enforces: Mapping[str, str] | None, grade: Grade | None = None
) -> list[str]:
    """What one machine gets. One that spoils an assumption is not said to work or to recover."""
    margins = dict(zip(spec.initial_names, grade.margins)) if grade and grade.margins else {}
    outcomes = {vertex: (name, margins.get(vertex)) for vertex, name in (enforces or {}).items()}
    lines = []
    for (name, margin), vertices in alike(outcomes).items():
        if player != SYSTEM:
            sense = "it keeps the system from any better value"
        elif (
            grade
            and grade.spoils
            and ((name == FAILS and grade.nominal) or spec.objective.keeps_its_word(spec.objective.rank_of(name)))
        ):
            sense = "perhaps only by keeping an assumption from holding; see the warning"
        elif name == NOMINAL and margin is not None:
            sense = f"{meaning(spec, name)}, {recovery(shown_margin(margin))}"
        elif grade and grade.nominal is False and spec.objective.keeps_its_word(spec.objective.rank_of(name)):
            sense = "the best robust value, but not the plain reading; see the warning"
        else:
            sense = meaning(spec, name)
        lines.append(f"Enforces:  {name}{presenter_of(spec).origin(vertices)}, with this machine: {sense}")
    if grade and grade.spoils is None and player == SYSTEM:
        lines.append("Note:      whether this machine keeps an assumption from holding was too hard to say")
    return lines + (conduct_lines(spec, grade) if grade else [])


def outlook_lines(
    spec: Spec,
    player: str,
    value: Mapping[str, str] | None,
    summary: Mapping[str, list[str]] | None = None,
    beside_machine: bool = False,
) -> list[str]:
    """The game's best values and summaries. Beside a machine they must not read as promises of that machine."""
    outlooks = {vertex: (name, tuple(summary[vertex]) if summary else ()) for vertex, name in (value or {}).items()}
    lines = []
    for (name, values), vertices in alike(outlooks).items():
        if beside_machine:
            sense = f"the best that any machine of the {player} can enforce"
        else:
            sense = meaning(spec, name) if player == SYSTEM else "the environment can hold the system down to this"
        lines.append(f"Value:     {name}{presenter_of(spec).origin(vertices)}: {sense}")
        if len(values) > 1:
            gains = ", and then to ".join(values[1:])
            lines.append(f"Summary:   {chain(values)}: a bad move of the {opponent_of(player)} can take it to {gains}")
        elif values:
            lines.append(f"Summary:   {chain(values)}: no bad move of the {opponent_of(player)} can be invited")
    return lines


def override_lines(spec: Spec, player: str) -> list[str]:
    if spec.objective.hard and player == SYSTEM:
        return ["Note:      'hard:' binds the machine's own moves; a move that is overridden can break it"]
    return []


def coverage_lines(machine: Machine) -> list[str]:
    if isinstance(machine, DiagramMachine) and machine.coverage and not machine.coverage.is_exact:
        return ["Note:      the plant could not be explored in full, so a way back to the model may be missing"]
    return []


def breach_lines(spec: Spec, breaches: Sequence[Breach]) -> list[str]:
    lines = []
    for breach in breaches:
        when = "" if breach.assumptions_hold else " when an assumption fails"
        kind = "hard constraint" if breach.hard else "guarantee"
        lines.append(f"WARNING: this machine can break the {kind} {breach.guarantee}{when}")
        lines += presenter_of(spec).play_lines("  with the play:", breach.stem, breach.cycle)
    if not all(breach.hard for breach in breaches):
        # With assumptions, the first lines have said whether they are enough.
        advice = "Put" if spec.objective.assumptions else "Check the assumptions, and put"
        lines.append(f"Guarantees can be traded. {advice} what must never fail on a 'hard:' line.")
    return lines


def machine_lines(machine: Machine) -> list[str]:
    rows, total = presenter_of(machine.spec).machine_rows(machine, _MOST_ROWS)
    if not total:
        return ["  (it has no choice to make)"]
    if total < len(rows):
        return table(rows)
    return [*table(rows), f"  ... {total - _MOST_ROWS:,} more rows; -o FILE.json writes them all"]
