"""`bounded monitor`."""

import functools
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from bounded.base.errors import InputError
from bounded.cli import FAILED, options, output
from bounded.cli.sources import input_files, load_spec
from bounded.logic.names import printable

if TYPE_CHECKING:
    from bounded.api.monitoring import Monitoring, Stretch, Tally
    from bounded.play.trackers import Finding
    from bounded.specs.spec import Spec

_MOST_REMEMBERED = 4_096  # findings as text


@click.command("monitor")
@click.argument("paths", nargs=-1, type=options.FILE, metavar="SPEC LOG")
@click.option("--changes", is_flag=True, help="Show only steps with a mark, such as a fault, or a new value or margin.")
@options.standard_option
@options.spec_options
@options.json_option
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Follow a recorded run: the best value, the margin, faults, violations and bad moves at each step.

    LOG is a CSV file with a column for each variable or signal, or for a game the column 'vertex'.
    With - it is standard input.

    \b
    Example:
      bounded monitor examples/press.plant examples/press.csv
    """
    from bounded.api.monitoring import Monitoring, stretches
    from bounded.runtime.limits import TIMEOUT, Stopped

    if input_files(paths, given).count("-") > 1:
        raise InputError("the specification and the log cannot both be standard input")
    limits, totals, stopped = output.limits_given(given), Monitoring(), None
    printer = _Json() if given["as_json"] else _Text()
    is_news = _news_filter() if given["changes"] else None
    spec = None
    try:
        spec, (log,) = limits.run(lambda: load_spec(paths, given, 1, 1, "a log"))
        output.warn(spec.warnings)
        arriving = stretches(spec, log, totals, given["goal"])
        while stretch := limits.run(lambda: next(arriving, None)):
            printer.show(spec, stretch, is_news)
            if limits.out_of_time():
                raise Stopped(TIMEOUT)
    except Stopped as stop:
        stopped = stop.reason
    except KeyboardInterrupt:
        stopped = "interrupt"
    except InputError as error:
        printer.abandon(error)
        raise
    printer.finish(spec, totals, stopped)
    if stopped:
        return output.exit_code_after(stopped)
    return FAILED if totals.not_allowed else 0


def _news_filter() -> Callable[["Finding"], bool]:
    last = None

    def is_news(finding: "Finding") -> bool:
        nonlocal last
        before, last = last, (finding.value, finding.margin, finding.lost)
        return before != last or finding.bad_move or bool(finding.breaks or finding.violates)

    return is_news


def _shown(stretch: "Stretch", is_news: Callable[["Finding"], bool] | None) -> list[tuple[int, int, "Finding"]]:
    steps = zip(range(stretch.first_step, stretch.first_step + len(stretch.findings)), stretch.lines, stretch.findings)
    return [step for step in steps if is_news(step[2])] if is_news else list(steps)


class _Json:
    """The object is printed as it grows, and closed whatever ends the run."""

    def __init__(self) -> None:
        self._is_open = False

    @staticmethod
    @functools.lru_cache(_MOST_REMEMBERED)
    def _fields(finding: "Finding") -> str:
        value, margin, breaks, is_bad, violates, lost = finding
        fields = {"value": value, "margin": margin, "fault": bool(breaks), "bad_move": is_bad, "breaks": breaks}
        return json.dumps(fields | {"violates": violates, "lost": lost})[1:]

    def show(self, spec: "Spec", stretch: "Stretch", is_news: Callable[["Finding"], bool] | None) -> None:
        steps = [f'{{"step": {n}, "line": {line}, {self._fields(now)}' for n, line, now in _shown(stretch, is_news)]
        if steps:
            click.echo((",\n" if self._is_open else '{"steps": [\n') + ",\n".join(steps), nl=False)
            self._is_open = True

    def abandon(self, error: InputError) -> None:
        if self._is_open:
            self._close({"error": str(error)})

    def finish(self, spec: "Spec | None", totals: "Monitoring", stopped: str | None) -> None:
        self._close(totals.totals_as_json() | {"stopped": stopped})

    def _close(self, fields: dict[str, Any]) -> None:
        click.echo(("\n" if self._is_open else '{"steps": [') + "], " + json.dumps(fields)[1:])


class _Text:
    def __init__(self) -> None:
        self._cells: Callable[[Finding | None, Finding], str] | None = None
        self._last: Finding | None = None

    def _open(self, spec: "Spec") -> Callable[["Finding | None", "Finding"], str]:
        from bounded.reports import standing
        from bounded.specs.objective import SYSTEM

        width, has_margins = max(5, *map(len, spec.objective.rank_names())), spec.objective.has_margins(SYSTEM)

        @functools.lru_cache(_MOST_REMEMBERED)
        def cells(before: "Finding | None", finding: "Finding") -> str:
            margin = f"  {'-' if finding.margin is None else finding.margin:<9}" * has_margins
            marks = [f"fault: {' and '.join(finding.breaks)}"] * bool(finding.breaks) + ["bad move"] * finding.bad_move
            marks += standing.marks(has_margins, before, finding)
            return printable(f"{finding.value:<{width}}{margin}" + "".join(f"  <- {mark}" for mark in marks)).rstrip()

        output.say([(f"{'step':>7}  {'line':>7}  {'value':<{width}}" + "  margin" * has_margins).rstrip()])
        return cells

    def show(self, spec: "Spec", stretch: "Stretch", is_news: Callable[["Finding"], bool] | None) -> None:
        cells = self._cells = self._cells or self._open(spec)
        rows = []
        for step, line, now in _shown(stretch, is_news):
            rows.append(f"{step:>7}  {line:>7}  {cells(self._last, now)}\n")
            self._last = now
        click.echo("".join(rows), nl=False)

    def abandon(self, error: InputError) -> None:
        pass

    def finish(self, spec: "Spec | None", totals: "Monitoring", stopped: str | None) -> None:
        from bounded.reports.words import STOPS

        lines = [""] * bool(self._cells) + (_summary(spec, totals) if spec and (totals.length or not stopped) else [])
        if refusal := totals.not_allowed:
            lines.append(f"NOT ALLOWED: step {refusal['step']}, on line {refusal['line']}: {refusal['reason']}")
        output.say(lines + ([f"Unknown: {STOPS[stopped]} before the end of the log."] if stopped else []))


def _summary(spec: "Spec", totals: "Monitoring") -> list[str]:
    from bounded.reports.standing import RECOVERY_LOST, has_lost_recovery, lost_constraints
    from bounded.reports.text import count
    from bounded.reports.tolerance import recovery
    from bounded.reports.words import meaning
    from bounded.specs.objective import NOMINAL, SYSTEM

    def told(tally: "Tally", noun: str) -> str:
        where = f" ({'first ' * (tally.count > 1)}at step {tally.first})" if tally.count else ""
        return count(tally.count, noun) + where

    lines = [f"{count(totals.length, 'step')}, {told(totals.faults, 'fault')}, {told(totals.bad_moves, 'bad move')}."]
    if totals.losses.count:
        lines.append(f"The system gave value away at {told(totals.losses, 'step')}.")
    if totals.violations.count:
        lines.append(f"A guarantee or a hard constraint was violated at {told(totals.violations, 'step')}.")
    if totals.value:
        sense = meaning(spec, totals.value)
        if totals.value == NOMINAL and spec.objective.has_margins(SYSTEM):
            sense += f", {recovery(totals.margin)}"
        lines.append(f"From here the best machine gets {totals.value}: {sense}")
    lines += [RECOVERY_LOST] * has_lost_recovery(spec.objective.has_margins(SYSTEM), totals.value, totals.margin)
    return lines + [lost_constraints(totals.lost)] * bool(totals.lost)
