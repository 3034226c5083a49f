"""`bounded draw`."""

from typing import Any

import click

from bounded.base.files import ensure_writable
from bounded.cli import common


@click.command("draw")
@click.argument("paths", nargs=-1, type=common.FILE, metavar="SPEC [STRATEGY]")
@click.option(
    "-o", "--output", "outputs", multiple=True, required=True, type=common.FILE, help="Write .dot, .svg or .html."
)
@click.option("--view", type=common.OneOf(["all", "arena", "machine", "dilemma"]), default="all", help="What to draw.")
@click.option("--around", multiple=True, metavar="VERTEX", help="Show the neighbourhood of this vertex.")
@click.option("--max-vertices", type=click.IntRange(min=1), metavar="N", help="[default: 60; with --around, 25]")
@common.player_option
@common.prefixes_option
@common.spec_options
def command(paths: tuple[str, ...], **given: Any) -> None:
    """Draw the arena with its values and bad moves, a strategy, or the dilemma behind a "none".

    \b
    Example:
      bounded draw examples/starvation.game -o starvation.html
    """
    from bounded.tasks.checking import read_machine
    from bounded.tasks.drawing import MOST_VERTICES, MOST_VERTICES_AROUND, Picture
    from bounded.tasks.exporting import PICTURES, extension_of, remarks_on

    for output in given["outputs"]:
        extension_of(output, PICTURES)
        ensure_writable(output, *paths)
    spec, rest = common.load_spec(paths, given, 0, 1)
    machine = read_machine(spec, rest[0]) if rest else None
    most = given["max_vertices"] or (MOST_VERTICES_AROUND if given["around"] else MOST_VERTICES)
    picture = Picture(
        spec, machine, given["view"], given["around"], most, given["player"] or "system", given["prefixes"]
    )
    remarks = remarks_on(machine) if machine else []
    for output in given["outputs"]:
        picture.write(output, remarks)
        common.say([f"Wrote {output}"])
    common.warn_about(spec)
