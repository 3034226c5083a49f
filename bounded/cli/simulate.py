"""`bounded simulate`."""

import itertools
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click
from attrs import asdict

from bounded.base.errors import InputError
from bounded.cli import options, output
from bounded.cli.sources import load_spec
from bounded.logic.names import printable

if TYPE_CHECKING:
    from bounded.api.simulation import SimulatedStep, Simulation
    from bounded.play.plays import Option

_STEPS = 20
_WIDTH = 120


@click.command("simulate")
@click.argument("paths", nargs=-1, type=options.FILE, metavar="SPEC STRATEGY")
@click.option(
    "--moves",
    metavar="V1,V2,...",
    help="The path, or the opponent's choices with !V for an override. Signals: '{r}; {r}!{g}'. "
    "Plant: '{jam, x = 2}; {} * 3'.",
)
@click.option(
    "--opponent",
    type=options.OneOf(["best", "kind", "random"]),
    help="Let the opponent play by itself, after any --moves.",
)
@click.option(
    "--steps",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"Stop after this many.  [default with --opponent: {_STEPS}]",
)
@click.option(
    "--faults", type=click.IntRange(min=0), metavar="N", help="Play at random within the assumptions, but for N faults."
)
@click.option(
    "--fault-rate", type=click.FloatRange(0, 1), metavar="P", help="The same, with this chance of a fault at each step."
)
@click.option("--seed", type=int, default=0, help="For the random opponent and the faults.")
@options.player_option
@options.standard_option
@options.spec_options
@options.json_option
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Play against a machine: by hand, from a list of moves, or with an automatic opponent.

    \b
    Example:
      bounded synth examples/detour.game --goal strong -o detour.json
      bounded simulate examples/detour.game detour.json --opponent kind --steps 5
      bounded synth examples/press.plant -o press.json
      bounded simulate examples/press.plant press.json --faults 2 --seed 7
    """
    from bounded.runtime.limits import Stopped

    limits = output.limits_given(given)
    if given["faults"] is not None and given["fault_rate"] is not None:
        raise InputError("give either --faults or --fault-rate")
    if _injects(given) and given["opponent"] not in (None, "random"):
        raise InputError(
            f"faults are injected by a random opponent, so they do not go with --opponent {given['opponent']}"
        )
    by_hand = given["moves"] is None and not (given["opponent"] or given["as_json"] or _injects(given))
    steps: list[SimulatedStep] = []
    try:
        simulation, alarms, opening = limits.run(lambda: _set_up(paths, given))
        table = _Table(simulation)
        if not by_hand:
            limits.run(lambda: _play(simulation, given, steps))
    except Stopped as stop:
        blank = {"steps": list(map(asdict, steps[:_STEPS])), "enforces": None} if given["as_json"] else None
        return output.report_stop(stop.reason, "the play was finished", blank)
    if by_hand:
        output.say([*alarms, *opening, table.heading, table.line(simulation.start())])
        for option in itertools.islice(_by_hand(simulation), given["steps"]):
            output.say([table.line(simulation.take(option))])
    elif given["as_json"]:
        output.say_json({"steps": list(map(asdict, steps)), "enforces": simulation.enforces})
    else:
        output.say([*alarms, table.heading, *map(table.line, steps), *table.legend(steps), *opening])
    return 0


def _injects(given: dict[str, Any]) -> bool:
    return given["faults"] is not None or given["fault_rate"] is not None


def _set_up(paths: tuple[str, ...], given: dict[str, Any]) -> tuple["Simulation", list[str], list[str]]:
    """With the warnings about the machine, and the lines that keep the column of values from reading as its promise."""
    from bounded.api.checking import refusing_unfit
    from bounded.api.simulation import Simulation
    from bounded.api.subjects import machine_from
    from bounded.explain.grades import grade_of
    from bounded.reports.tolerance import alarm_lines
    from bounded.reports.words import enforces_lines

    spec, (path,) = load_spec(paths, given, 1, 1, "a strategy")
    machine = machine_from(spec, path, given["player"] or "system")
    if given["player"] not in (None, machine.player):
        raise InputError(f"this is a strategy of the {machine.player}, not of the {given['player']}")
    with refusing_unfit(path):
        simulation = Simulation(machine, given["seed"], given["opponent"] in ("best", "kind"), given["goal"])
        grade = None if given["as_json"] else grade_of(machine)
    alarms, lines = alarm_lines(spec, grade), enforces_lines(spec, simulation.player, simulation.enforces, grade)
    if not simulation.plays.knows_values:
        return simulation, alarms, [*lines, "The game is too large to follow its value along the play."]
    return simulation, alarms, [*lines, "The column 'value' is the best that any machine could still enforce."]


def _play(simulation: "Simulation", given: dict[str, Any], steps: list["SimulatedStep"]) -> None:
    from bounded.formats.steps.notation import notation_of

    scripted = simulation.script(notation_of(simulation.spec).split(given["moves"] or "", "<--moves>"))
    limit, opponent = given["steps"], given["opponent"]
    steps.append(simulation.start())
    steps.extend(map(simulation.take, itertools.islice(scripted, limit)))
    further = _STEPS if limit is None else limit + 1 - len(steps)
    if _injects(given):
        steps.extend(simulation.with_faults(further, given["faults"], given["fault_rate"]))
    elif opponent or given["moves"] is None or limit is not None:
        for _ in range(further):
            steps.append(simulation.take(simulation.opposing(opponent or "best")))


class _Table:
    """Line by line, so that it can follow a play by hand."""

    def __init__(self, simulation: "Simulation") -> None:
        self._plays, self._before = simulation.plays, ""
        self._last: SimulatedStep | None = None
        self._rows = [row for row in simulation.rulebook.rows if row.number] if simulation.rulebook else []
        self._rules_width = len(" ".join({row.variable: str(row.number) for row in self._rows}.values()))
        lead = self._lead("step", "state", "rules", "value", "margin")
        self._moves = simulation.presenter.move_column(_WIDTH - len(lead))
        self.heading = (lead + self._moves.heading).rstrip()

    def _lead(self, step: object, state: object, rules: str, value: object, margin: object) -> str:
        width = max(6, *map(len, self._plays.rank_names))
        value_column = f"{value!s:<{width}}  " if self._plays.knows_values else ""
        rules_column = f"{rules:<{max(self._rules_width, 5)}}  " if self._rows else ""
        return f"{step:>4}  {state:>5}  {rules_column}{value_column}" + f"{margin!s:<9}  " * self._plays.has_margins

    def line(self, step: "SimulatedStep") -> str:
        from bounded.reports import standing

        move = step.vertex
        if step.step:
            move, self._before = self._moves.cell(self._before, step.vertex), step.vertex
        move = "".join(filter(None, [step.by and f"{step.by} -> ", step.action and f"{step.action}: ", move]))
        fault = f"fault: {' and '.join(step.breaks)}" if step.breaks else "fault"
        marks = {fault: step.fault, "bad move": step.bad_move, "overridden": step.overridden}
        marks["outside the model"] = step.outside_model
        marks |= dict.fromkeys(standing.marks(self._plays.has_margins, self._last, step), True)
        self._last = step
        move += "".join(f"   <- {mark}" for mark, applies in marks.items() if applies)
        rules, margin = " ".join(map(str, step.rules)), "-" if step.margin is None else step.margin
        return (self._lead(step.step, step.state, rules, step.value or "-", margin) + move).rstrip()

    def legend(self, steps: list["SimulatedStep"]) -> list[str]:
        from bounded.reports.modelled import rule_rows
        from bounded.reports.text import table

        fired = {number for step in steps for number in step.rules}
        rows = [row for row in self._rows if row.number in fired]
        return ["The rules that fired:", *table(rule_rows(rows))] if rows else []


def _by_hand(simulation: "Simulation") -> Iterator["Option"]:
    """Reads moves from standard input. On a terminal the machine's moves wait too, so that they can be overridden."""
    if sys.stdin is None:
        raise InputError("standard input is closed; give --moves or --opponent")
    if not sys.stdin.isatty():
        yield from simulation.choices(filter(None, map(str.strip, sys.stdin)))
        return
    output.say(["Type a move, Enter for the one in brackets, or Ctrl-D to stop."], err=True)
    while True:
        usual = simulation.opposing("best")
        click.echo(
            printable(f"      {simulation.plays.prompt(simulation.situation)} [{usual.name}]: "), nl=False, err=True
        )
        if not (line := sys.stdin.readline()):
            output.say([""], err=True)
            return
        try:
            yield simulation.named(line.strip()) if line.strip() else usual
        except InputError as error:
            output.say([f"      {error.cause}"], err=True)
