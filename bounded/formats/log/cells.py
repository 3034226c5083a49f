"""The cells of a log, as spreadsheets and loggers spell their values."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from bounded.base.errors import InputError, did_you_mean
from bounded.logic.name_index import NameIndex
from bounded.specs.variables import BOOLEAN, ENUMERATION, Type

OUT_OF_RANGE = -1  # in place of a code: a number that the model does not allow

_TRUE = ("true", "t", "yes", "y", "on", "high", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro")
_FALSE = ("false", "f", "no", "n", "off", "low", "falsch", "faux", "falso", "onwaar")
_TRUTHS = {**dict.fromkeys(_TRUE, 1), **dict.fromkeys(_FALSE, 0)}
_DECIMAL = re.compile(r"[-+]?[0-9]{1,30}(?:[.,][0-9]{0,30})?(?:e[-+]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,' ’])[0-9]{3}(?:\1[0-9]{3}){0,6}")


class Field(NamedTuple):
    """A column that a log must have. `code` raises InputError for a cell that it cannot read."""

    name: str
    code: Callable[[str], int]


def typed_field(name: str, kind: Type) -> Field:
    if kind.kind == ENUMERATION:
        return named_field(name, kind.labels, f"value of '{name}'")

    def code(cell: str) -> int:
        numbers = _whole_numbers(cell.lower())
        fitting = [number for number in numbers if kind.low <= number <= kind.high]
        if len(fitting) > 1:
            raise InputError(f"'{cell}' may mean {fitting[0]} or {fitting[1]}; write '{name}' in plain digits")
        if fitting:
            return fitting[0] - kind.low
        if kind.kind == BOOLEAN and cell.lower() in _TRUTHS:
            return _TRUTHS[cell.lower()]
        if kind.kind != BOOLEAN and numbers:
            return OUT_OF_RANGE
        expected = "0, 1, true or false" if kind.kind == BOOLEAN else f"a whole number in {kind}"
        raise InputError(f"'{name}' must be {expected}, not '{cell[:40]}'")

    return Field(name, code)


def named_field(name: str, values: Sequence[str], what: str) -> Field:
    index = NameIndex({value: number for number, value in enumerate(values)}, str.casefold)

    def code(cell: str) -> int:
        # A spreadsheet turns the name 7 into 7.0.
        for spelling in (cell, re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", cell)):
            if (number := index.find(spelling)) is not None:
                return number
        if alike := [value for value in values if value.casefold() == cell.casefold()]:
            raise InputError(f"'{cell}' may mean '{alike[0]}' or '{alike[-1]}', which differ only in their case")
        hint = did_you_mean(cell, values) or f" (expected {', '.join(values)})" * (len(values) <= 8)
        raise InputError(f"'{cell[:40]}' is no {what}{hint}")

    return Field(name, code)


def _whole_numbers(cell: str) -> list[int]:
    """What the cell may mean: 1.000 is one in some countries, and a thousand in others."""
    cell, numbers = unicodedata.normalize("NFKC", cell).replace("−", "-"), []
    if _DECIMAL.fullmatch(cell) and (number := Decimal(cell.replace(",", "."))) == int(number):
        numbers.append(int(number))
    if grouped := _GROUPED.fullmatch(cell):
        numbers.append(int(cell.replace(grouped[1], "")))
    if re.fullmatch(r"0x[0-9a-f]{1,16}", cell):
        numbers.append(int(cell, 16))
    return numbers
