"""The options of `synth` that let it stand in for ltlsynt in a script."""

import re
from typing import Any

import click

from bounded.base.errors import InputError
from bounded.cli.options import together

# These only pick among ltlsynt's algorithms.
_IGNORED = ("--algo", "--bypass", "--decompose", "--global-equivalence", "--obligation-synthesis", "--polarity",
            "--simplify", "--splittype")  # fmt: skip
_IGNORED_FLAGS = ("--verbose",)
_AIGER = re.compile(r"--aiger=(.*)", re.DOTALL)
_ENCODING = re.compile(r"(ite|isop|both|optim)(\+(ud|dc|sub[012]))*")
_HOA = re.compile(r"(--hoaf=|--hoaf$|-H)[1.biklmstv]*")

options = together(
    click.option("--hide-status", is_flag=True, help="Leave out the verdict line, and print only the machine."),
    click.option("-q", "--quiet", is_flag=True, help="Print nothing; the exit code is the answer."),
    click.option("-x", "--extra-options", multiple=True, hidden=True, expose_value=False),
    *(click.option(name, hidden=True, expose_value=False) for name in _IGNORED),
    *(click.option(name, is_flag=True, hidden=True, expose_value=False) for name in _IGNORED_FLAGS),
)


class Command(click.Command):
    """An optional value stands after `=`. Click would take the next word for it too, even the specification."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        plain = [_without_value(argument) for argument in args[:end]]
        if "--aiger" in plain:  # it wins over --hoaf, wherever that stands
            plain = [new for old, new in zip(args, plain) if not _HOA.fullmatch(old)]
        return super().parse_args(ctx, plain + args[end:])


def _without_value(argument: str) -> str:
    if encodings := _AIGER.fullmatch(argument):
        if not all(map(_ENCODING.fullmatch, encodings[1].split(","))):
            raise InputError(f"--aiger takes ite, isop or both, not '{encodings[1]}'; to write a file, use -o FILE.aag")
        return "--aiger"
    return "--hoa" if _HOA.fullmatch(argument) else argument


def settle_output(given: dict[str, Any], wants_files: bool) -> None:
    """Turns these options into what is printed: `circuit` for a machine, and `hide_status` for the verdict line."""
    if given["quiet"] and given["as_json"]:
        raise InputError("give --quiet or --json, not both")
    if given["quiet"]:
        given["hide_status"] = True
        given["realizability"] |= not wants_files and given["max_states"] is None
    if given["quiet"] or given["realizability"]:
        given["circuit"] = None
    elif given["hide_status"] and not given["as_json"]:
        given["circuit"] = given["circuit"] or ".hoa"
