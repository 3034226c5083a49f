"""Counts, lists, paths, tables and conditions as text."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.logic.names import printable, spell

Key = TypeVar("Key", bound=Hashable)

_LONGEST_PATH = 40


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def chain(values: Iterable[str]) -> str:
    return f"({', '.join(values)})"


def distinct(entries: Iterable[object]) -> str:
    """What the initial vertices have, each thing once."""
    return " / ".join(dict.fromkeys("none" if entry is None else str(entry) for entry in entries))


def some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def path(steps: Sequence[str]) -> str:
    if len(steps) > _LONGEST_PATH:
        half = _LONGEST_PATH // 2
        steps = [*steps[:half], f"... {len(steps) - 2 * half:,} steps ...", *steps[-half:]]
    return ("; " if steps and steps[0].startswith("{") else " -> ").join(steps)


def play(stem: Sequence[str], cycle: Sequence[str]) -> str:
    stem, cycle = list(stem), list(cycle)
    while stem and cycle and stem[-1] == cycle[-1]:
        cycle = [stem.pop(), *cycle[:-1]]
    return ", then ".join(filter(None, [path(stem), cycle and f"repeat {path(cycle)}"]))  # type: ignore[list-item]


def table(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [min(max(map(len, column)), 60) for column in zip(*cells)]
    return [(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths))).rstrip() for row in cells]


def condition(function: Bdd, names: Mapping[int, str] | Sequence[str], most: int = 12) -> str:
    """A sum of products; a large one is only described."""
    if function.node_count() > 10 * most:
        return f"(a condition on {count(len(bdd.support(function)), 'signal')})"
    products = [
        " & ".join("!" * (not value) + spell(names[i]) for i, value in cube.items()) or "true"
        for cube in bdd.cover(function)
    ]
    return " | ".join(products[:most]) + " | ..." * (len(products) > most) or "false"


def alike(by_vertex: Mapping[str, Key]) -> dict[Key, list[str]]:
    """The initial vertices that fare alike share a line."""
    groups: dict[Key, list[str]] = {}
    for vertex, key in by_vertex.items():
        groups.setdefault(key, []).append(vertex)
    return groups
