"""The part of the HTML report in which the reader plays: what its script needs to know."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from bounded.base.numbering import Numbering
from bounded.base.settings import SETTINGS
from bounded.bdd.operations import Bdd
from bounded.circuits.ports import Side, side_of
from bounded.games.monitor import Monitor
from bounded.logic.names import printable
from bounded.machines.diagram import DiagramMachine
from bounded.play.arena_plays import ArenaPlays
from bounded.play.lanes import PREFERENCE, Lane, Probe, requirements_of
from bounded.play.probes import Probes
from bounded.play.step_program import StepProgram
from bounded.reports.standing import ONE_LOST, SEVERAL_LOST, outlook
from bounded.rules.finding import rulebook_of
from bounded.specs.margins import UNBOUNDED, Margin, shown_margin
from bounded.specs.objective import SYSTEM, opponent_of
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec
from bounded.specs.variables import BOOLEAN, INTEGER, MEMORY, PLAIN, spell_value

_MOST_STARTS = 1_000
_EXACT_BITS = 52  # of a number in JavaScript


class Panel(NamedTuple):
    heading: str
    template: str | None  # of the markup and the script; None if there is only something to explain
    data: dict[str, Any]
    omissions: list[str]


class _Firing(NamedTuple):
    row: int  # of the machine's table
    number: int | None
    sets: str | None  # a variable, or else the state
    when: Bdd


def _packed(lane: Lane, text: str, statuses: list[tuple[str, int]], probes: Numbering[Probe]) -> dict[str, Any]:
    """It has the first of its statuses whose register is not empty. The probes are numbered across all lanes."""
    operations = [(op, probes(lane.probes[a]) if op == "probe" else a, b, c) for op, a, b, c in lane.operations]
    return {"text": printable(text), "operations": operations, "statuses": statuses}


def _lanes(spec: Spec, primes_of: Callable[[str], int]) -> tuple[list[dict[str, Any]], Numbering[Probe]]:
    lanes, probes = [], Numbering[Probe]()
    for kind, text, formula in requirements_of(spec):
        lane = Lane(formula, primes_of)
        if kind == PREFERENCE:
            statuses = [("missed", lane.violated)]
        else:
            failed = [] if lane.is_lasting else [("failed", lane.failed)]
            statuses = [("violated", lane.violated), *failed, ("pending", lane.pending)]
        lanes.append({"kind": kind, **_packed(lane, text, statuses, probes)})
    return lanes, probes


def _words(spec: Spec, player: str, standings: Iterable[tuple[str, Margin]]) -> dict[str, Any]:
    """For the banner."""
    if player != SYSTEM:
        value_is, standings = "The environment can hold the system down to", ()
    else:
        value_is = "Best value that any machine can still enforce"
    outlooks = {
        f"{value} {'none' if margin is None else margin}": outlook(spec, value, margin) for value, margin in standings
    }
    return {"value_is": value_is, "outlooks": outlooks, "lost": (ONE_LOST, SEVERAL_LOST)}


def game_panel(plays: ArenaPlays) -> Panel:
    """The positions nearest to the start. A step beyond them has no target."""
    solved, player = plays.solved, plays.player
    positions = Numbering((root, 0) for root in solved.starts[:_MOST_STARTS])
    starts, listed, is_cut = len(positions), list[dict[str, Any]](), False
    lanes, probes = _lanes(solved.spec, lambda _: 0)
    labels = Numbering[tuple[str, ...]]()
    for position in positions:
        options, steps, label = plays.options(position), [], solved.spec.label(solved.vertex(position[0]))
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
            target: dict[str, Any] = {"to": positions(option.target)} if is_listed else {}
            target |= {"shape": f"v{solved.vertex(option.target[0])}"} if marks["chosen"] else {}
            steps.append({"name": name, **target, **{mark: 1 for mark, applies in marks.items() if applies}})
        listed.append(
            {
                "name": printable(plays.name_at(position)),
                "shape": f"v{solved.vertex(position[0])}",
                "turn": player if options[0].own else opponent_of(player),
                "state": position[1],
                "value": plays.value_at(position),
                "margin": plays.margin_at(position),
                "facts": None if label is None else labels(label),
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
    data = {
        "starts": starts,
        "positions": listed,
        "has_margins": plays.has_margins,
        "states": plays.machine.states if plays.machine else 0,
        "lanes": lanes,
        "probes": [probe.name for probe in probes],
        "facts": [[int(probe.holds_at(label)) for probe in probes] for label in labels],
        **_words(solved.spec, player, dict.fromkeys((each["value"], each["margin"]) for each in listed)),
    }
    return Panel("Step through a play", "stepper", data, omissions)


def machine_panel(machine: DiagramMachine, monitor: Monitor | None) -> Panel:
    """The machine is finished. What does not fit is left out: first the monitor, and then all."""
    heading = "Run the machine" if machine.player == SYSTEM else "Play against the environment's machine"
    variables = _variables(machine)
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


def _firing(machine: DiagramMachine, variables: list[dict[str, Any]]) -> list[list[_Firing]]:
    """By state. A plant's machine has rules; over signals, the table has a row for each next state."""
    if not isinstance(machine.spec, Plant):
        count = itertools.count()
        return [[_Firing(next(count), None, None, guard) for guard, _ in update] for update in machine.update]
    book, names = rulebook_of(machine), {tuple(each["bits"]): each["name"] for each in variables}
    rows = {row.number: place for place, row in enumerate(book.rows)}
    sets = {line.number: names.get(tuple(target.numbers)) for target, lines in book.lines.items() for line in lines}
    return [
        [_Firing(rows[number], number, sets[number], letters) for number, letters in book.firing(state)]
        for state in range(machine.states)
    ]


def _program(machine: DiagramMachine, monitor: Monitor | None, variables: list[dict[str, Any]]) -> dict[str, Any]:
    plant, player = machine.spec, machine.player
    primes_of, invariants = Probes(plant).primes_of, []
    lanes, probes = _lanes(plant, primes_of)
    for each in plant.objective.invariants:
        lane = Lane(each.written, primes_of)
        invariants.append(_packed(lane, plant.show_formula(each.written), [("fault", lane.fault(each.depth))], probes))
    program = StepProgram(plant, monitor, list(plant.motion.next_state) if player == SYSTEM else [], probes, player)
    margins = map(shown_margin, (*range(-1, len(monitor.margin_at_least)), UNBOUNDED) if monitor else ())
    return {
        "variables": variables,
        "written": plant.variables_of(player),
        "outputs": [list(map(program.node_of, machine.output_functions(state))) for state in range(machine.states)],
        "update": [[(program.node_of(guard), target) for guard, target in row] for row in machine.update],
        "firing": [
            [rule._asdict() | {"when": program.node_of(rule.when)} for rule in rules]
            for rules in _firing(machine, variables)
        ],
        "lanes": lanes,
        "probes": list(program.probed.values()),
        "enforceable": [(printable(line), slot) for line, slot in program.enforceable.items()],
        **_words(plant, player, itertools.product(plant.objective.rank_names(), margins)),
        "reads_applied": machine.reads_applied,
        "is_system": player == SYSTEM,
        "moves_first": plant.moves_first(player),
        "guide": program.offered if player == SYSTEM else program.allowed,
        **{
            name: getattr(program, name)
            for name in ("size", "set_at_start", "deriving", "judging", "lawful", "decisions")
        },
        "invariants": invariants,
        "gauges": program.gauges and program.gauges._asdict(),
        "start": monitor and {"rank": monitor.first_value, "margin": shown_margin(monitor.first_margin)},
        "ranks": plant.objective.rank_names(player),
        "has_margins": plant.objective.has_margins(player),
    }
