"""Parity games in PGSolver's format. Player 0 wins if the largest recurring priority is even, else player 1."""

import re
from typing import NoReturn

import numpy as np

from bounded.automata.alphabet import Alphabet, manager_for_labels
from bounded.automata.automaton import Automaton, Edge
from bounded.base.errors import InputError, Place
from bounded.base.kernels import ints, offsets_of
from bounded.base.limits import MAX_COLOURS, MAX_VERTICES
from bounded.runtime.effort import spend
from bounded.specs.arena import Arena, sorted_labels
from bounded.specs.objective import Objective

_ID = "[0-9]{1,18}(?![0-9])"
_GAP = r"(?:[\s;]|(?:#|//)[^\n]*)*+"
_HEADER = rf"(?i:(parity|start))\s+({_ID})"
_VERTEX = rf'({_ID})\s+({_ID})\s+({_ID})\s+({_ID}(?:(?:\s*,\s*| +){_ID})*+) *,?\s*(?:"[^"]*")?'
_ENTRY = re.compile(rf"{_GAP}(?:{_HEADER}|{_VERTEX})\s*;")
_SHAPE = "expected 'ID PRIORITY OWNER SUCCESSORS;'"


def read_pgsolver(text: str, source: str, system_player: int = 0) -> Arena:
    def fail(cause: str, offset: int) -> NoReturn:
        raise InputError(cause, Place(source).after(text[:offset]))

    vertices: dict[int, tuple[int, bool, list[int], int]] = {}
    start, offset = None, 0
    while entry := _ENTRY.match(text, offset):
        spend(5)
        offset = entry.end()
        if entry[1]:
            start = entry if entry[1].lower() == "start" else start
            continue
        if int(entry[3]) in vertices:
            fail(f"the vertex {entry[3]} is defined twice", entry.start(3))
        if int(entry[5]) > 1:
            fail(f"the owner must be 0 or 1, not {entry[5]}", entry.start(5))
        if len(vertices) == MAX_VERTICES:
            fail(f"the game has more than {MAX_VERTICES:,} vertices", entry.start(3))
        successors = list(dict.fromkeys(map(int, entry[6].replace(",", " ").split())))
        priority = int(entry[4]) + system_player  # the system's priorities become the even ones
        vertices[int(entry[3])] = (priority, int(entry[5]) == system_player, successors, entry.start(6))
    gap = re.compile(_GAP).match(text, offset)
    if (offset := gap.end() if gap else offset) < len(text) or not vertices:
        fail(_SHAPE + ("" if ";" in text[offset:] else " (is the file cut short?)"), offset)
    number = {vertex: index for index, vertex in enumerate(vertices)}
    for _, _, successors, at in vertices.values():
        if unknown := [successor for successor in successors if successor not in number]:
            fail(f"unknown vertex {unknown[0]} (is the file cut short?)", at)
    if start and int(start[2]) not in number:
        fail(f"unknown vertex {start[2]}", start.start(2))
    priorities, owners, rows, _ = zip(*vertices.values())
    colours = _compressed(sorted(set(priorities)))
    if len(set(colours.values())) > MAX_COLOURS:
        fail(f"the priorities change parity more than {MAX_COLOURS:,} times", 0)
    labels, letters = sorted_labels([[f"priority{colours[priority]}"] for priority in priorities])
    manager = manager_for_labels(labels)
    atoms = Alphabet.of_labels(labels, manager).atoms
    automaton = Automaton(
        (tuple(Edge(atoms[f"priority{colour}"], colour, 0) for colour in sorted(set(colours.values()))),)
    )
    arena = offsets_of([len(row) for row in rows]), ints([number[target] for row in rows for target in row])
    # ltlsynt, whose controller is player 1, writes no `start` and lists the initial vertex first.
    unnamed = next(iter(vertices)) if system_player else min(vertices)
    initial = ints([number[int(start[2]) if start else unnamed]])
    objective = Objective(logic="ltl", automaton=automaton)
    return Arena(
        objective,
        list(map(str, vertices)),
        np.array(owners),
        letters,
        labels,
        *arena,
        initial,
        source=source,
        manager=manager,
    )


def _compressed(priorities: list[int]) -> dict[int, int]:
    """Neighbouring priorities of one parity become one colour."""
    colours, colour = {}, 0
    for priority in priorities:
        colour += (priority - colour) % 2
        colours[priority] = colour
    return colours
