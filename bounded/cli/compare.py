"""`bounded compare`."""

from typing import TYPE_CHECKING, Any

import click

from bounded.base.errors import InputError
from bounded.cli import BAD_INPUT, INTERRUPTED, options, output
from bounded.cli.sources import input_files, sources_of

if TYPE_CHECKING:
    from bounded.api.comparison import Comparison

_PASSED_ON = ("goals", "logics", "player", "timeout", "max_memory", "jobs", "scheduler", "certificates", "outputs",
              "table", "solver", "translator", "max_states", "allow_broken")  # fmt: skip


@click.command("compare")
@click.argument("paths", nargs=-1, type=options.FILE, metavar="SPEC...")
@click.option(
    "--goals",
    metavar="G1,G2",
    help="Such as classical,adaptive/own,strong; or default, for the one that synth picks under each logic.  "
    "[default: all of the logic]",
)
@click.option("--logics", metavar="L1,L2", help="Set these side by side: any of ltl,rltl,tolerant.")
@click.option(
    "--table",
    type=options.OneOf(["both", "rows", "goals"]),
    default="both",
    help="In text and LaTeX: a line for each row, or one for each specification with the goals as columns.  "
    "[default: both]",
)
@options.player_option
@click.option("--certificates", type=options.FILE, metavar="DIR", help="Write a certificate for each row.")
@click.option(
    "-o", "--output", "outputs", multiple=True, type=options.FILE, help="Write .tex, .svg, .html, .csv or .json."
)
@options.search_options
@options.spec_options
@options.json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Tabulate what each goal and each logic costs in memory. --timeout applies to each row.
    --param K=2..6 or K=2,4,8 gives rows for each value.

    \b
    Example:
      bounded compare examples/detour.game examples/conflict.game -o sizes.tex
      bounded compare examples/press.plant examples/spares.game --logics ltl,rltl,tolerant --goals default
      bounded compare examples/courier.plant --param K=2..4 --table goals -o sizes.svg
    """
    from bounded.reports.words import STOPS
    from bounded.runtime.limits import CRASH

    comparison, code = _planned(paths, given), 0
    output.warn(comparison.warnings)
    try:
        with output.live_status() as show:
            comparison.run(lambda row, index, count: show(f"{index + 1} of {count}: {row.spec} {row.goal}"))
    except KeyboardInterrupt:
        code = INTERRUPTED
    try:
        comparison.write()
    finally:
        _print(comparison, given)
    output.warn([f"{row.spec}: warning: {STOPS[CRASH]}" for row in comparison.rows if row.stopped == CRASH])
    errors = list(dict.fromkeys(f"error: {row.error}" for row in comparison.rows if row.status == "error"))
    output.say(errors, err=True)
    return code or (BAD_INPUT if errors else 0)


def _planned(paths: tuple[str, ...], given: dict[str, Any]) -> "Comparison":
    from attrs import evolve

    from bounded.api.comparison import Comparison, Subject
    from bounded.api.sweeps import sweep_of

    if given["as_json"] and given["as_csv"]:
        raise InputError("give --json or --csv, not both")
    comparison = Comparison.of(sweep_of(given["params"], "--param", {}), **{name: given[name] for name in _PASSED_ON})
    unswept = given | {"params": (), "up_to": None if given["logics"] else given["up_to"]}
    subjects = []
    for source in sources_of(paths, unswept, most_files=None)[0]:
        sweep_of(given["params"], "--param", source.reading.params)  # a TLSF file may come with settings of its own
        reading = evolve(source.reading, up_to=given["up_to"])
        if source.path is None:  # a formula has its hard constraints once it is loaded
            subjects.append(Subject(source.name, source.load, evolve(reading, format="rltl", hard=())))
        else:
            subjects.append(Subject(source.name, source.path, reading))
    comparison.plan(subjects, input_files(paths, given))
    return comparison


def _print(comparison: "Comparison", given: dict[str, Any]) -> None:
    from bounded.reports.comparison import as_csv, as_text

    rows = comparison.rows
    if given["as_json"]:
        output.say_json({"rows": [row.to_json() for row in rows]})
    else:
        output.say(as_csv(rows).splitlines() if given["as_csv"] else as_text(rows, comparison.table))
