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
from bounded.play.modelled_plays import ModelledPlays
from bounded.reports.changes import Columns, change_table
from bounded.reports.plant import PlantPresenter
from bounded.reports.presenter import MoveColumn, Paths
from bounded.reports.rules import ALWAYS, OTHERWISE, Rules
from bounded.reports.text import some, table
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
_LONGEST_LABEL, _LONGEST_IN_FULL = 120, 20_000
_LABEL_WIDTH = 40


class ModelledPresenter(PlantPresenter):
    plant: Plant

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self._variables, self._reader = plant.model.variables, ValuationReader(plant.model.variables)
        self._short_rules = functools.cache(functools.partial(Rules, plant, limit=_LONGEST_LABEL))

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
        """A state whose rules are not worked out counts as one row."""
        rules = Rules(self.plant, machine, _LONGEST_IN_FULL) if in_full else Rules(self.plant, machine)
        rows, state = [["state", "does", "when"]], 0
        while state < machine.states and len(rows) <= most:
            rows += [[str(state), *rule] for rule in rules.settings(state)]
            rows += [[str(state), f"go to state {to}", when] for to, when in rules.changes_of_state(state).items()]
            state += 1
        return rows[: most + 1], len(rows) - 1 + machine.states - state

    def state_label(self, machine: DiagramMachine, state: int) -> list[str]:
        texts = (
            does if when == ALWAYS else f"{does} {'when ' * (when != OTHERWISE)}{when}"
            for does, when in self._short_rules(machine).settings(state)
        )
        return [line for text in texts for line in textwrap.wrap(text, 2 * _LABEL_WIDTH)]

    def machine_edges(self, machine: DiagramMachine, state: int) -> list[tuple[int, list[str]]]:
        changes = self._short_rules(machine).changes_of_state(state)
        return [(target, textwrap.wrap(when, _LABEL_WIDTH)) for target, when in changes.items()]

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


def _declaration(item: Declaration) -> str:
    if item.origin == PAST_TERM:
        return item.name
    name = spell(item.name) + ("" if item.length is None else f"[{item.length}]")
    return name if item.type.kind == BOOLEAN else f"{name}: {item.type}"
