"""`bounded simulate`."""

import itertools
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click
from attrs import asdict

from bounded.base.errors import InputError
from bounded.cli import common
from bounded.logic.names import printable

if TYPE_CHECKING:
    from bounded.explain.plays import Option
    from bounded.tasks.simulation import Simulation, Step

_STEPS = 20


@click.command("simulate")
@click.argument("paths", nargs=-1, type=common.FILE, metavar="SPEC STRATEGY")
@click.option(
    "--moves",
    metavar="V1,V2,...",
    help="The path, or the opponent's choices with !V for an override. Signals: '{r}; {r}!{g}'.",
)
@click.option(
    "--opponent",
    type=common.OneOf(["best", "kind", "random"]),
    help="Let the opponent play by itself, after any --moves.",
)
@click.option(
    "--steps",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"Stop after this many.  [default with --opponent: {_STEPS}]",
)
@click.option("--seed", type=int, default=0, help="For the random opponent.")
@common.spec_options
@common.json_option
def command(paths: tuple[str, ...], **given: Any) -> None:
    """Play against a machine: by hand, from a list of moves, or with an automatic opponent.

    \b
    Example:
      bounded synth examples/detour.game --goal strong -o detour.json
      bounded simulate examples/detour.game detour.json --opponent kind --steps 5
    """
    from bounded.tasks.analysis import split_steps
    from bounded.tasks.checking import read_machine
    from bounded.tasks.simulation import Simulation

    spec, (path,) = common.load_spec(paths, given, 1, 1, "a strategy")
    simulation = Simulation(read_machine(spec, path), given["seed"])
    moves = split_steps(spec, given["moves"] or "", "<--moves>")
    scripted = simulation.script(moves)
    limit, opponent = given["steps"], given["opponent"]
    if given["moves"] is None and not opponent and not given["as_json"]:
        common.say([_HEADING, _line(simulation.start())])
        for option in itertools.islice(_by_hand(simulation), limit):
            common.say([_line(simulation.take(option))])
        return
    steps = [simulation.start(), *map(simulation.take, itertools.islice(scripted, limit))]
    if opponent or given["moves"] is None or limit is not None:
        for _ in range(_STEPS if limit is None else limit + 1 - len(steps)):
            steps.append(simulation.take(simulation.opposing(opponent or "best")))
    if given["as_json"]:
        common.say_json({"steps": list(map(asdict, steps))})
    else:
        common.say([_HEADING, *map(_line, steps)])


_HEADING = f"{'step':>4}  {'state':>5}  {'value':<6}  move"


def _line(step: "Step") -> str:
    move = f"{step.by} -> " * bool(step.by) + f"{step.action}: " * bool(step.action) + step.vertex
    return (
        f"{step.step:>4}  {step.state:>5}  {step.value:<6}  {move}"
        + "   <- bad move" * step.bad_move
        + "   <- overridden" * step.overridden
    )


def _by_hand(simulation: "Simulation") -> Iterator["Option"]:
    """Reads moves from standard input. On a terminal the machine's moves wait too, so that they can be overridden."""
    if not sys.stdin.isatty():
        yield from simulation.choices(filter(None, map(str.strip, sys.stdin)))
        return
    common.say(["Type a move, Enter for the one in brackets, or Ctrl-D to stop."], err=True)
    while True:
        usual = simulation.opposing("best")
        click.echo(printable(f"      {simulation.question()} [{usual.name}]: "), nl=False, err=True)
        if not (line := sys.stdin.readline()):
            common.say([""], err=True)
            return
        try:
            yield simulation.named(line.strip()) if line.strip() else usual
        except InputError as error:
            common.say([f"      {error.cause}"], err=True)
