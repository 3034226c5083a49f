"""The chart of `compare`: its canvas and key, and a bar for each row. What is not proved is not drawn solid.

Horizontal places are percentages, so that the chart fits any width without shrinking its text.
"""

import math
import textwrap
from html import escape

from bounded.logic.names import printable
from bounded.reports.comparison_tables import Row, Rows, asked_in, heading_of, instances, size_of

COLOURS = {
    "classical": "#6b7178",
    "adaptive": "#2f6fde",
    "resilient": "#8430ce",
    "dependable": "#0b7f8c",
    "strong-at-start": "#b06a00",
    "strong": "#1e8a54",
}
GREY = "#5f6368"

_GOALS = {
    "classical": "gets the best value from the start",
    "adaptive": "gets the best value after every prefix, so it exploits bad moves",
    "resilient": "adaptive, and recovers from as many faults as can be",
    "dependable": "resilient, blocks no assumption, and violates least",
    "strong-at-start": "adaptive, and from the start leaves the most room for bad moves",
    "strong": "adaptive, and leaves the most room for bad moves after every prefix",
}
_PREFIXES = {"own": "the prefixes that follow the machine", "all": "also those in which its moves were overridden"}
_LEFT, _SPAN = 2, 93  # per cent
_NARROW, _WIDE = 50, 110  # characters in a line
_LINE = 16
_LEGEND = (
    "States, on a logarithmic scale. Solid: so many are proved to be needed. Dashed: the least size lies in this "
    "range. Thin line, 'explicit': the machine that is read off the solved game, without a search for a smaller one."
)


class Canvas:
    """It is filled from the top."""

    def __init__(self, fluid: bool) -> None:
        self.shapes: list[str] = []
        self.y, self._fluid = 4, fluid

    def write(self, text: str, style: str = "", indent: int = 0) -> None:
        for line in textwrap.wrap(printable(text), (_NARROW if self._fluid else _WIDE) - indent // 6):
            self.y += _LINE
            self.shapes.append(f'<text x="{_LEFT}%" dx="{indent}" y="{self.y - 4}"{style}>{escape(line)}</text>')

    def label(self, x: float, y: float, text: str, style: str) -> None:
        self.shapes.append(f'<text x="{x:.2f}%" y="{y:.1f}" {style}>{escape(printable(text))}</text>')

    def line(self, start: tuple[float, float], end: tuple[float, float], style: str) -> None:
        place = f'x1="{start[0]:.2f}%" y1="{start[1]:.1f}" x2="{end[0]:.2f}%" y2="{end[1]:.1f}"'
        self.shapes.append(f"<line {place} {style}/>")

    def marker(self, x: float, y: float, prefixes: str, style: str, tip: str = "") -> None:
        """Round for a machine's own prefixes, and square for all."""
        place = (
            f'x="{x:.2f}%" y="{y:.1f}" width="8" height="8" rx="{4 * (prefixes == "own")}" transform="translate(-4 -4)"'
        )
        self.shapes.append(f"<rect {place} {style}>{f'<title>{escape(printable(tip))}</title>' * bool(tip)}</rect>")

    def svg(self) -> str:
        size = f'width="{"100%" if self._fluid else 760}" height="{self.y + 10}"'
        opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
        return "\n".join([opening, '<rect width="100%" height="100%" fill="white"/>', *self.shapes, "</svg>", ""])


def explain_goals(canvas: Canvas, rows: Rows) -> None:
    asked = asked_in(rows)
    for goal in (goal for goal in COLOURS if any(each[1] == goal for each in asked)):
        y = canvas.y + _LINE / 2
        canvas.line((_LEFT, y), (_LEFT + 2, y), f'stroke="{COLOURS[goal]}" stroke-width="4"')
        canvas.write(f"{goal}: {_GOALS[goal]}", indent=22)
    for prefixes in (prefixes for prefixes in _PREFIXES if any(each[2] == prefixes for each in asked)):
        canvas.marker(_LEFT + 1, canvas.y + _LINE / 2, prefixes, f'fill="{GREY}"')
        canvas.write(f"{prefixes}: {_PREFIXES[prefixes]}", indent=22)
    canvas.y += 6


def draw_bars(canvas: Canvas, rows: Rows) -> None:
    largest = max(row[key] or 1 for row in rows for key in ("states", "lower_bound", "explicit_states"))
    bars, shows_logic = _Bars(canvas, largest), "logic" in heading_of(rows)
    canvas.write(_LEGEND)
    for name, group in instances(rows).items():
        canvas.y += 12
        canvas.write(name, ' font-weight="bold"')
        for row in group:
            canvas.write(caption_of(row, shows_logic), ' fill="#c5221f"' * (row["status"] == "error"))
            bars.bar(row)
        if any(row["lower_bound"] for row in group):
            bars.axis()


def caption_of(row: Row, shows_logic: bool) -> str:
    asked = " ".join(filter(None, [row["logic"] if shows_logic else None, row["goal"], row["prefixes"]]))
    outcome = f"error: {row['error']}" if row["status"] == "error" else size_of(row)
    return (
        f"{asked}: " * bool(asked) + outcome + f" (explicit: {row['explicit_states']})" * bool(row["explicit_states"])
    )


def ticks_up_to(largest: float, first: float = 1) -> list[float]:
    """For a logarithmic axis from a power of ten, up to the first that is not below the largest."""
    ticks: list[float] = []
    power = first
    while True:
        for factor in (1, 2, 5) if largest <= 200 * first else (1,):
            ticks.append(factor * power)
            if ticks[-1] >= max(largest, 2 * first):
                return ticks
        power *= 10


class _Bars:
    def __init__(self, canvas: Canvas, largest: int) -> None:
        self._canvas, self._ticks = canvas, ticks_up_to(largest)

    def _x(self, states: float) -> float:
        """The axis starts at a half, so that one state has a length."""
        return _LEFT + _SPAN * math.log(2 * states) / math.log(2 * self._ticks[-1])

    def _box(self, kind: str, start: float, end: float, height: int, style: str) -> None:
        place = f'x="{start:.2f}%" y="{self._canvas.y}" width="{end - start:.2f}%" height="{height}"'
        self._canvas.shapes.append(f'<rect class="{kind}" {place} {style}/>')

    def bar(self, row: Row) -> None:
        canvas = self._canvas
        if not row["lower_bound"] or not row["goal"]:
            canvas.y += 4
            return
        colour, proved = COLOURS[row["goal"]], self._x(row["lower_bound"])
        self._box("proved", _LEFT, proved, 10, f'fill="{colour}"')
        if row["status"] != "minimal":
            end = self._x(row["states"]) if row["states"] else 99
            self._box("unproved", proved, end, 10, f'fill="none" stroke="{colour}" stroke-dasharray="3 2"')
        canvas.y += 12
        if row["explicit_states"]:
            self._box("explicit", _LEFT, self._x(row["explicit_states"]), 2, f'fill="{colour}" opacity="0.5"')
        canvas.y += 6

    def axis(self) -> None:
        canvas, stroke = self._canvas, f'stroke="{GREY}"'
        y = canvas.y + 2
        canvas.line((_LEFT, y), (_LEFT + _SPAN, y), stroke)
        for tick in self._ticks:
            canvas.line((x := self._x(tick), y), (x, y + 4), stroke)
            canvas.label(x, y + 17, f"{tick:,}", 'class="tick" text-anchor="middle"')
        canvas.y += 22
