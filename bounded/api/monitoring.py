"""Holds a recorded run against a specification."""

import copy
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from attrs import asdict, define, evolve, field

from bounded.api.limited import Limited
from bounded.api.options import goal_of, require_spec
from bounded.base.errors import require_type
from bounded.base.files import AnyPath
from bounded.base.limits import deep_recursion
from bounded.formats.log.reader import LogReader
from bounded.play.trackers import Finding
from bounded.reports.kinds import presenter_of
from bounded.runtime.limits import TIMEOUT, Stopped
from bounded.specs.margins import Margin
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec

Log = AnyPath | Iterable[Mapping[str, Any]]


class LoggedStep(NamedTuple):
    """`value` and `margin` are the best that any machine can still get after it."""

    step: int  # from 0
    line: int  # of the log, from 1
    value: str
    margin: Margin
    fault: bool
    bad_move: bool
    breaks: tuple[str, ...]  # the assumptions that make it a fault
    violates: tuple[str, ...] = ()  # guarantees and hard constraints
    lost: tuple[str, ...] = ()  # at the value `broken`, hard constraints that cannot all be enforced


class Stretch(NamedTuple):
    first_step: int
    lines: list[int]
    findings: list[Finding]


@define
class Tally:
    count: int = 0
    first: int | None = None  # step

    def add(self, step: int) -> None:
        self.count += 1
        self.first = step if self.first is None else self.first


@define
class Monitoring:
    """The fields of `monitor --json`. `value` and `margin` are those after the last step that the model allows."""

    steps: list[LoggedStep] = field(factory=list, repr=False)
    length: int = 0
    value: str | None = None
    margin: Margin = None
    faults: Tally = field(factory=Tally)
    bad_moves: Tally = field(factory=Tally)
    losses: Tally = field(factory=Tally)  # steps that lowered the value
    violations: Tally = field(factory=Tally)  # steps that violated a guarantee or a hard constraint
    lost: list[str] = field(factory=list)  # as after the last step
    not_allowed: dict[str, Any] | None = None  # the `step`, `line` and `reason` of the row that ended the run
    stopped: str | None = None  # the limit that ended it, if one did

    def totals_as_json(self) -> dict[str, Any]:
        return asdict(self, filter=lambda column, _: column.name != "steps")

    def to_json(self) -> dict[str, Any]:
        steps = [
            {name: list(value) if isinstance(value, tuple) else value for name, value in step._asdict().items()}
            for step in self.steps
        ]
        return {"steps": steps, **self.totals_as_json()}


def stretches(spec: Spec, log: Log, totals: Monitoring, goal: str | None = None) -> Iterator[Stretch]:
    """The steps as their rows arrive. The totals are kept up to date. A mistake among the first rows that arrive is
    raised before any step, so that a short log with one gets only the message."""
    tracker, ranks = (
        presenter_of(spec).tracker(goal_of(spec, SYSTEM, goal)),
        {name: n for n, name in enumerate(spec.objective.rank_names())},
    )
    reader = LogReader(tracker.fields)
    for batch in reader.of_file(log) if isinstance(log, str | os.PathLike) else reader.of_rows(log):
        if batch.error and not batch.lines:
            raise batch.error
        findings, refusal = tracker.follow(batch)
        if batch.error and not refusal and not totals.length:
            raise batch.error
        if tracker.start and not totals.length:
            totals.value, totals.margin = tracker.start[:2]
        first = totals.length
        for step, finding in enumerate(findings, first):
            if finding.breaks:
                totals.faults.add(step)
            if finding.violates:
                totals.violations.add(step)
            if finding.bad_move:
                totals.bad_moves.add(step)
            if totals.value and ranks[finding.value] < ranks[totals.value]:
                totals.losses.add(step)
            totals.value, totals.margin = finding.value, finding.margin
        totals.length += len(findings)
        if findings:
            totals.lost = list(findings[-1].lost)
            yield Stretch(first, batch.lines, findings)
        if refusal:
            totals.not_allowed = {"step": totals.length, "line": batch.lines[len(findings)], "reason": refusal}
            return
        if batch.error:
            raise batch.error


@deep_recursion()
def monitor(
    spec: Spec,
    log: Log,
    *,
    goal: str | None = None,
    on_step: Callable[[LoggedStep], None] | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Monitoring:
    """`log` is the path of a CSV file, or its rows as dictionaries, with lists for arrays.

    With `on_step`, each step goes to that function as soon as its row is read, and none is kept.
    At a limit, the result has the steps so far, and `stopped` says which limit it was."""
    limited = Limited(timeout, max_memory)
    require_spec(spec)
    require_type("the log", log, os.PathLike | Iterable, "a path, or rows as dictionaries")
    require_type("on_step", on_step, Callable | None, "a function")
    steps: list[LoggedStep] = []
    take, totals, reported = on_step or steps.append, Monitoring(), Monitoring()
    arriving = stretches(limited.own_copy(spec), log, totals, goal)
    try:
        while stretch := limited.run(lambda: next(arriving, None)):
            reported = copy.deepcopy(totals) if limited.limits.binding else totals  # work left behind may count on
            for step, (line, found) in enumerate(zip(stretch.lines, stretch.findings), stretch.first_step):
                value, margin, breaks, is_bad, violates, lost = found
                take(LoggedStep(step, line, value, margin, bool(breaks), is_bad, breaks, violates, lost))
            if limited.limits.out_of_time():
                raise Stopped(TIMEOUT)
    except Stopped as stop:
        return evolve(reported, steps=steps, stopped=stop.reason)
    return evolve(totals, steps=steps)
