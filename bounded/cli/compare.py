"""`bounded compare`."""

import contextlib
import functools
import json
import re
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bounded import cli
from bounded.base.errors import InputError
from bounded.base.files import ensure_writable, read_bytes, write_atomically
from bounded.cli import BAD_INPUT, INTERRUPTED, options, output
from bounded.cli.sources import Source, input_files, sources_of

if TYPE_CHECKING:
    from bounded.api.batch import Entry, Row

_EXTENSIONS = (".tex", ".svg", ".html", ".csv", ".json")


@click.command("compare")
@click.argument("paths", nargs=-1, type=options.FILE, metavar="SPEC...")
@click.option(
    "--goals",
    metavar="G1,G2",
    help="Such as classical,adaptive/own,strong; or default, for the one that synth picks under each logic.  "
    "[default: all of the logic]",
)
@click.option("--logics", metavar="L1,L2", help="Set these side by side: any of ltl,rltl,tolerant.")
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

    \b
    Example:
      bounded compare examples/detour.game examples/conflict.game -o sizes.tex
      bounded compare examples/press.plant examples/spares.game --logics ltl,rltl,tolerant --goals default
    """
    from bounded.api.batch import run_batch
    from bounded.reports.words import STOPS
    from bounded.runtime.limits import CRASH

    entries, unread = _entries(paths, given)
    _check_outputs(input_files(paths, given), given)
    finished, order, code = list(unread.items()), list(entries), 0
    stems = _stems({index: entry.name for index, entry in entries.items()})
    try:
        batch = run_batch(list(entries.values()), given["jobs"], given["scheduler"])
        with output.live_status() as show, contextlib.closing(batch):
            for position, row in batch:
                finished.append((order[position], _saved(row, stems[order[position]], given)))
                show(f"row {len(finished)}, from file {position + 1} of {len(entries)}: {row.spec} {row.goal}")
    except KeyboardInterrupt:
        code = INTERRUPTED
    rows = [row.to_json() for _, row in sorted(finished, key=lambda pair: pair[0])]
    _report(rows, given)
    output.warn([f"{row['spec']}: warning: {STOPS[CRASH]}" for row in rows if row.get("stopped") == CRASH])
    errors = list(dict.fromkeys(f"error: {row['error']}" for row in rows if row["status"] == "error"))
    output.say(errors, err=True)
    return code or (BAD_INPUT if errors else 0)


def _entries(paths: tuple[str, ...], given: dict[str, Any]) -> tuple[dict[int, "Entry"], dict[int, "Row"]]:
    """By position on the command line: the specifications that could be read, and an error row for the others."""
    from attrs import evolve

    from bounded.api.batch import Entry, Row, columns_of, readings_under
    from bounded.api.options import method_of
    from bounded.formats.native.writer import spec_text
    from bounded.reports.words import STOPS
    from bounded.runtime.limits import Stopped

    if given["as_json"] and given["as_csv"]:
        raise InputError("give --json or --csv, not both")
    limits = output.limits_given(given)
    flags = {"allow_broken": given["allow_broken"], "certify": bool(given["certificates"])}
    method = method_of(**{name: given[name] for name in ("solver", "translator", "max_states")}, **flags)
    goals = re.findall(r"[^\s,;]+", given["goals"] or "")
    columns = columns_of(goals)
    logics = re.findall(r"[^\s,;]+", given["logics"] or "")
    if given["logics"] is not None and (given["logic"] or not logics):
        raise InputError("give either --logic, or --logics with at least one of ltl, rltl and tolerant")

    def entry_of(source: Source) -> Entry:
        settings = (columns, given["player"] or "system", method, given["timeout"], limits.memory, bool(goals))
        reading = evolve(source.reading, up_to=given["up_to"])
        if source.path is None:
            content, reading = spec_text(source.load()).encode(), evolve(reading, format="rltl", hard=())
        else:
            content = read_bytes(source.path)
        return Entry(
            source.name, content, reading, *settings, readings=readings_under(logics, reading) if logics else ()
        )

    entries, unread = {}, {}
    sources = sources_of(paths, given | {"up_to": None} if logics else given, most_files=None)[0]
    if logics:  # a mistake in the options is not one of each file
        readings_under(logics, evolve(sources[0].reading, up_to=given["up_to"]))
    for index, source in enumerate(sources):
        try:  # each has the whole time, as its rows will
            entries[index] = limits.shifted(time.monotonic() - cli.STARTED).run(functools.partial(entry_of, source))
        except InputError as error:
            if source.path is None:
                raise
            unread[index] = Row(source.name, error=str(error))
        except Stopped as stop:
            if stop.reason == "interrupt":
                raise KeyboardInterrupt from None
            unread[index] = Row(source.name, error=f"{source.name}: {STOPS[stop.reason]} before it was read")
    return entries, unread


def _check_outputs(paths: list[str], given: dict[str, Any]) -> None:
    from bounded.api.exporting import extension_of
    from bounded.certificates.proof_export import make_folder

    for path in given["outputs"]:
        extension_of(path, _EXTENSIONS)
        ensure_writable(path, *paths)
    if given["certificates"]:
        ensure_writable(make_folder(given["certificates"]) / "certificate.json")


def _stems(names: dict[int, str]) -> dict[int, str]:
    """Files of one name in several folders must not share their certificates."""
    stems = {index: re.sub(r"[^\w.-]", "_", Path(name).stem) for index, name in names.items()}
    lowered = [stem.lower() for stem in stems.values()]
    return {index: stem if lowered.count(stem.lower()) == 1 else f"{stem}.{index + 1}" for index, stem in stems.items()}


def _saved(row: "Row", stem: str, given: dict[str, Any]) -> "Row":
    from attrs import evolve

    from bounded.certificates.writing import certificate_text

    if given["certificates"] and row.certificate:
        name = ".".join(filter(None, [stem, given["logics"] and row.logic, row.goal, row.prefixes, "json"]))
        write_atomically(Path(given["certificates"], name), certificate_text(row.certificate))
    return evolve(row, certificate=None)


def _report(rows: list[dict[str, Any]], given: dict[str, Any]) -> None:
    from bounded.reports import comparison

    writers = {
        ".tex": comparison.as_latex,
        ".svg": comparison.as_svg,
        ".html": comparison.as_html,
        ".csv": comparison.as_csv,
    }
    try:
        for path in given["outputs"]:
            write = writers.get(Path(path).suffix.lower(), lambda rows: json.dumps({"rows": rows}) + "\n")
            write_atomically(path, write(rows))
    finally:
        if given["as_json"]:
            output.say_json({"rows": rows})
        else:
            output.say(comparison.as_csv(rows).splitlines() if given["as_csv"] else comparison.as_text(rows))
