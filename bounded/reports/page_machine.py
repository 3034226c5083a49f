"""The parts of the HTML report that describe the machine: what its states are for, and its table."""

from collections.abc import Iterator, Sequence

from bounded.explain.purposes import AWAITS, KEEPS, MEETS, REMEMBERS, Claim, purposes_of
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.reports.kinds import presenter_of
from bounded.reports.page import html_table, omission
from bounded.reports.page_head import as_code
from bounded.runtime import effort
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant

_MOST_ROWS, _FEWEST_ROWS = 50_000, 300
_FOR_ALL_ROWS, _FOR_PURPOSES = 10_000_000, 5_000_000  # effort
_ROWS_WITHOUT_FILTER = 20
_MOST_STATES, _MOST_LISTED = 60, 4

_SENTENCES = {
    AWAITS: "It waits for {}, and is left only when that holds.",
    MEETS: "In no other state does it get {}.",
    KEEPS: "It always has {}.",
    REMEMBERS: "It remembers that the step before had {}.",
}


def purposes(machine: Machine) -> list[str]:
    if not (isinstance(machine, DiagramMachine) and machine.player == SYSTEM and 1 < machine.states <= _MOST_STATES):
        return []
    cards = effort.within(_FOR_PURPOSES, lambda: list(_cards(machine)))
    if not cards:
        return [omission("What each state is for was too hard to work out.")]
    note = "This holds as long as the plant keeps to its model and no output is overridden."
    return [f'<div class="cards" id="purposes">{"".join(cards)}</div><p class="note">{note}</p>']


def _cards(machine: DiagramMachine) -> Iterator[str]:
    states = range(machine.states)
    changes = [_changes(machine, state) for state in states]
    for state, claims in enumerate(purposes_of(machine)):
        entries = {source: changes[source][state] for source in states if state in changes[source]}
        lines = [
            *_claimed(claims, state),
            *(f"Entered from state {source} {_when(text)}." for source, text in [*entries.items()][:_MOST_LISTED]),
            *[f"Entered from {len(entries) - _MOST_LISTED} more."] * (len(entries) > _MOST_LISTED),
            *(f"Left for state {to} {_when(text)}." for to, text in [*changes[state].items()][:_MOST_LISTED]),
            *[f"Left for {len(changes[state]) - _MOST_LISTED} more."] * (len(changes[state]) > _MOST_LISTED),
            *["It is never left."] * (not changes[state]),
        ]
        heading = f"<h3>State {state}{', the start' * (not state)}</h3>"
        yield f'<div class="purpose" id="purpose{state}">{heading}{"".join(f"<p>{line}</p>" for line in lines)}</div>'


def _changes(machine: DiagramMachine, state: int) -> dict[int, str]:
    """When it goes to each other state, in the words of its picture. Over signals, a label goes on with the outputs."""
    lines = None if isinstance(machine.spec, Plant) else 1
    edges = presenter_of(machine.spec).machine_edges(machine, state)
    return {target: " ".join(label[:lines]) for target, label in edges if target != state}


def _claimed(claims: Sequence[Claim], state: int) -> Iterator[str]:
    for kind, sentence in _SENTENCES.items():
        if texts := [as_code(claim.text) for claim in claims if claim.kind == kind]:
            text = sentence.format(" and ".join(texts[:_MOST_LISTED]))
            yield text.replace("It remembers", "After the first step, it remembers", kind == REMEMBERS and not state)


def _when(condition: str) -> str:
    return "at once" if condition in ("always", "true") else f"when {as_code(condition)}"


def table(machine: Machine) -> list[str]:
    presenter = presenter_of(machine.spec)
    found = effort.within(_FOR_ALL_ROWS, lambda: presenter.machine_rows(machine, _MOST_ROWS, in_full=True))
    rows, total = found or presenter.machine_rows(machine, _FEWEST_ROWS)
    if not total:
        return ["<p>It has no choice to make.</p>"]
    parts = ["<p>It starts in state 0.</p>"] * (machine.states > 1)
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
