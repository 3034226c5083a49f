"""Reads the vertex lines of a large game in one compiled pass, if they are all written as programs write them."""

import re
from typing import NamedTuple

import numpy as np

from bounded.base.kernels import Array, filled, helper, kernel

CLEAN_KIND = r"(?:system|environment) +(?:\{[\w, ]*\}|silent)"

_IN_NAME = np.array([bool(re.fullmatch(r"[\w.]", chr(byte), re.ASCII)) for byte in range(256)])
_NEWLINE, _SPACE, _COLON, _COMMA, _DASH, _GREATER = b"\n :,->"


class Scan(NamedTuple):
    rows: Array  # per vertex: the number of its name, of its kind, of its line, and of its successors
    targets: Array  # numbers of names
    mentions: int  # distinct names
    names: list[str]  # per vertex
    kinds: list[str]
    other_lines: list[int]


def scan_arena(text: str, lines: list[str]) -> Scan:
    data = np.frombuffer((text + "\n\n\n\n").encode("utf-8", "replace"), dtype=np.uint8)
    room = int(np.count_nonzero(data == _COMMA)) + 2 * len(lines)
    slots = np.zeros(1 << (room * 3 // 2).bit_length(), dtype=np.int32)
    spans, kind_spans = np.empty(2 * room, dtype=np.int64), np.empty(2 * len(lines), dtype=np.int64)
    rows, targets, counts = filled(4 * len(lines)), np.empty(room, dtype=np.int32), filled(4)
    kind_slots = filled(2 << len(lines).bit_length())
    _scan(
        data,
        _IN_NAME,
        len(lines),
        slots,
        spans,
        kind_slots,
        kind_spans,
        np.zeros(room, np.int32),
        rows,
        targets,
        counts,
    )
    mentions, kinds, vertices, edges = counts.tolist()
    rows = rows[: 4 * vertices].reshape(-1, 4)
    texts = [
        data[start:end].tobytes().decode().strip() for start, end in kind_spans[: 2 * kinds].reshape(-1, 2).tolist()
    ]
    is_vertex = np.array(
        [bool(re.fullmatch(CLEAN_KIND, kind)) for kind in texts], dtype=bool
    )  # `formula: a -> b` is none
    kept = is_vertex[rows[:, 1]]
    targets, rows = targets[:edges][np.repeat(kept, rows[:, 3])], rows[kept]
    rows[:, 1] = (np.cumsum(is_vertex) - 1)[rows[:, 1]]
    other = np.flatnonzero(np.bincount(rows[:, 2], minlength=len(lines) + 1) == 0)[1:]
    names = [lines[number - 1].partition(":")[0] for number in rows[:, 2].tolist()]
    return Scan(rows, targets, mentions, names, [kind for kind, real in zip(texts, is_vertex) if real], other.tolist())


@helper
def _intern(data: Array, start: int, end: int, slots: Array, spans: Array, counts: Array, which: int) -> int:
    """The number of a piece of the text, from a hash table with open addressing."""
    code = 0
    for at in range(start, end):
        code = (code * 1_000_003 + data[at]) & 0xFFFFFFFFF
    slot = (code * 40_503 >> 7) & (len(slots) - 1)
    while slots[slot]:
        number = slots[slot] - 1
        same = spans[2 * number + 1] - spans[2 * number] == end - start
        for at in range(end - start if same else 0):
            same = same and data[spans[2 * number] + at] == data[start + at]
        if same:
            return number
        slot = (slot + 1) & (len(slots) - 1)
    number = counts[which]
    counts[which] = slots[slot] = number + 1
    spans[2 * number], spans[2 * number + 1] = start, end
    return number


@helper
def _name_end(data: Array, in_name: Array, at: int) -> int:
    while in_name[data[at]]:
        at += 1
    return at


@kernel
def _scan(
    data: Array, in_name: Array, lines: int, slots: Array, spans: Array, kind_slots: Array, kind_spans: Array,
    last_line: Array, rows: Array, targets: Array, counts: Array,
) -> None:  # fmt: skip
    end = -1
    for line in range(1, lines + 1):
        start = end + 1
        colon = arrow = end = _name_end(data, in_name, start)
        while data[end] != _NEWLINE:
            if data[end] == _DASH and arrow == colon:
                arrow = end
            end += 1
        clean = start < colon < arrow and data[colon] == _COLON and data[arrow + 1] == _GREATER
        at = arrow + 2
        while clean and at < end:
            after = _name_end(data, in_name, at + 1)
            clean = (
                data[at] == _SPACE and after > at + 1 and (after == end or (data[after] == _COMMA and after + 1 < end))
            )
            at = after + 1
        if not clean or arrow + 2 == end:
            continue
        row, first = 4 * counts[2], counts[3]
        at = arrow + 2
        while at < end:
            after = _name_end(data, in_name, at + 1)
            target = _intern(data, at + 1, after, slots, spans, counts, 0)
            if last_line[target] != line:
                last_line[target], targets[counts[3]] = line, target
                counts[3] += 1
            at = after + 1
        rows[row] = _intern(data, start, colon, slots, spans, counts, 0)
        rows[row + 1] = _intern(data, colon + 1, arrow, kind_slots, kind_spans, counts, 1)
        rows[row + 2], rows[row + 3] = line, counts[3] - first
        counts[2] += 1
