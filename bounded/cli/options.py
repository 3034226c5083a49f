"""The options that several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from bounded.base.errors import choose

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(allow_dash=True, readable=False)


class OneOf(click.Choice):
    """A choice in any case, with a suggestion when it is mistyped."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if ctx and ctx.resilient_parsing:
            return str(value)
        return choose(f"value of {param.opts[-1]}" if param else "value", value, self.choices)


def together(*decorators: Decorator) -> Decorator:
    return lambda function: functools.reduce(lambda inner, decorate: decorate(inner), reversed(decorators), function)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
player_option = click.option(
    "--player", type=OneOf(["system", "environment"]), help="Whose strategy.  [default: system]"
)
prefixes_option = click.option(
    "--prefixes",
    type=OneOf(["all", "own"]),
    help="Adapt after every prefix, even if moves were overridden, or only after the machine's own.  "
    "[default: all for games, own for plants and signals]",
)
standard_option = click.option(
    "--goal",
    type=OneOf(["dependable", "resilient"]),
    help="Under the logic tolerant: whose values and margins to give.  [default: dependable]",
)
translator_option = click.option(
    "--translator", type=OneOf(["builtin", "spot"]), default="builtin", help="From LTL to automata."
)
question_options = together(
    click.option(
        "--goal",
        type=OneOf(["classical", "adaptive", "resilient", "dependable", "strong", "strong-at-start"]),
        help="[default: adaptive; for plain LTL, classical at the best value; for tolerant, dependable]",
    ),
    click.option("--at-least", metavar="VALUE", help="Every initial vertex must have this value, such as 0111."),
    prefixes_option,
    player_option,
)
search_options = together(
    click.option("--solver", default="cadical195", metavar="NAME", show_default=True, help="A solver of PySAT, or z3."),
    click.option("--max-states", type=int, metavar="N", help="Search no further than this size."),
    translator_option,
    click.option("--jobs", "-j", type=int, metavar="N", help="Processes; 1 is deterministic.  [default: all cores]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    click.option("--allow-broken", is_flag=True, help="Give a machine even if it cannot keep the hard constraints."),
)
reading_options = together(
    click.option(
        "--format",
        "format_",
        type=OneOf(["game", "rltl", "tlsf", "ehoa", "pg", "gm", "plant", "structuredslugs", "slugsin"]),
        help="[default: by extension]",
    ),
    click.option(
        "--logic",
        type=OneOf(["rltl", "ltl", "tolerant"]),
        help="Read the formula robustly; as plain LTL; or as plain LTL that also recovers from faults.",
    ),
    click.option("--up-to", metavar="VALUE", help="Count no value above this one, such as transient."),
    click.option("--hard", multiple=True, metavar="FORMULA", help="Add a constraint that is never traded."),
    click.option(
        "--semantics", type=OneOf(["mealy", "moore"]), help="Whether outputs may depend on the same step's inputs."
    ),
    click.option(
        "--param", "params", multiple=True, metavar="NAME=VALUE", help="Set a constant of a plant or a TLSF file."
    ),
    click.option(
        "--system-player", type=click.IntRange(0, 1), help="The system's number in a PGSolver game.  [default: 0]"
    ),
    click.option("--initial", metavar="V1,V2", help="Override a game's initial vertices."),
    click.option("--initial-all", is_flag=True, help="Make every vertex initial."),
)
source_options = together(
    click.option("-f", "--formula", multiple=True, metavar="FORMULA", help="In place of SPEC: plain LTL over signals."),
    click.option("-F", "--file", "formula_files", multiple=True, type=FILE, help="As -f, for each line of a file."),
    click.option(
        "--ins", "--inputs", "ins", metavar="A,/REGEX/", help="With -f: the inputs.  [default: the remaining signals]"
    ),
    click.option(
        "--outs", "--outputs", "outs", metavar="C,D", help="With -f: the outputs.  [default: the remaining signals]"
    ),
    click.option(
        "--part-file", "part_files", multiple=True, type=FILE, help="With -f: a file with .inputs and .outputs."
    ),
    click.option(
        "--tlsf",
        multiple=True,
        metavar="FILE[/N=3]",
        help="In place of SPEC: a TLSF file as ltlsynt reads it, ignoring its SEMANTICS line.",
    ),
)
limit_options = together(
    click.option("--timeout", type=float, metavar="SECONDS", help="Then stop, with the best result so far."),
    click.option("--max-memory", metavar="SIZE", help="Stop at this resident size, such as 2G."),
)
spec_options = together(source_options, reading_options, limit_options)
