"""Shows a plant's machines by their conditions, and its game as a monitor of the value."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from bounded.base.errors import InputError
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.listed import ListedPlant, Position
from bounded.logic.names import spell
from bounded.machines.diagram import DiagramMachine
from bounded.machines.signal_names import input_ports
from bounded.reports.dot import BAD, FILLS, entry, quoted
from bounded.reports.presenter import Drawing, Framing, Presenter
from bounded.reports.text import condition, count, some
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import shown_margin
from bounded.specs.objective import NOMINAL
from bounded.specs.question import Goal

if TYPE_CHECKING:
    from bounded.games.monitor import Monitor
    from bounded.play.plant_plays import PlantPlays
    from bounded.play.trackers import PlantTracker
    from bounded.reports.panels import Panel

_PRODUCTS, _PRODUCTS_IN_FULL = 12, 300  # of a condition


class PlantPresenter(Presenter):
    def __init__(self, plant: BooleanPlant) -> None:
        self.plant = plant

    def interface_lines(self) -> list[str]:
        inputs, outputs = (some(names) or "none" for names in (self.plant.inputs, self.plant.outputs))
        return [f"Signals:   inputs {inputs}; outputs {outputs}; {self.plant.semantics.title()} semantics"]

    def origin(self, vertices: Sequence[str]) -> str:
        return ""

    def machine_rows(self, machine: DiagramMachine, most: int, in_full: bool = False) -> tuple[list[list[str]], int]:
        rows = [["state", "when", "outputs", "next state"]]
        for state in range(min(machine.states, most)):
            transitions = _transitions(machine, state, _PRODUCTS_IN_FULL if in_full else _PRODUCTS)
            rows += [[str(state), when, outputs, str(target)] for when, outputs, target in transitions]
        return rows[: most + 1], sum(map(len, machine.update))

    def machine_edges(self, machine: DiagramMachine, state: int) -> list[tuple[int, list[str]]]:
        return [(target, [when, f"/ {outputs}"]) for when, outputs, target in _transitions(machine, state)]

    def draw_game(
        self, solved: Callable[[], ListedPlant], machine: DiagramMachine | None, framing: Framing
    ) -> Drawing | None:
        if framing.around:
            raise InputError("only a game has vertices to draw around")
        if machine and framing.view not in ("arena", "dilemma"):
            return None
        caption = (
            f"The best value still possible for any machine, in {count(len(solved().rounds), 'state')}. Red: it rises."
        )
        cut = [f"The {framing.most} nearest to the start are shown."] * (len(solved().rounds) > framing.most)
        return Drawing(self._monitor_part(solved(), framing.most), [caption, *cut])

    def panel(
        self, solved: ListedPlant | None, monitor: Callable[[], Monitor | None], machine: DiagramMachine | None
    ) -> Panel | None:
        from bounded.reports.panels import machine_panel

        return machine_panel(machine, monitor()) if machine else None

    def tracker(self, goal: Goal) -> PlantTracker:
        from bounded.play.trackers import PlantTracker

        return PlantTracker(self.plant, goal)

    def plays(self, solved: ListedPlant | None, machine: DiagramMachine | None) -> PlantPlays | None:
        from bounded.play.plant_plays import PlantPlays

        return PlantPlays(solved, machine) if machine else None

    def _monitor_part(self, solved: ListedPlant, most: int) -> list[str]:
        """There is no arena: show how the letters change the value."""
        names, shown = solved.spec.objective.rank_names(solved.player), list(solved.rounds)[:most]
        lines = entry("r0")
        for position in shown:
            value = solved.value(position)
            margin = shown_margin(solved.margin(position)) if solved.faults else None
            outlook = names[value] + f", margin {margin}" * (margin is not None and names[value] == NOMINAL)
            label = quoted(outlook, *self._round_label(solved, position))
            lines.append(f'r{position} [label={label}, style=filled, fillcolor="{FILLS[names[value]]}"];')
            targets: dict[Position, Bdd] = {}
            for last, guard in solved.rounds[position].letters.items():
                bdd.add_to(targets, solved.successors(last)[0], guard)
            letters = self.plant.manager.any_of(targets.values())
            for target in (target for target in targets if target in shown):
                style = f', color="{BAD}", fontcolor="{BAD}", style=dashed' if solved.value(target) > value else ""
                label = quoted(*self._letters_label(targets[target], letters))
                lines.append(f"r{position} -> r{target} [label={label}{style}];")
        return lines

    def _round_label(self, solved: ListedPlant, position: Position) -> list[str]:
        return []

    def _letters_label(self, letters: Bdd, among: Bdd) -> list[str]:
        return [condition(letters, self.plant.order, 4)]


def _transitions(machine: DiagramMachine, state: int, most: int = _PRODUCTS) -> list[tuple[str, str, int]]:
    """For each next state: when it is taken, and the outputs then."""
    names, functions = input_ports(machine), machine.output_functions(state)
    written = machine.manager.variables(machine.spec.variables_of(machine.player))
    rows = []
    for guard, target in machine.update[state]:
        inputs, outputs = guard.exists(written), []
        for name, function in zip(map(spell, machine.writes), functions):
            if inputs & function in (inputs, machine.manager.false):
                outputs.append(name if inputs & function == inputs else f"!{name}")
            else:
                outputs.append(f"{name} = {condition(function, names, most)}")
        rows.append((condition(guard, names, most), ", ".join(outputs), target))
    return rows
