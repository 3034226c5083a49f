"""Shows the plays and machines of a plant with a model in its own variables, never as bits."""

import functools
import itertools
import textwrap
from collections import Counter
from collections.abc import Sequence

from bounded.bdd.operations import Bdd
from bounded.explain.ceiling import BadMove
from bounded.formats.steps.valuations import ValuationReader, split_steps
from bounded.games.listed import ListedPlant, Position
from bounded.machines.diagram import DiagramMachine
from bounded.off_model.total import total
from bounded.play.modelled_plays import ModelledPlays
from bounded.reports.changes import Columns, change_table
from bounded.reports.plant import PlantPresenter
from bounded.reports.presenter import MoveColumn, Paths
from bounded.reports.text import some, table
from bounded.rules.book import ALWAYS, OTHERWISE, Row
from bounded.rules.finding import rulebook_of
from bounded.specs.conditions import show_condition
from bounded.specs.plant import Plant
from bounded.specs.runs import MOST_STEPS_SHOWN, Valuation
from bounded.specs.variables import (
    BOOLEAN,
    INPUT,
    MEMORY,
    OUTPUT,
    PAST_TERM,
    ROLES,
    STATE,
    Declaration,
    spell,
    spell_value,
)

_HEADINGS = {STATE: "State:", INPUT: "Inputs:", OUTPUT: "Outputs:", MEMORY: "Memory:"}
_LONGEST_LABEL = 120
_LABEL_WIDTH, _MOST_IN_A_STATE = 40, 24  # characters; rules


class ModelledPresenter(PlantPresenter):
    plant: Plant

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self._variables, self._reader = plant.model.variables, ValuationReader(plant.model.variables)
        self._controller = functools.cache(lambda machine: total(machine.finished()))
        self._rulebook = functools.cache(lambda machine: rulebook_of(self._controller(machine)))

    def interface_lines(self) -> list[str]:
        declared = self._variables.declarations
        groups = {role: [item for item in declared if item.role == role and not item.is_kept] for role in ROLES}
        groups[MEMORY] = [item for item in declared if item.origin in (MEMORY, PAST_TERM)]
        return [
            f"{_HEADINGS[kind]:<10} {some(list(map(_declaration, items)), 12)}"
            for kind, items in groups.items()
            if items
        ]

    def _values(self, step: str) -> Valuation:
        """A remark may follow the braces."""
        return self._reader.read(step[: step.rindex("}")], "<step>")

    def _table(self, steps: Sequence[str], loop: int | None = None) -> list[str]:
        return [f"    {line}" for line in change_table(list(map(self._values, steps)), 116, MOST_STEPS_SHOWN, loop)]

    def play_lines(self, lead: str, stem: Sequence[str], cycle: Sequence[str] = (), empty: str = "") -> list[str]:
        if not stem and not cycle:
            return super().play_lines(lead, stem, cycle, empty)
        return [lead.rstrip(), *self._table([*stem, *cycle], len(stem) if cycle else None)]

    def paths(self, *parts: Sequence[str]) -> Paths:
        ends = list(itertools.accumulate(map(len, parts)))
        names = [
            f"step {end - 1}" if len(part) == 1 else f"steps {end - len(part)} to {end - 1}"
            for part, end in zip(parts, ends)
        ]
        return Paths(names, self._table([step for part in parts for step in part]))

    def bad_move_lines(self, moves: Sequence[BadMove]) -> list[str]:
        """The ways to them would fill pages, so only the first is shown."""
        ways = [split_steps(move.source, "<steps>") if move.source.startswith("{") else [] for move in moves]
        alike = Counter(
            (f"{move.before} becomes {move.after}", f"at step {len(way)}", move.target[: move.target.rindex("}") + 1])
            for move, way in zip(moves, ways)
        )
        rows = [[*row, f"after {number} kinds of play" * (number > 1)] for row, number in alike.items()]
        return ["  The first is the last step of this play:", *self._table([*ways[0], moves[0].target]), *table(rows)]

    def move_column(self, room: int) -> MoveColumn:
        shown = self._variables.external(*ROLES)
        extremes = {each.name: each.type.labels or map(each.type.value, (0, each.type.size - 1)) for each in shown}
        columns = Columns({name: max(len(spell_value(end)) for end in ends) for name, ends in extremes.items()}, room)
        return MoveColumn(
            columns.heading, lambda before, now: columns.row(self._values(before) if before else {}, self._values(now))
        )

    def machine_rows(self, machine: DiagramMachine, most: int, in_full: bool = False) -> tuple[list[list[str]], int]:
        """All of them, since a part of a list of rules would mislead."""
        rows = self._rulebook(machine).rows
        return rule_rows(rows), len(rows)

    def state_label(self, machine: DiagramMachine, state: int) -> list[str]:
        book = self._rulebook(machine)
        firing = dict(book.firing(state))
        rows = [row for row in book.rows_of(book.words.written) if row.number is None or row.number in firing]
        is_fixed = {number: letters.valid() for number, letters in firing.items()}
        texts = (
            f"{number or '-'}: {does}"
            + f" {'when ' * (when != OTHERWISE)}{when}" * (when != ALWAYS and not is_fixed.get(number or 0))
            for number, _, does, when, _ in rows
        )
        shown = [*itertools.islice(texts, _MOST_IN_A_STATE), *["and more rules"] * (len(rows) > _MOST_IN_A_STATE)]
        return [line for text in shown for line in textwrap.wrap(text, 2 * _LABEL_WIDTH)]

    def machine_edges(self, machine: DiagramMachine, state: int) -> list[tuple[int, list[str]]]:
        book, controller = self._rulebook(machine), self._controller(machine)
        firing, rows = dict(book.firing(state)), book.rows_of([book.words.next_state])
        taken = self.plant.model.dynamics.in_range
        taken &= self.plant.manager.true if controller.reads_applied else controller.emit[state]
        edges = []
        for guard, target in controller.update[state]:
            if target != state and (letters := guard & taken).satisfiable():
                own = [row for row in rows if row.number in firing and (firing[row.number] & letters).satisfiable()]
                numbers = ", ".join(str(row.number) for row in own)
                when = ALWAYS if letters == taken else show_condition(self._variables, guard, taken, _LONGEST_LABEL)
                text = f"rules {numbers}" if own and when.startswith("<") else f"{numbers}: " * bool(own) + when
                edges.append((target, textwrap.wrap(text, _LABEL_WIDTH)))
        return edges

    def plays(self, solved: ListedPlant | None, machine: DiagramMachine | None) -> ModelledPlays | None:
        return ModelledPlays(solved, machine) if machine else None

    def _round_label(self, solved: ListedPlant, position: Position) -> list[str]:
        """The state, as far as it is known before the inputs are."""
        letters = self.plant.manager.any_of(solved.rounds[position].letters.values())
        states = letters.exists(self._variables.bit_set(INPUT, OUTPUT))
        text = show_condition(self._variables, states, limit=_LONGEST_LABEL)
        return [] if text == "true" else textwrap.wrap(text, _LABEL_WIDTH)

    def _letters_label(self, letters: Bdd, among: Bdd) -> list[str]:
        return textwrap.wrap(show_condition(self._variables, letters, among, _LONGEST_LABEL), _LABEL_WIDTH)


def rule_rows(rows: Sequence[Row]) -> list[list[str]]:
    """Under their headings. There is a column for the state only if some rule asks for one."""
    cells = [["rule", "state", "does", "when"], *([str(row.number or ""), *row[1:4]] for row in rows)]
    return cells if any(row.state for row in rows) else [[row[0], *row[2:]] for row in cells]


def _declaration(item: Declaration) -> str:
    if item.origin == PAST_TERM:
        return item.name
    name = spell(item.name) + ("" if item.length is None else f"[{item.length}]")
    return name if item.type.kind == BOOLEAN else f"{name}: {item.type}"
