"""`bounded draw`."""

from typing import Any

import click

from bounded.base.files import ensure_writable, write_atomically
from bounded.cli import options, output
from bounded.cli.sources import input_files, load_spec


@click.command("draw")
@click.argument("paths", nargs=-1, type=options.FILE, metavar="SPEC [STRATEGY]")
@click.option(
    "-o", "--output", "outputs", multiple=True, required=True, type=options.FILE, help="Write .dot, .svg or .html."
)
@click.option("--view", type=options.OneOf(["all", "arena", "machine", "dilemma"]), default="all", help="What to draw.")
@click.option("--around", multiple=True, metavar="VERTEX", help="Show the neighbourhood of this vertex.")
@click.option(
    "--max-vertices", type=click.IntRange(min=1), metavar="N", help="[default: 60; in a page, 1000; with --around, 25]"
)
@options.player_option
@options.prefixes_option
@options.standard_option
@options.spec_options
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Draw the arena with its values and bad moves, a strategy, or the dilemma behind a "none".

    \b
    Example:
      bounded draw examples/starvation.game -o starvation.html
    """
    from bounded.api.drawing import note_on
    from bounded.api.exporting import PICTURES, extension_of
    from bounded.runtime.limits import Stopped

    for path in given["outputs"]:
        extension_of(path, PICTURES)
        ensure_writable(path, *input_files(paths, given))
    try:
        pictures, warnings = output.limits_given(given).run(lambda: _draw(paths, given))
    except Stopped as stop:
        return output.report_stop(stop.reason, "the picture was drawn")
    for path, text in pictures.items():
        write_atomically(path, text)
        output.say([f"Wrote {note_on(path)}"])
    output.warn(warnings)
    return 0


def _draw(paths: tuple[str, ...], given: dict[str, Any]) -> tuple[dict[str, str], list[str]]:
    from bounded.api.cautions import cautions
    from bounded.api.checking import refusing_unfit
    from bounded.api.drawing import Picture
    from bounded.api.exporting import remarks_on
    from bounded.api.options import goal_of
    from bounded.api.subjects import machine_from

    spec, rest = load_spec(paths, given, 0, 1)
    machine = machine_from(spec, rest[0], given["player"] or "system") if rest else None
    spec, remarks = machine.spec if machine else spec, []
    if machine:
        with refusing_unfit(rest[0]):
            remarks = remarks_on(machine)
    picture = Picture(
        spec,
        machine,
        given["view"],
        given["around"],
        given["max_vertices"],
        given["player"] or "system",
        given["prefixes"],
        goal_of(spec, machine.player if machine else given["player"] or "system", given["goal"]),
    )
    return {path: picture.text_for(path, remarks) for path in given["outputs"]}, cautions(spec)
