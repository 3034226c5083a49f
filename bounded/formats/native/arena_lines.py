"""Collects the vertex lines of a game into arrays."""

import re
from array import array
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.base.kernels import ints, offsets_of
from bounded.base.limits import MAX_VERTICES
from bounded.formats.native.arena_scan import CLEAN_KIND, Scan
from bounded.formats.native.lines import ARROWS, Tokens
from bounded.logic.comments import without_comment
from bounded.logic.names import Spellings, canonical
from bounded.specs.arena import sorted_labels

OWNERS = {"system": True, "sys": True, "environment": False, "env": False}

# Lines as programs write them skip the tokeniser.
CLEAN_LINE = re.compile(rf"([\w.]+): +({CLEAN_KIND}) +-> ([\w.]+(?:, [\w.]+)*)")

Kind = tuple[bool, tuple[str, ...] | None]  # whether the system owns the vertex, and its label


class Vertex(NamedTuple):
    name: str
    kind: Kind
    successors: dict[str, Place]  # by canonical name, as are the actions
    actions: dict[str, str]


def read_owner(word: str, place: Place | None = None) -> bool:
    if word.lower() in OWNERS:
        return OWNERS[word.lower()]
    if word in ("0", "1"):
        raise InputError(f"the owner '{word}' is ambiguous: write 'system' or 'environment'", place)
    hint = did_you_mean(word, ("system", "environment"))
    raise InputError(f"expected the owner 'system' or 'environment', found '{word}'{hint}", place)


def _read_kind(tokens: Tokens) -> Kind:
    place = tokens.place
    of_system = read_owner(tokens.name("the owner 'system' or 'environment'"), place)
    if tokens.next.lower() == "silent":
        tokens.take()
        return of_system, None
    label = []
    if tokens.skip("{"):
        while tokens.at_name():
            label.append(tokens.name("a proposition"))
        if not tokens.skip("}"):
            tokens.fail(f"expected a proposition or '}}', found {tokens.found()}")
    elif tokens.next and tokens.next not in ARROWS and not tokens.skip("∅"):
        hint = did_you_mean(tokens.next, ["silent"])
        tokens.fail(f"expected a label in braces, 'silent' or '->', found {tokens.found()}{hint}")
    return of_system, tuple(label)


def read_vertex(line: str, place: Place) -> Vertex:
    tokens = Tokens(without_comment(line), place)
    name = tokens.name("a vertex")
    if not tokens.skip(":"):
        tokens.fail(f"expected ':' after the vertex '{name}'")
    vertex = Vertex(name, _read_kind(tokens), {}, {})
    if tokens.next and not tokens.skip(*ARROWS):
        tokens.fail(f"expected '->', found {tokens.found()}")
    while tokens.at_name():
        action, at, successor = None, tokens.place, tokens.name("a successor")
        if tokens.skip(":"):
            action, at, successor = successor, tokens.place, tokens.name("a successor after the action")
        successor = canonical(successor)
        vertex.successors.setdefault(successor, at)
        if action:
            vertex.actions.setdefault(successor, action)
    if tokens.next:
        tokens.name("a successor")
    if not vertex.successors:
        tokens.fail(f"the vertex '{name}' has no successors; a play never ends, so give it at least a loop")
    return vertex


class _Mentions(dict[str, int]):
    def __missing__(self, name: str) -> int:
        number = self[name] = len(self)
        return number


class ArenaLines:
    def __init__(self, lines: Sequence[str], source: str) -> None:
        self._lines, self._source = lines, source
        self._mentions = _Mentions()
        self._kinds: dict[Kind, int] = {}
        self._clean_kinds: dict[str, int] = {}
        self._rows = array("i")  # mention, kind, line number and number of successors, for each vertex
        self._targets = array("i")
        self._actions: dict[tuple[int, int], str] = {}
        self._scanned_mentions = 0
        self.names: list[str] = []

    def add_clean(self, match: re.Match[str], number: int) -> None:
        name, kind_text, tail = match.groups()
        if kind_text not in self._clean_kinds:
            kind = _read_kind(Tokens(kind_text, Place(self._source, number, match.start(2) + 1)))
            self._clean_kinds[kind_text] = self._kinds.setdefault(kind, len(self._kinds))
        self._add(name, self._clean_kinds[kind_text], number, dict.fromkeys(tail.split(", ")))

    def add_scanned(self, scan: Scan) -> None:
        """All vertices at once, in place of any other call of `add`."""
        kinds = [
            self._kinds.setdefault(_read_kind(Tokens(text, Place(self._source))), len(self._kinds))
            for text in scan.kinds
        ]
        scan.rows[:, 1] = ints(kinds)[scan.rows[:, 1]]
        self._rows.frombytes(scan.rows.tobytes())
        self._targets.frombytes(scan.targets.tobytes())
        self.names, self._scanned_mentions = scan.names, scan.mentions
        self._enforce_limit()

    def add(self, line: str, number: int) -> None:
        vertex = read_vertex(line, Place(self._source, number))
        for successor, action in vertex.actions.items():
            self._actions[len(self.names), self._mentions[successor]] = action
        self._add(vertex.name, self._kinds.setdefault(vertex.kind, len(self._kinds)), number, vertex.successors)

    def _add(self, name: str, kind: int, number: int, successors: Iterable[str]) -> None:
        before = len(self._targets)
        self._targets.extend(map(self._mentions.__getitem__, successors))
        self._rows.extend((self._mentions[canonical(name)], kind, number, len(self._targets) - before))
        self.names.append(name)
        self._enforce_limit()

    def _enforce_limit(self) -> None:
        if len(self.names) > MAX_VERTICES:
            raise InputError(f"the game has more than {MAX_VERTICES:,} vertices", self.place_of(MAX_VERTICES))

    def place_of(self, vertex: int) -> Place:
        number = self._rows[4 * vertex + 2]
        line = self._lines[number - 1]
        return Place(self._source, number, len(line) - len(line.lstrip()) + 1)

    def arrays(self, spellings: Spellings) -> dict[str, Any]:
        """The fields of a game that describe its arena."""
        mention, kind, _, degrees = ints(self._rows).reshape(-1, 4).T
        vertex_of = np.full(self._scanned_mentions or len(self._mentions), -1, dtype=np.int32)
        vertex_of[mention[::-1]] = np.arange(len(mention))[::-1]
        if len(twice := np.flatnonzero(vertex_of[mention] != np.arange(len(mention)))):
            first = self.place_of(vertex_of[mention[twice[0]]]).line
            raise InputError(
                f"the vertex '{self.names[twice[0]]}' is already defined in line {first}", self.place_of(twice[0])
            )
        offsets, targets = offsets_of(degrees), vertex_of[ints(self._targets)]
        if len(unknown := np.flatnonzero(targets < 0)):
            self._report_unknown(
                int(np.searchsorted(offsets, unknown[0], "right")) - 1, len(np.unique(ints(self._targets)[unknown]))
            )
        labels, letters = sorted_labels([label and tuple(map(spellings, label)) for _, label in self._kinds])
        return {
            "names": self.names,
            "of_system": np.array([of_system for of_system, _ in self._kinds])[kind],
            "letter": letters[kind],
            "labels": labels,
            "offsets": offsets,
            "targets": targets,
            "actions": {(vertex, int(vertex_of[to])): action for (vertex, to), action in self._actions.items()},
        }

    def _report_unknown(self, vertex: int, missing: int) -> None:
        number, defined = self.place_of(vertex).line, set(map(canonical, self.names))
        successors = read_vertex(self._lines[number - 1], Place(self._source, number)).successors
        name = next(name for name in successors if name not in defined)
        hint = did_you_mean(name, self.names)
        if missing > 1:
            hint = f", one of {missing} that are never defined (is the file cut short?){hint}"
        elif not hint:
            hint = "; no line defines it (is the file cut short?)"
        raise InputError(f"unknown vertex '{name}'{hint}", successors[name])
