"""The command line: one file per command, which parses options and prints."""

import importlib
import os
import sys
import threading
import time
from typing import NoReturn

import click

from bounded.base.errors import InputError, did_you_mean
from bounded.base.processes import tune_interpreter
from bounded.base.version import VERSION

STARTED = time.monotonic()
COMMANDS = ("synth", "analyze", "check", "eval", "compare", "simulate", "draw", "completion")
FAILED, BAD_INPUT, UNDECIDED, INTERNAL_ERROR, INTERRUPTED, CLOSED_PIPE = 1, 2, 3, 70, 130, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS and not ctx.resilient_parsing:
            raise click.UsageError(f"unknown command '{cmd_name}'{did_you_mean(cmd_name, COMMANDS)}")
        return importlib.import_module(f"bounded.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # click would exit with 1, which here means "proved that there is none"
            return CLOSED_PIPE


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="bounded", message="%(prog)s %(version)s")
def bounded() -> None:
    """Smallest adaptive controllers for robust LTL.

    \b
    Example:
      bounded synth examples/detour.game --goal strong
    """


def _complain(message: object, code: int) -> int:
    from bounded.logic.names import printable

    click.echo(f"error: {printable(str(message))}", err=True)
    return code


def run(arguments: list[str]) -> int:
    try:
        return int(bounded.main(arguments, prog_name="bounded", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return BAD_INPUT
    except click.ClickException as error:
        return _complain(" ".join(error.format_message().split()), BAD_INPUT)
    except InputError as error:
        return _complain(error, BAD_INPUT)
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except MemoryError:
        return _complain("memory ran out", UNDECIDED)
    except OSError as error:
        return _complain(error, BAD_INPUT)
    except Exception as error:
        if os.environ.get("BOUNDED_DEBUG"):
            raise
        # No exit code that scripts read as a verdict may come from a defect.
        return _complain(f"internal error, please report it (BOUNDED_DEBUG=1 shows where): {error!r}", INTERNAL_ERROR)


def main() -> NoReturn:
    tune_interpreter()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    code = run(sys.argv[1:])
    if code in (CLOSED_PIPE, BAD_INPUT):  # what is still buffered can never be written
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if threading.active_count() > 1:  # a reader that a limit left behind must not meet a half-closed interpreter
        sys.stdout.flush()
        os._exit(code)
    sys.exit(code)
