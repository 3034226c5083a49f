"""The head of the HTML report. It lays out the lines that the terminal shows, so that the two cannot disagree.

Such a line may start with a label, as in `Value:`. An indented line belongs to the one before it.
"""

import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from bounded.logic.names import printable
from bounded.reports.conduct import CONTINUED
from bounded.reports.dot import FILLS
from bounded.specs.objective import LTL, SYSTEM, opponent_of
from bounded.specs.spec import Spec

_OF_THE_MACHINE, _OF_THE_GAME = ("Enforces", "Faults", "Prefers", "Note"), ("Value", "Summary", "Margin")
_WARNING = "WARNING"
# Of plays, so that none reads as a promise of the machine on the page.
_SENSES = {
    "1111": "what should always hold never fails",
    "0111": "it fails, but only finitely often",
    "0011": "it fails again and again, but also holds again and again",
    "0001": "it holds at least once, and then fails for good",
    "0000": "it never holds",
    "intermittent": "as transient; and if each assumption holds again and again, so does each guarantee",
    "transient": "as nominal; and once the faults stop, the guarantees return for good",
    "nominal": "if the assumptions hold, so do the guarantees",
    "fails": "a guarantee fails although the assumptions hold",
    "broken": "a hard constraint fails",
}
_IN_PLAIN_LTL = {"1111": "the specification is met", "0000": "it is not"}


class _Block(NamedTuple):
    label: str
    text: str
    below: list[str]


def as_markup(text: str) -> str:
    return escape(printable(text))


def as_code(text: str) -> str:
    return f"<code>{as_markup(text)}</code>"


def head(spec: Spec, player: str, lines: Sequence[str], dilemma: Sequence[str]) -> str:
    lead: list[_Block] = []
    machine: list[_Block] = []
    game: list[_Block] = []
    warnings: list[_Block] = []
    understood: list[_Block] = []
    for block in _blocks(lines):
        if block.label == _WARNING or block.text.startswith("Guarantees can be traded"):
            warnings.append(block._replace(label="", text=block.text[:1].upper() + block.text[1:]))
        elif block.label in _OF_THE_MACHINE or block.text.startswith("This machine"):
            machine.append(block)
        else:
            (game if block.label in _OF_THE_GAME else understood if block.label else lead).append(block)
    rows = [
        [_card("What this machine guarantees", machine), _card("The best that any machine can do", game)],
        [_card("Warnings", warnings, " warnings")],
        [_card("The dilemma", _blocks(dilemma), " warnings")],
        [_card("The specification", understood)],
    ]
    parts = [*map(_paragraph, lead), *(f'<div class="cards">{"".join(row)}</div>' for row in rows if any(row))]
    return "\n".join([*parts, _glossary(spec, player, has_machine=bool(machine))])


def _blocks(lines: Sequence[str]) -> list[_Block]:
    blocks: list[_Block] = []
    for line in filter(None, lines):
        if line.startswith(" ") and blocks:
            blocks[-1].below.append(line)
        elif labelled := re.match(r"([A-Z]\w+): +(.*)", line, re.DOTALL):
            blocks.append(_Block(labelled[1], labelled[2], []))
        else:
            blocks.append(_Block("", line, []))
    return blocks


def _chip(value: str) -> str:
    return f'<span class="chip" style="background: {FILLS[value]}">{value}</span>'


def _paragraph(block: _Block) -> str:
    value = re.split(r"\W", block.text)[0] if block.label in ("Enforces", "Value") else ""
    text = _chip(value) + as_markup(block.text[len(value) :]) if value in FILLS else as_markup(block.text)
    parts = [f"<p>{f'<b>{block.label}:</b> ' * bool(block.label)}{text}</p>"]
    table: list[str] = []
    for line in [*block.below, ""]:
        if line.startswith("    ") and (table or not line.startswith(CONTINUED)):  # its columns must stay in line
            table.append(as_markup(line[4:]))
            continue
        parts += ["<pre>" + "\n".join(table) + "</pre>"] * bool(table) + [f"<p>{as_markup(line.strip())}</p>"] * bool(
            line
        )
        table = []
    return "".join(parts)


def _card(heading: str, blocks: Sequence[_Block], kind: str = "") -> str:
    return f'<section class="card{kind}"><h2>{heading}</h2>{"".join(map(_paragraph, blocks))}</section>' * bool(blocks)


def _glossary(spec: Spec, player: str, has_machine: bool) -> str:
    objective, opponent = spec.objective, opponent_of(player)
    senses = _SENSES | (_IN_PLAIN_LTL if objective.logic == LTL else {})
    terms = {_chip(name): senses[name] for name in objective.rank_names()[::-1]}
    terms["bad move"] = f"a move of the {opponent} after which the {player} can enforce a better value than before"
    terms["summary"] = "the value that can be enforced now, and then those that one bad move after another can lead to"
    if objective.invariants:
        terms["fault"] = "a step at which something that is assumed to hold always does not"
    if objective.has_margins(SYSTEM):
        terms["margin"] = "how many further faults can be survived, with the guarantees returning once they stop"
    if has_machine:
        terms["override"] = "a move that is made in place of the machine's, as by an operator or a stuck actuator"
    entries = "".join(f"<dt>{term}</dt><dd>{sense}</dd>" for term, sense in terms.items())
    heading = "What the words mean, with the values from best to worst"
    return f"<details open><summary>{heading}</summary><dl>{entries}</dl></details>"
