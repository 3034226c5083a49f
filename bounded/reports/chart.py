"""The chart of `compare`: a bar for each row, on a logarithmic axis. What is not proved is not drawn solid.

Lengths are percentages, so that the chart fits any width without shrinking its text.
"""

import math
import textwrap
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from bounded.logic.names import printable

_COLOURS = {
    "classical": "#6b7178",
    "adaptive": "#2f6fde",
    "resilient": "#8430ce",
    "dependable": "#0b7f8c",
    "strong-at-start": "#c77c02",
    "strong": "#1e8a54",
}
_LEFT, _SPAN = 2, 93  # per cent
_NARROW, _WIDE = 50, 110  # characters in a line
_LINE = 16
_LEGEND = (
    "States, on a logarithmic scale. Solid: so many are proved to be needed. Dashed: the least size lies in this "
    "range. Thin line: the explicit path's machine."
)


class Bar(NamedTuple):
    caption: str
    row: Mapping[str, Any]


def chart(groups: Mapping[str, Sequence[Bar]], fluid: bool) -> str:
    """A fluid chart takes the width of its page."""
    rows = [bar.row for bars in groups.values() for bar in bars]
    largest = max((row[key] or 1 for row in rows for key in ("states", "lower_bound", "explicit_states")), default=1)
    canvas = _Canvas(largest, _NARROW if fluid else _WIDE)
    canvas.write(_LEGEND)
    for name, bars in groups.items():
        canvas.y += 12
        canvas.write(name, ' font-weight="bold"')
        for caption, row in bars:
            canvas.write(caption, ' fill="#c5221f"' * (row["status"] == "error"))
            canvas.bar(row)
        if any(bar.row["lower_bound"] for bar in bars):
            canvas.axis()
    size = f'width="{"100%" if fluid else 760}" height="{canvas.y + 10}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([opening, '<rect width="100%" height="100%" fill="white"/>', *canvas.shapes, "</svg>", ""])


def _ticks(largest: int) -> list[int]:
    """Up to the first that is not below the largest."""
    ticks: list[int] = []
    power = 1
    while True:
        for factor in (1, 2, 5) if largest <= 200 else (1,):
            ticks.append(factor * power)
            if ticks[-1] >= max(largest, 2):
                return ticks
        power *= 10


class _Canvas:
    def __init__(self, largest: int, characters: int) -> None:
        self.shapes: list[str] = []
        self.y, self._ticks, self._characters = 4, _ticks(largest), characters

    def _x(self, states: int) -> float:
        """The axis starts at a half, so that one state has a length."""
        return _LEFT + _SPAN * math.log(2 * states) / math.log(2 * self._ticks[-1])

    def write(self, text: str, style: str = "") -> None:
        for line in textwrap.wrap(printable(text), self._characters):
            self.y += _LINE
            self.shapes.append(f'<text x="{_LEFT}%" y="{self.y - 4}"{style}>{escape(line)}</text>')

    def _box(self, kind: str, start: float, end: float, height: int, style: str) -> None:
        place = f'x="{start:.2f}%" y="{self.y}" width="{end - start:.2f}%" height="{height}"'
        self.shapes.append(f'<rect class="{kind}" {place} {style}/>')

    def bar(self, row: Mapping[str, Any]) -> None:
        if not row["lower_bound"]:
            self.y += 4
            return
        colour, proved = _COLOURS[row["goal"]], self._x(row["lower_bound"])
        self._box("proved", _LEFT, proved, 10, f'fill="{colour}"')
        if row["status"] != "minimal":
            end = self._x(row["states"]) if row["states"] else 99
            self._box("unproved", proved, end, 10, f'fill="none" stroke="{colour}" stroke-dasharray="3 2"')
        self.y += 12
        if row["explicit_states"]:
            self._box("explicit", _LEFT, self._x(row["explicit_states"]), 2, f'fill="{colour}" opacity="0.5"')
        self.y += 6

    def axis(self) -> None:
        y, stroke = self.y + 2, 'stroke="#5f6368"'
        self.shapes.append(f'<line x1="{_LEFT}%" x2="{_LEFT + _SPAN}%" y1="{y}" y2="{y}" {stroke}/>')
        for tick in self._ticks:
            x = f"{self._x(tick):.2f}%"
            self.shapes.append(f'<line x1="{x}" x2="{x}" y1="{y}" y2="{y + 4}" {stroke}/>')
            self.shapes.append(f'<text class="tick" x="{x}" y="{y + 17}" text-anchor="middle">{tick:,}</text>')
        self.y += 22
