"""The sections of a slugs file, and its declarations."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.formats.plant.limits import MAX_BITS, MAX_RANGE
from bounded.specs.variables import INPUT, OUTPUT, Declaration, Type

SECTIONS = ("INPUT", "OUTPUT", "ENV_INIT", "SYS_INIT", "ENV_TRANS", "SYS_TRANS", "ENV_LIVENESS", "SYS_LIVENESS")
NAME = r"[^\W\d][\w@.]*"

_HEADER = re.compile(r"\[\s*([A-Za-z_]\w*)\s*\]")
_OF_OTHER_PROBLEMS = re.compile(r"OUTPUT_\w+|\w+_INPUT|\w+_OUTPUT")
_DECLARATION = re.compile(rf"({NAME})\s*(?::\s*(-?[0-9]{{1,30}})\s*\.\.\.?\s*(-?[0-9]{{1,30}}))?")
_PREFIX_NAME = re.compile(r"(?![!&|^$?01]\Z)\S*[^\s']")
_PREFIX_COMMENT = re.compile(r"(?<!\S)#|#(?!\S)")  # inside a word, it is part of a name


class Line(NamedTuple):
    text: str
    place: Place


def split_sections(text: str, source: str, structured: bool) -> dict[str, list[Line]]:
    written = []
    for number, raw in enumerate(text.split("\n"), 1):
        if entry := (raw.partition("#") if structured else _PREFIX_COMMENT.split(raw))[0].strip():
            written.append(Line(entry, Place(source, number, len(raw) - len(raw.lstrip()) + 1)))
    if not written:
        raise InputError("the file is empty", Place(source))
    sections: dict[str, list[Line]] = {name: [] for name in SECTIONS}
    current, declared = None, set()
    for line in written:
        header = _HEADER.fullmatch(line.text)
        if header and header[1] not in declared:  # square brackets also group, so `[ready]` can be an entry
            current = _section(header[1], line.place)
        elif current is None:
            raise InputError("expected a section such as [INPUT]; a remark starts with '#'", line.place)
        else:
            sections[current].append(line)
            if current in ("INPUT", "OUTPUT") and line.text not in SECTIONS:
                declared.add(line.text)
    return sections


def _section(name: str, place: Place) -> str:
    if name.upper() in SECTIONS:
        return name.upper()
    if _OF_OTHER_PROBLEMS.fullmatch(name.upper()):
        raise InputError(f"the section [{name}] belongs to another problem than GR(1) synthesis", place)
    raise InputError(f"unknown section [{name}]{did_you_mean(name, SECTIONS)}", place)


def declarations(inputs: Iterable[Line], outputs: Iterable[Line], structured: bool) -> list[Declaration]:
    declared: dict[str, Declaration] = {}
    bits = 0
    for role, lines in ((INPUT, inputs), (OUTPUT, outputs)):
        for text, place in lines:
            if match := _DECLARATION.fullmatch(text):
                name, type_ = match[1], Type.of_range(int(match[2]), int(match[3])) if match[2] else Type()
            elif not structured and _PREFIX_NAME.fullmatch(text):
                name, type_ = text, Type()
            else:
                raise InputError("expected a variable, as 'name' or 'name: 0...7'", place)
            if name in declared or (structured and name in ("TRUE", "FALSE")):
                raise InputError(f"the name '{name}' is already taken", place)
            if not 1 <= type_.size <= MAX_RANGE:
                raise InputError(f"the range of '{name}' must have 1 to {MAX_RANGE:,} values", place)
            bits += max(type_.width, 1)
            if bits > MAX_BITS // 2:
                raise InputError(f"the variables have more than {MAX_BITS // 2:,} bits in all", place)
            declared[name] = Declaration(name, role, type_)
    return list(declared.values())
