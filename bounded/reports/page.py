"""The HTML report: one file that needs no network, in which the reader steps through a play."""

import base64
import hashlib
import json
from collections.abc import Sequence
from html import escape
from string import Template
from typing import Any

from bounded.base.numbering import Numbering
from bounded.explain.plays import Plays
from bounded.formats.controller_code import template
from bounded.logic.names import printable
from bounded.reports.dot import FILLS
from bounded.reports.kinds import presenter_of
from bounded.reports.words import meaning
from bounded.specs.objective import opponent_of

_MOST_POSITIONS = 5_000
_MOST_ROWS = 300


def html_table(rows: Sequence[Sequence[str]], heading_rows: int = 1) -> str:
    cells = (
        "".join(f"<{tag}>{escape(printable(cell))}</{tag}>" for cell in row)
        for tag, row in zip([*["th"] * heading_rows, *["td"] * len(rows)], rows)
    )
    return "<table>\n" + "".join(f"<tr>{row}</tr>\n" for row in cells) + "</table>"


def page(title: str, body: str, script: str = "") -> str:
    """The policy lets only our own script run, and nothing be fetched."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return Template(template("page.html.txt")).substitute(
        title=escape(printable(title)), body=body, script=script, digest=digest
    )


def report(title: str, lines: Sequence[str], svg: str | None, plays: Plays | None) -> str:
    """Plays without a solved game show their machine, but cannot be stepped through."""
    text = "\n".join(escape(printable(line)) for line in lines)
    picture = svg[svg.index("<svg") :] if svg else "<p>Install Graphviz to get a picture here.</p>"
    body = [f"<pre>{text}</pre>", '<div class="columns">', f'<div class="picture">{picture}</div>']
    if plays and plays.solved:
        data = json.dumps(_positions(plays, plays.solved.starts)).replace("<", "\\u003c")
        body += [template("stepper.html.txt"), f'<script type="application/json" id="data">{data}</script>']
    elif plays:
        body.append("<p>The game is too large to step through here; use <code>bounded simulate</code>.</p>")
    body.append("</div>")
    if plays and plays.machine:
        rows, total = presenter_of(plays.spec).machine_rows(plays.machine, _MOST_ROWS)
        body += [
            "<h2>The machine</h2>",
            html_table(rows),
            f"<p>... and {total - _MOST_ROWS:,} more rows.</p>" * (total > _MOST_ROWS),
        ]
    return page(title, "\n".join(body), template("stepper.js.txt") if plays and plays.solved else "")


def _positions(plays: Plays, roots: Sequence[int]) -> dict[str, Any]:
    """The positions nearest to the start. A step beyond them has no target."""
    player = plays.player
    positions = Numbering((root, 0) for root in roots[:50])
    starts, listed = len(positions), []
    for position in positions:
        options = plays.options(position)
        steps = [
            {
                "name": printable(f"{option.action}: {option.name}" if option.action else option.name),
                "to": positions(option.target)
                if len(positions) < _MOST_POSITIONS
                else positions.numbers.get(option.target),
                "bad": plays.is_bad(option),
                "overrides": option.overrides,
                "chosen": option.own and not option.overrides and plays.machine is not None,
            }
            for option in options
        ]
        listed.append(
            {
                "name": printable(plays.name_at(position)),
                "shapes": plays.shapes_at(position),
                "turn": player if options[0].own else opponent_of(player),
                "state": position[1],
                "value": plays.value_at(position),
                "steps": steps,
            }
        )
    # Beside a machine, a value's meaning would read as a promise of that machine.
    values = {
        name: {
            "fill": FILLS[name],
            "meaning": "this machine may get less" if plays.machine else meaning(plays.spec, name),
        }
        for name in plays.rank_names
    }
    return {"starts": starts, "positions": listed, "values": values}
