"""The parts of the HTML report that describe the machine: what its states are for, and its table."""

from collections.abc import Iterator, Mapping, Sequence

from bounded.explain.purposes import AWAITS, KEEPS, MEETS, REMEMBERS, Claim, purposes_of, steps_in
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.reports.kinds import presenter_of
from bounded.reports.page import html_table, omission
from bounded.reports.page_head import as_code
from bounded.rules.finding import rulebook_of
from bounded.runtime import effort
from bounded.specs.conditions import show_condition
from bounded.specs.plant import Plant

_MOST_ROWS, _FEWEST_ROWS = 50_000, 300
_FOR_ALL_ROWS, _FOR_PURPOSES = 10_000_000, 5_000_000  # effort
_ROWS_WITHOUT_FILTER = 20
_MOST_STATES, _MOST_LISTED = 200, 4
_LONGEST_CONDITION = 120  # characters

_SENTENCES = {
    AWAITS: "It waits for {}, and is left only when that holds",
    MEETS: "Only in this state does it reach {}",
    KEEPS: "Here it always sets {}",
    REMEMBERS: "It remembers that the step before had {}",
}


def purposes(machine: Machine) -> list[str]:
    if not 1 < machine.states <= _MOST_STATES:
        return []
    cards = effort.within(_FOR_PURPOSES, lambda: list(_cards(machine)))
    if not cards:
        return [omission("What each state is for was too hard to work out.")]
    note = '<p class="note">This holds as long as the run keeps to the model, and nothing is overridden.</p>'
    return [f'<div class="cards" id="purposes" tabindex="0">{"".join(cards)}</div>', note]


def _cards(machine: Machine) -> Iterator[str]:
    states = range(machine.states)
    changes = list(_changes(machine))
    claims = purposes_of(machine) if isinstance(machine, DiagramMachine) else [[] for _ in states]
    for state in states:
        entries = {source: changes[source][state] for source in states if state in changes[source]}
        lines = [
            *_claimed(claims[state], state),
            *_listed("Entered from", entries),
            *(_listed("Left for", changes[state]) or ["It is never left."]),
        ]
        heading = f"<h3>State {state}{', the start' * (not state)}</h3>"
        yield f'<div class="purpose" id="purpose{state}">{heading}{"".join(f"<p>{line}</p>" for line in lines)}</div>'


def _listed(lead: str, changes: Mapping[int, str]) -> list[str]:
    lines = [f"{lead} state {state} {how}." for state, how in changes.items()]
    return lines[:_MOST_LISTED] + [f"{lead} {len(lines) - _MOST_LISTED} more."] * (len(lines) > _MOST_LISTED)


def _changes(machine: Machine) -> Iterator[dict[int, str]]:
    """By state, how it goes to each other one, as markup."""
    if isinstance(machine, DiagramMachine) and isinstance(machine.spec, Plant):
        yield from _changes_by_rules(machine, machine.spec)
        return
    presenter, lead = presenter_of(machine.spec), "when" if isinstance(machine, DiagramMachine) else "at"
    for state in range(machine.states):
        yield {to: _when(label[0], lead) for to, label in presenter.machine_edges(machine, state) if to != state}


def _changes_by_rules(machine: DiagramMachine, plant: Plant) -> Iterator[dict[int, str]]:
    book = rulebook_of(machine)
    moving = {row.number for row in book.rows if row.variable is None}
    for state in range(machine.states):
        steps, changes = steps_in(machine, state), {}
        firing = [(number, letters) for number, letters in book.firing(state) if number in moving]
        for guard, to in machine.update[state]:
            if to != state and (taken := guard & steps).satisfiable():
                numbers = [str(number) for number, letters in firing if (letters & taken).satisfiable()]
                condition = show_condition(plant.model.variables, guard, steps, _LONGEST_CONDITION)
                parts = [f"by rule {' or '.join(filter(None, [', '.join(numbers[:-1]), *numbers[-1:]]))}"] * bool(
                    numbers
                )
                parts += [_when(condition, "when")] * (not (numbers and condition.startswith("<")))
                changes[to] = ", ".join(parts)
        yield changes


def _when(condition: str, lead: str) -> str:
    return "after one step" if (condition, lead) == ("true", "when") else f"{lead} {as_code(condition)}"


def _claimed(claims: Sequence[Claim], state: int) -> Iterator[str]:
    for kind, sentence in _SENTENCES.items():
        if texts := [as_code(claim.text) for claim in claims if claim.kind == kind]:
            exception = ", unless the run has just begun" * (kind == REMEMBERS and not state)
            yield sentence.format(" and ".join(texts[:_MOST_LISTED])) + f"{exception}."


def table(machine: Machine) -> list[str]:
    presenter = presenter_of(machine.spec)
    found = effort.within(_FOR_ALL_ROWS, lambda: presenter.machine_rows(machine, _MOST_ROWS, in_full=True))
    rows, total = found or presenter.machine_rows(machine, _FEWEST_ROWS)
    if not total:
        return ["<p>It has no choice to make.</p>"]
    parts = ["<p>It starts in state 0.</p>"] * (machine.states > 1)
    if isinstance(machine.spec, Plant):
        parts.append("<p>For each variable, and for the state, the first rule that applies is the one that fires.</p>")
    if total > _ROWS_WITHOUT_FILTER:
        parts.append(
            '<p><input type="search" id="filter" placeholder="Filter the rows" aria-label="Filter the rows"></p>'
        )
    parts.append(html_table(rows, attributes='class="scroll" id="rules"'))
    if total >= len(rows):
        parts.append(
            omission(
                f"The table is too large to include whole: these are its first {len(rows) - 1:,} rows. "
                "-o FILE.json writes the whole machine."
            )
        )
    return parts
