"""Printing: results, warnings, progress, and the last words of a command that was stopped."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from bounded.cli import INTERRUPTED, UNDECIDED
from bounded.logic.names import printable

if TYPE_CHECKING:
    from bounded.runtime.limits import Limits

_MOST_WARNINGS = 20


def say(lines: Iterable[str], err: bool = False) -> None:
    click.echo("".join(printable(line) + "\n" for line in lines), nl=False, err=err)


def say_json(data: Any) -> None:
    click.echo(json.dumps(data))


def warn(warnings: Sequence[str]) -> None:
    distinct = list(dict.fromkeys(warnings))
    hidden = [f"... and {len(distinct) - _MOST_WARNINGS} more warnings"] if len(distinct) > _MOST_WARNINGS else []
    say([*distinct[:_MOST_WARNINGS], *hidden], err=True)


def limits_given(given: dict[str, Any]) -> "Limits":
    from bounded import cli
    from bounded.api.options import limits_of

    return limits_of(given["timeout"], given["max_memory"], given.get("jobs"), cli.STARTED)


def exit_code_after(reason: str) -> int:
    from bounded.runtime.limits import INTERRUPT

    return INTERRUPTED if reason == INTERRUPT else UNDECIDED


def report_stop(reason: str, before: str, blank_json: dict[str, Any] | None = None) -> int:
    """Says that there is no answer, as JSON if its keys are given. Returns the exit code."""
    from bounded.reports.words import STOPS

    if blank_json is None:
        say([f"Unknown: {STOPS[reason]} before {before}."])
    else:
        say_json({**blank_json, "stopped": reason})
    return exit_code_after(reason)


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
