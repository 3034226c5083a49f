"""Least size and time against a parameter. Goals often have the same size, so each is moved aside a little."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from bounded.reports.chart import COLOURS, GREY, Canvas, caption_of, ticks_up_to
from bounded.reports.comparison_tables import Asked, Row, Rows, asked_in, settings, varying

_LEFT, _RIGHT = 17, 98  # per cent
_HEIGHT, _BAND = 170, 18
_MOST_LABELS = 8
_LEGEND = (
    "Filled: the least size, which is proved. Hollow: the best machine when a limit ended the search; the dashes go "
    "down to the lower bound. Rows without a machine stand above the plot, by their reason: 'value' is too low, a "
    "'conflict' or 'starvation' rules out a strongly adaptive strategy, and 'open' ran into a limit. The rows of one "
    "specification share their work, so the first often has most of the time."
)

Scale = Callable[[float], float]


def draw(canvas: Canvas, rows: Rows) -> list[Row]:
    """Gives the rows that belong to no sweep. Of several parameters, the one with most values is on the axis."""
    figures: dict[tuple[str, str], list[Row]] = {}
    unswept: list[Row] = []
    for spec in dict.fromkeys(row["spec"] for row in rows):
        own = [row for row in rows if row["spec"] == spec]
        names = varying(own)
        axis = max(names, key=lambda name: len({row["params"].get(name) for row in own}), default="")
        asked = asked_in(own)
        by_logic = len({each[1:] for each in asked}) < len(asked)  # or two lines would look the same
        for row in own:
            if axis not in row["params"] or row["status"] == "error" or not row["prefixes"]:
                unswept.append(row)
                continue
            others = settings({name: value for name, value in row["params"].items() if name != axis})
            title = " ".join(filter(None, [spec, others, f"under {row['logic']}" * by_logic]))
            figures.setdefault((title, axis), []).append(row)
    if figures:
        canvas.write(_LEGEND)
    for (title, axis), group in figures.items():
        canvas.y += 12
        canvas.write(title, ' font-weight="bold"')
        _Figure(canvas, group, axis).draw()
    return unswept


class _Figure:
    def __init__(self, canvas: Canvas, rows: Rows, axis: str) -> None:
        self._canvas, self._rows, self._axis = canvas, rows, axis
        self._values = values = sorted({row["params"][axis] for row in rows})
        self._series = asked_in(rows)
        self._shows_logic = len({logic for logic, _, _ in self._series}) > 1
        gaps = [later - earlier for earlier, later in pairwise(values)]
        self._is_logarithmic = values[0] > 0 and max(gaps, default=1) >= 4 * min(gaps, default=1)
        places = [math.log(value) if self._is_logarithmic else value for value in values]
        margin = (_RIGHT - _LEFT) / (2 * len(values))
        width = _RIGHT - _LEFT - 2 * margin
        self._x = {
            value: _LEFT + margin + width * (place - places[0]) / (places[-1] - places[0] or 1)
            for value, place in zip(values, places)
        }
        self._step = min(1.3, 1.4 * margin / len(self._series))

    def _place(self, row: Row) -> float:
        index = self._series.index((row["logic"], row["goal"], row["prefixes"]))
        return self._x[row["params"][self._axis]] + self._step * (index - (len(self._series) - 1) / 2)

    def draw(self) -> None:
        canvas, rows = self._canvas, self._rows
        if self._shows_logic:
            canvas.write("; ".join(dict.fromkeys(f"{goal} is under {logic}" for logic, goal, _ in self._series)))
        canvas.write("States of the least machine", f' fill="{GREY}"')
        for reason in dict.fromkeys(_reason(row) for row in rows if not row["states"]):
            canvas.y += _BAND
            canvas.label(_LEFT - 1, canvas.y - 4, reason, 'text-anchor="end"')
            for row in (row for row in rows if not row["states"] and _reason(row) == reason):
                self._mark(row, canvas.y - 8, row["status"] == "none", "without")
        if sizes := [row["states"] for row in rows if row["states"]]:
            y = self._frame(*_size_axis(max(sizes)))
            for row in (row for row in rows if row["status"] == "found"):
                ends = [(self._place(row), y(row[key])) for key in ("lower_bound", "states")]
                canvas.line(ends[0], ends[1], f'stroke="{COLOURS[row["goal"]]}" stroke-dasharray="3 2"')
            self._plot(lambda row: row["states"] and y(row["states"]), lambda row: row["status"] == "minimal", "size")
        canvas.write("CPU seconds. Hollow: time on the clock until a limit", f' fill="{GREY}"')
        times = list(map(_time, rows))
        y = self._frame(ticks_up_to(max(times), 10.0 ** math.floor(math.log10(min(times)))), math.log)
        self._plot(lambda row: y(_time(row)), lambda row: row["cpu_seconds"] is not None, "time")

    def _frame(self, ticks: Sequence[float], scale: Scale) -> Scale:
        """Draws the axes, and gives the height of a number."""
        canvas, low, high = self._canvas, scale(ticks[0]), scale(ticks[-1])
        bottom = canvas.y + 14 + _HEIGHT

        def y(number: float) -> float:
            return bottom - _HEIGHT * (scale(number) - low) / (high - low)

        for tick in ticks:
            canvas.line((_LEFT, y(tick)), (_RIGHT, y(tick)), 'stroke="#e3e5e8"')
            canvas.label(_LEFT - 1, y(tick) + 4, f"{tick:,.10g}", 'class="level" text-anchor="end"')
        room, last = (_RIGHT - _LEFT) / _MOST_LABELS, -math.inf
        for value, x in self._x.items():
            if x - last >= room * max(1, len(str(value)) / 4):
                canvas.label(last := x, bottom + 20, str(value), 'class="value" text-anchor="middle"')
        name = self._axis + " (logarithmic)" * self._is_logarithmic
        canvas.label((_LEFT + _RIGHT) / 2, bottom + 36, name, 'text-anchor="middle" font-style="italic"')
        canvas.y = bottom + 42
        return y

    def _plot(self, height: Callable[[Row], float | None], is_exact: Callable[[Row], bool], kind: str) -> None:
        """Only exact neighbours are joined."""
        lines: dict[Asked, dict[int, Row]] = {}
        for row in self._rows:
            lines.setdefault((row["logic"], row["goal"], row["prefixes"]), {})[row["params"][self._axis]] = row
        for (_, goal, _), line in lines.items():
            found = [line.get(value) for value in self._values]
            points = [(self._place(row), height(row) or 0) if row and is_exact(row) else None for row in found]
            for start, end in pairwise(points):
                if start and end:
                    self._canvas.line(start, end, f'stroke="{COLOURS[goal]}" stroke-width="1.5"')
        for row in self._rows:
            if y := height(row):
                self._mark(row, y, is_exact(row), kind)

    def _mark(self, row: Row, y: float, is_exact: bool, kind: str) -> None:
        colour = COLOURS[row["goal"]]
        style = f'class="{kind}" stroke="{colour}" fill="{colour if is_exact else "white"}"'
        tip = f"{self._axis}={row['params'][self._axis]}, {caption_of(row, self._shows_logic)}; {_time(row):.2f} s"
        self._canvas.marker(self._place(row), y, row["prefixes"], style, tip)


def _reason(row: Row) -> str:
    return str(row["obstruction"] or "open")


def _time(row: Row) -> float:
    seconds = row["seconds"] if row["cpu_seconds"] is None else row["cpu_seconds"]
    return max(float(seconds or 0), 0.001)


def _size_axis(largest: int) -> tuple[Sequence[float], Scale]:
    if largest > 20:
        return ticks_up_to(largest), math.log
    step = 1 if largest <= 8 else 2
    return range(0, max(largest, 2) + step, step), float
