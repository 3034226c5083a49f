"""The HTML report: one file that needs no network, in which the reader plays against the machine."""

import base64
import hashlib
import json
from collections.abc import Sequence
from string import Template
from typing import NamedTuple

from bounded.codegen.programs import template
from bounded.reports.dot import FILLS
from bounded.reports.page_head import as_markup
from bounded.reports.panels import Panel

_SCRIPTS = {"stepper": ("lanes", "stepper"), "runner": ("lanes", "plant", "waveform", "runner")}


class Figure(NamedTuple):
    svg: str | None  # None without Graphviz
    caption: Sequence[str]


def html_table(
    rows: Sequence[Sequence[str]], heading_rows: int = 1, attributes: str = 'class="scroll unbroken"'
) -> str:
    def part(tag: str, some: Sequence[Sequence[str]]) -> str:
        return "".join(f"<tr>{''.join(f'<{tag}>{as_markup(cell)}</{tag}>' for cell in row)}</tr>\n" for row in some)

    table = f"<thead>\n{part('th', rows[:heading_rows])}</thead><tbody>\n{part('td', rows[heading_rows:])}</tbody>"
    return f'<div {attributes} tabindex="0"><table>{table}</table></div>'


def page(title: str, body: str, script: str = "") -> str:
    """The policy lets only our own script run, and nothing be fetched."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return Template(template("page.html.txt", __package__)).substitute(
        title=as_markup(title), style=template("page.css.txt", __package__), body=body, script=script, digest=digest
    )


def report(
    title: str,
    head: str,
    lines: Sequence[str],
    figures: dict[str, Figure],
    panel: Panel | None,
    machine: Sequence[str],
    source: str | None,
) -> str:
    """The figures are named `game` and `machine`. The script that steps through a game can draw one vertex itself.
    The parts on the `machine` are markup, and `source` is the text of a plant."""
    heading = panel.heading if panel else "The game"
    is_stepped = bool(panel and panel.template == "stepper")
    shown = {
        name: _figure(name, figure) for name, figure in figures.items() if figure.svg or (is_stepped and name == "game")
    }
    sections = {"play": heading, "description": machine and "The machine", "plant": source and "The plant"}
    links = " ".join(f'<a href="#{name}">{text}</a>' for name, text in sections.items() if text)
    body = [f"<nav>{links}</nav>", head, f'<h2 id="play">{heading}</h2>']
    script = template("page.js.txt", __package__)
    omissions = list(panel.omissions) if panel else []
    if not all(figure.svg for figure in figures.values()):
        omissions.append("Graphviz was not installed when this page was made, so the full picture is left out.")
    body += [*map(omission, omissions), '<div class="columns">', shown.get("game", "")]
    if panel and panel.template:
        data = json.dumps(panel.data | {"fills": FILLS}, separators=(",", ":")).replace("<", "\\u003c")
        body += [
            template(f"{panel.template}.html.txt", __package__),
            f'<script type="application/json" id="data">{data}</script>',
        ]
        script += "".join(template(f"{name}.js.txt", __package__) for name in _SCRIPTS[panel.template])
    body.append("</div>")
    if machine:
        body += ['<h2 id="description">The machine</h2>', *machine, shown.get("machine", "")]
    if source:
        text = "\n".join(map(as_markup, source.expandtabs().strip("\n").split("\n")))
        body += ['<h2 id="plant">The plant</h2>', f'<pre id="source" tabindex="0">{text}</pre>']
    text = "\n".join(map(as_markup, lines))
    body.append(f"<details><summary>The head of this page as plain text</summary><pre>{text}</pre></details>")
    return page(title, "\n".join(body), script)


def omission(text: str) -> str:
    return f'<p class="omission">{text}</p>'


def _figure(name: str, figure: Figure) -> str:
    svg = figure.svg[figure.svg.index("<svg") :] if figure.svg else ""
    caption = as_markup(" ".join(figure.caption))
    return Template(template("figure.html.txt", __package__)).substitute(name=name, svg=svg, caption=caption)
