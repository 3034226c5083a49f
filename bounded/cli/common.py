"""What the commands share: options, reading the specification, and printing."""

import contextlib
import functools
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from bounded.base.errors import InputError, Place, choose
from bounded.logic.names import printable

if TYPE_CHECKING:
    from bounded.formats.loading import Reading
    from bounded.specs.spec import Spec

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(allow_dash=True, readable=False)


class OneOf(click.Choice):
    """A choice in any case, with a suggestion when it is mistyped."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if ctx and ctx.resilient_parsing:
            return str(value)
        return choose(f"value of {param.opts[-1]}" if param else "value", value, self.choices)


def options(*decorators: Decorator) -> Decorator:
    return lambda function: functools.reduce(lambda inner, decorate: decorate(inner), reversed(decorators), function)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
player_option = click.option(
    "--player", type=OneOf(["system", "environment"]), help="Whose strategy.  [default: system]"
)
prefixes_option = click.option(
    "--prefixes",
    type=OneOf(["all", "own"]),
    help="Adapt after every prefix, even if moves were overridden, or only after the machine's own.  "
    "[default: all for games, own for signals]",
)
translator_option = click.option(
    "--translator", type=OneOf(["builtin", "spot"]), default="builtin", help="From LTL to automata."
)
question_options = options(
    click.option(
        "--goal",
        type=OneOf(["classical", "adaptive", "strong", "strong-at-start"]),
        help="[default: adaptive; for plain LTL, classical at the best value]",
    ),
    click.option("--at-least", metavar="VALUE", help="Every initial vertex must have this value, such as 0111."),
    prefixes_option,
    player_option,
)
search_options = options(
    click.option("--solver", default="cadical195", metavar="NAME", show_default=True, help="A solver of PySAT, or z3."),
    click.option("--max-states", type=int, metavar="N", help="Search no further than this size."),
    click.option("--timeout", type=float, metavar="SECONDS", help="Then stop with the best result so far."),
    translator_option,
    click.option("--jobs", "-j", type=int, metavar="N", help="Processes; 1 is deterministic.  [default: all cores]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    click.option("--allow-broken", is_flag=True, help="Give a machine even if it cannot keep the hard constraints."),
)
reading_options = options(
    click.option(
        "--format", "format_", type=OneOf(["game", "rltl", "tlsf", "ehoa", "pg", "gm"]), help="[default: by extension]"
    ),
    click.option("--logic", type=OneOf(["rltl", "ltl"]), help="Read the formula robustly, or as plain LTL."),
    click.option(
        "--semantics", type=OneOf(["mealy", "moore"]), help="Whether outputs may depend on the same step's inputs."
    ),
    click.option("--param", "params", multiple=True, metavar="NAME=VALUE", help="Set a parameter of a TLSF file."),
    click.option("--initial", metavar="V1,V2", help="Override a game's initial vertices."),
    click.option("--initial-all", is_flag=True, help="Make every vertex initial."),
)
formula_options = options(
    click.option("-f", "--formula", multiple=True, metavar="FORMULA", help="In place of SPEC: plain LTL over signals."),
    click.option("--ins", metavar="A,B", help="With -f: the inputs.  [default: the remaining signals]"),
    click.option("--outs", metavar="C,D", help="With -f: the outputs.  [default: the remaining signals]"),
)
spec_options = options(formula_options, reading_options)


def reading_of(given: dict[str, Any]) -> "Reading":
    from bounded.formats.lines import name_list
    from bounded.formats.loading import Reading

    params = {}
    for setting in given["params"]:
        if not (match := re.fullmatch(r"\s*([^=\s]+)\s*=\s*(-?[0-9]{1,18})\s*", setting)):
            raise InputError(f"--param takes NAME=VALUE with a whole number, not '{setting}'")
        params[match[1]] = int(match[2])
    initial = None if given["initial"] is None else list(name_list(given["initial"], Place("<--initial>"), "a vertex"))
    return Reading(given["format_"], given["logic"], given["semantics"], params, initial, given["initial_all"])


def load_spec(
    paths: Sequence[str], given: dict[str, Any], least: int = 0, most: int = 0, what: str = ""
) -> tuple["Spec", list[str]]:
    """The specification, from the first path or from -f, and the paths after it."""
    from bounded.formats.loading import load_file, load_formula

    formulas, rest = given["formula"], list(paths[not given["formula"] :])
    if not formulas and not paths:
        raise InputError("give a specification: a file, or -f FORMULA")
    if len(formulas) > 1:
        raise InputError("give -f once; join several formulas with &")
    if len(rest) < least:
        raise InputError(f"give {what} after the specification")
    if len(rest) > most:
        raise InputError(
            f"unexpected argument '{rest[most]}'" + "; with -f there is no file of the specification" * bool(formulas)
        )
    if formulas:
        return load_formula(formulas[0], given["ins"], given["outs"], reading_of(given)), rest
    if given["ins"] is not None or given["outs"] is not None:
        raise InputError("--ins and --outs go with -f; a file lists its own signals")
    return load_file(paths[0], reading_of(given)), rest


def say(lines: Iterable[str], err: bool = False) -> None:
    click.echo("".join(printable(line) + "\n" for line in lines), nl=False, err=err)


def say_json(data: Any) -> None:
    click.echo(json.dumps(data))


def warn_about(spec: "Spec") -> None:
    from bounded.tasks.cautions import cautions

    found = cautions(spec)
    say([*found[:20], *[f"... and {len(found) - 20} more warnings"] * (len(found) > 20)], err=True)


@contextlib.contextmanager
def live_status() -> Iterator[Callable[[str], None]]:
    """A line of progress on standard error, only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("starting")

        def show(text: str) -> None:
            """An empty text clears the line, so that something else can be printed."""
            progress.update(task, description=printable(text), visible=bool(text), refresh=not text)

        yield show
