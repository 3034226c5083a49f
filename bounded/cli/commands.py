"""Finds the command, and turns whatever ends it into an exit code."""

import importlib
import os

import click

from bounded.base.errors import InputError, did_you_mean
from bounded.base.limits import deep_recursion
from bounded.base.version import VERSION
from bounded.cli import BAD_INPUT, CLOSED_PIPE, COMMANDS, INTERNAL_ERROR, INTERRUPTED, UNDECIDED
from bounded.runtime import reservations


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS and not ctx.resilient_parsing:
            raise click.UsageError(f"unknown command '{cmd_name}'{did_you_mean(cmd_name, COMMANDS)}")
        return importlib.import_module(f"bounded.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    # On a closed pipe click would exit with 1, which here means "proved that there is none".

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except BrokenPipeError:
            ctx.exit(CLOSED_PIPE)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            return CLOSED_PIPE
        except KeyboardInterrupt:
            return INTERRUPTED


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="bounded", message="%(prog)s %(version)s")
def bounded() -> None:
    """Finds the smallest controller for a plant, for signals or for a game, in plain or robust LTL.

    \b
    Example:
      bounded synth examples/detour.game --goal strong
    """


def _complain(message: object, code: int) -> int:
    from bounded.logic.names import printable

    for line in (f"error: {message}", *getattr(message, "__notes__", ())):
        click.echo(printable(line), err=True)
    return code


@deep_recursion()
def dispatch(arguments: list[str]) -> int:
    try:
        with reservations.guarded():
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
