"""Reads `.game` and `.rltl` files."""

import itertools
import re
from collections.abc import Iterable

import numpy as np

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.base.kernels import ints
from bounded.formats.native.arena_lines import CLEAN_LINE, OWNERS, ArenaLines
from bounded.formats.native.arena_scan import scan_arena
from bounded.formats.native.game_warnings import with_warnings
from bounded.formats.native.heads import FORMULA_KEYS, KEYS, Heads
from bounded.formats.native.lines import ARROWS, NAME, Tokens
from bounded.logic.bounds import BOUNDED
from bounded.logic.comments import without_block_comments, without_comment
from bounded.logic.lexer import BINARY, edge_kinds, refuse_oversized
from bounded.logic.names import QUOTED_NAME, canonical
from bounded.logic.parser import UNARY
from bounded.runtime.effort import spend
from bounded.specs.arena import Arena
from bounded.specs.objective import PLAYERS
from bounded.specs.spec import Spec

_LINES_WORTH_SCANNING = 60_000
_LINES_WORTH_MEASURING = 1_000  # of one formula

_LABELLED = re.compile(rf" *({NAME}) *(?::|=(?!>)) *")
_QUOTED = re.compile(QUOTED_NAME)


def read_native(
    text: str,
    source: str,
    logic: str | None = None,
    semantics: str | None = None,
    lines_worth_scanning: int = _LINES_WORTH_SCANNING,
) -> Spec:
    text = without_block_comments(text, Place(source))
    lines = text.split("\n")
    scan = scan_arena(text, lines) if len(lines) > lines_worth_scanning else None
    heads, arena = _read_lines(lines, scan.other_lines if scan else range(1, len(lines) + 1), source)
    if scan and arena.names:  # some vertices are written in another way
        heads, arena = _read_lines(lines, range(1, len(lines) + 1), source)
    elif scan:
        arena.add_scanned(scan)
    if arena.names:
        return _game(heads, arena, logic)
    if "inputs" in heads.entries or "outputs" in heads.entries:
        return heads.signals(logic, semantics)
    cause = (
        "there are no vertices, and no 'inputs:' or 'outputs:' (is the file cut short?)"
        if heads.entries
        else "the file is empty"
    )
    raise InputError(cause, Place(source, len(lines) if heads.entries else 1))


def _read_lines(lines: list[str], numbers: Iterable[int], source: str) -> tuple[Heads, ArenaLines]:
    heads, arena = Heads(source), ArenaLines(lines, source)
    resume = 0
    for number in numbers:
        if not number & 1023:
            spend(4_000)
        if number <= resume:
            continue
        if clean := CLEAN_LINE.fullmatch(lines[number - 1]):
            arena.add_clean(clean, number)
        elif (line := without_comment(lines[number - 1])).strip(" ,;"):
            try:
                resume = _read_line(line, number, lines, heads, arena)
            except InputError as error:
                if number == len(lines) > 1 and "end of the line" in error.cause:
                    raise InputError(f"{error.cause} (is the file cut short?)", error.place) from None
                raise
    return heads, arena


def _read_line(line: str, number: int, lines: list[str], heads: Heads, arena: ArenaLines) -> int:
    """Returns the number of the last line that was used."""
    place, labelled = Place(heads.source, number), _LABELLED.match(line)
    word = labelled[1] if labelled else line.split()[0]
    key, rest = KEYS.get(word.lower()), line[labelled.end() :] if labelled else ""
    tokens = Tokens(rest[:200], place)
    owned = tokens.take().lower() in OWNERS
    has_arrow = any(arrow in line for arrow in ARROWS)
    is_vertex = owned and (tokens.next.lower() in ("{", "silent") or (has_arrow and key not in FORMULA_KEYS))
    if labelled and key and not is_vertex:
        place = place.after(line[: labelled.end()])
        text, last = _continued(rest, place, lines, key in FORMULA_KEYS)
        heads.add(key, text, place)
        return last
    place = place.after(line[: len(line) - len(line.lstrip())])
    hint = "" if owned else did_you_mean(word, dict.fromkeys(KEYS.values()), likeness=0.7)
    if key and not labelled:
        raise InputError(f"expected ':' after '{word}'", place.after(word))
    if labelled and hint and "{" not in rest and not did_you_mean(rest.partition(" ")[0], PLAYERS):
        raise InputError(f"unknown keyword '{word}'{hint}", place)
    if not (owned or has_arrow or "{" in line):
        raise InputError(
            "this is neither a head line nor a vertex; if it is a title or a remark, start it with '#'", place
        )
    arena.add(line, number)
    return number


def _continued(text: str, place: Place, lines: list[str], is_formula: bool) -> tuple[str, int]:
    """A formula goes on while a bracket is open or an operator joins the lines; a list, after a comma."""
    pieces, last = [text], place.line
    _, end, open_brackets = edge_kinds(text)
    for index in range(place.line, len(lines)):
        if is_formula and index == place.line + _LINES_WORTH_MEASURING:
            rest = itertools.takewhile(lambda line: not _opens_entry(line), map(without_comment, lines[index:]))
            refuse_oversized("\n".join([*pieces, *rest]), place)
        line = without_comment(lines[index])
        if not line.strip():
            continue
        if _opens_entry(line):
            break
        start, next_end, opened = edge_kinds(line)
        joined = (
            open_brackets > 0 or end in (*BINARY, *UNARY) or start in BINARY if is_formula else pieces[-1].endswith(",")
        )
        if not joined and end != "end":
            break
        pieces += [""] * (index - last) + [line]
        last, end, open_brackets = index + 1, next_end, open_brackets + opened
    return "\n".join(pieces), last


def _opens_entry(line: str) -> bool:
    if ":" in line and ":" in BOUNDED.sub("", _QUOTED.sub("", line)):
        return True
    labelled = _LABELLED.match(line) if "=" in line else None
    return labelled is not None and labelled[1].lower() in KEYS and not line.startswith("=>", labelled.end())


def _game(heads: Heads, arena: ArenaLines, logic: str | None) -> Arena:
    for key in ("inputs", "outputs", "semantics"):
        heads.refuse(key, f"'{key}:' belongs to a specification over signals, but this file has vertices")
    fields = arena.arrays(heads.spellings)
    carried = {name for label in fields["labels"] for name in label}
    objective = heads.objective(carried, False, logic)
    named = heads.names("initial", "a vertex")
    if named is not None and not named:
        heads.refuse("initial", "'initial:' names no vertex")
    named = {canonical(name): place for name, place in (named or {}).items()}
    found = ((name, vertex) for vertex, name in enumerate(map(canonical, arena.names)) if name in named)
    wanted = dict(itertools.islice(found, len(named)))
    for name, place in named.items():
        if name not in wanted:
            raise InputError(f"unknown vertex '{name}'{did_you_mean(name, arena.names)}", place)
    initial = ints([wanted[name] for name in named] if named else np.arange(len(arena.names)))
    game = Arena(objective, initial=initial, starts_anywhere=not named, source=heads.source, **fields)
    if (vertex := game.vertex_on_silent_cycle()) is not None:
        cause = f"the vertex '{game.names[vertex]}' is on a cycle of silent vertices, so a play could have no word"
        raise InputError(cause, arena.place_of(vertex))
    return with_warnings(game, heads, arena.place_of)
