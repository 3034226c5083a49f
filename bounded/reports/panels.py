"""The part of the HTML report in which the reader plays: what its script needs to know."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from bounded.base.numbering import Numbering
from bounded.base.settings import SETTINGS
from bounded.circuits.ports import Side, side_of
from bounded.games.monitor import Monitor
from bounded.logic.names import printable
from bounded.machines.diagram import DiagramMachine
from bounded.play.arena_plays import ArenaPlays
from bounded.play.step_program import StepProgram
from bounded.specs.margins import shown_margin
from bounded.specs.objective import SYSTEM, opponent_of
from bounded.specs.variables import BOOLEAN, INTEGER, MEMORY, PLAIN, spell_value

_MOST_STARTS = 1_000
_EXACT_BITS = 52  # of a number in JavaScript


class Panel(NamedTuple):
    heading: str
    template: str | None  # of the markup and the script; None if there is only something to explain
    data: dict[str, Any]
    omissions: list[str]


def game_panel(plays: ArenaPlays) -> Panel:
    """The positions nearest to the start. A step beyond them has no target."""
    solved, player = plays.solved, plays.player
    positions = Numbering((root, 0) for root in solved.starts[:_MOST_STARTS])
    starts, listed, is_cut = len(positions), [], False
    for position in positions:
        options, steps = plays.options(position), []
        for option in options:
            is_listed = len(positions) < SETTINGS.positions_in_a_page or option.target in positions.numbers
            is_cut |= not is_listed
            marks = {
                "bad": plays.is_bad(option),
                "fault": plays.is_fault(option),
                "overrides": option.overrides,
                "chosen": option.own and not option.overrides and plays.machine is not None,
            }
            name = printable(f"{option.action}: {option.name}" if option.action else option.name)
            target = {"to": positions(option.target)} if is_listed else {}
            steps.append({"name": name, **target, **{mark: 1 for mark, applies in marks.items() if applies}})
        listed.append(
            {
                "name": printable(plays.name_at(position)),
                "shape": f"v{solved.vertex(position[0])}",
                "turn": player if options[0].own else opponent_of(player),
                "state": position[1],
                "value": plays.value_at(position),
                "margin": plays.margin_at(position),
                "steps": steps,
            }
        )
    omissions = []
    if is_cut:
        omissions.append(
            f"The game is too large to include whole: a play can reach the {SETTINGS.positions_in_a_page:,} positions "
            "nearest to the start. "
            "To go further, use bounded simulate."
        )
    if starts < len(solved.starts):
        omissions.append(f"Only the first {starts:,} of {len(solved.starts):,} initial vertices are offered.")
    data = {"starts": starts, "positions": listed, "has_margins": plays.has_margins}
    return Panel("Step through a play", "stepper", data, omissions)


def machine_panel(machine: DiagramMachine, monitor: Monitor | None) -> Panel:
    """The machine is finished. What does not fit is left out: first the monitor, and then all."""
    heading, variables = "Run the machine", _variables(machine)
    lacking = "The game is too large to include, so the value and the margin are not shown. bounded monitor gives them."
    if all(len(variable["bits"]) <= _EXACT_BITS and abs(variable["low"]) < 1 << _EXACT_BITS for variable in variables):
        for included in (monitor, None) if monitor else (None,):
            data = _program(machine, included, variables)
            if len(data["decisions"]) <= SETTINGS.decisions_in_a_page:
                return Panel(heading, "runner", data, [] if included else [lacking])
    return Panel(
        heading, None, {}, ["The machine and its plant are too large to run in this page; use bounded simulate."]
    )


def _variables(machine: DiagramMachine) -> list[dict[str, Any]]:
    """The reader gives some, the plant derives its state, and the machine writes the rest."""

    def described(side: Side, role: str) -> Iterator[dict[str, Any]]:
        ports = (port for port in side.ports for _ in range(port.elements))
        for port, (name, kind, bits) in zip(ports, side.scalars()):
            values = map(kind.value, range(kind.size))
            yield {
                "name": printable(name),
                "role": "derived" if role == "given" and port.is_state else role,
                "bits": bits,
                "low": kind.low,
                "size": kind.size,
                "labels": None if kind.kind == INTEGER else [printable(spell_value(value)) for value in values],
                "is_boolean": kind.kind == BOOLEAN,
                "is_hidden": port.origin not in (PLAIN, MEMORY),
            }

    read, written = (side_of(machine.spec, side, True) for side in (opponent_of(machine.player), machine.player))
    return [*sorted(described(read, "given"), key=lambda each: each["role"] != "given"), *described(written, "written")]


def _program(machine: DiagramMachine, monitor: Monitor | None, variables: list[dict[str, Any]]) -> dict[str, Any]:
    plant, player = machine.spec, machine.player
    program = StepProgram(plant, monitor, list(plant.motion.next_state) if player == SYSTEM else [], player)
    assumptions = (printable(plant.show_formula(invariant.written)) for invariant in program.invariants)
    return {
        "variables": variables,
        "written": plant.variables_of(player),
        "outputs": [list(map(program.node_of, machine.output_functions(state))) for state in range(machine.states)],
        "update": [[(program.node_of(guard), target) for guard, target in row] for row in machine.update],
        "is_system": player == SYSTEM,
        "moves_first": plant.moves_first(player),
        "guide": program.offered if player == SYSTEM else program.allowed,
        **{
            name: getattr(program, name)
            for name in ("size", "set_at_start", "deriving", "judging", "lawful", "decisions")
        },
        "broken": list(zip(program.broken, assumptions)),
        "gauges": program.gauges and program.gauges._asdict(),
        "start": monitor and {"rank": monitor.first_value, "margin": shown_margin(monitor.first_margin)},
        "ranks": plant.objective.rank_names(player),
        "has_margins": plant.objective.has_margins(player),
    }
