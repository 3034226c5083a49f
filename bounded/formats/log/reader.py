"""Reads a recorded run from CSV as it arrives, in constant memory."""

import csv
import itertools
import operator
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from bounded.base.errors import InputError, Place, did_you_mean
from bounded.base.files import AnyPath, arriving_lines, source_name, tidy
from bounded.formats.log.cells import Field
from bounded.logic.name_index import NameIndex

_SIGN = re.compile(r"([^\w \"'\[\]().-])")  # that may separate cells
_COMMENT = re.compile(r"\s*(#(?![0-9]|N/A|[A-Z/0]+[!?]|#*$)|//|```)")
_MOST_TITLE_LINES = 1_000
_SNIFFED = 500  # characters of a line; the time can be quadratic in them
_MOST_SPELLINGS = 20_000  # that are remembered for one column
_ROWS_AT_ONCE = 4_096


class Batch(NamedTuple):
    """Rows that arrived together. An `error` is that of the row after them."""

    lines: list[int]
    cells: Sequence[Sequence[str]]  # by row and field
    codes: list[list[int]]  # by field and row
    error: InputError | None = None


class _Codes(dict[str, int]):
    def __init__(self, field: Field) -> None:
        self._field = field

    def __missing__(self, cell: str) -> int:
        if not (text := tidy(cell).strip()):
            raise InputError(f"the row has no value for '{self._field.name}'")
        if len(self) > _MOST_SPELLINGS:
            self.clear()
        self[cell] = code = self._field.code(text)
        return code


def _loosely(name: str) -> str:
    """`R[0]`, `r(0)`, `r.0` and `r 0` are all `r_0`."""
    return re.sub(r"[\s.\[(_-]+", "_", name.casefold().strip("'\"").rstrip("]) "))


class _Header:
    """The columns of one line that name the fields."""

    def __init__(self, fields: Sequence[Field], index: NameIndex, cells: Sequence[str]) -> None:
        self.fields, self.cells = fields, [tidy(cell).strip() for cell in cells]
        self.columns: list[list[int]] = [[] for _ in fields]
        for column, cell in enumerate(self.cells):
            number = index.find(cell)
            if number is None and not column:
                number = index.find(cell.lstrip("#%/ "))
            if number is not None:
                self.columns[number].append(column)
        self.found = sum(map(bool, self.columns))

    def positions(self, place: Place) -> list[int]:
        for field, columns in zip(self.fields, self.columns):
            if len(columns) > 1:
                first, second = (f"{column + 1} ('{self.cells[column]}')" for column in columns[:2])
                raise InputError(f"columns {first} and {second} may both mean '{field.name}'; rename one", place)
        missing = [field.name for field, columns in zip(self.fields, self.columns) if not columns]
        if not missing:
            return [columns[0] for columns in self.columns]
        taken = set(itertools.chain(*self.columns))
        others = [cell for column, cell in enumerate(self.cells) if column not in taken]
        for cell in others:
            if len(alike := [field.name for field in self.fields if _loosely(field.name) == _loosely(cell)]) > 1:
                raise InputError(f"the column '{cell}' may mean '{alike[0]}' or '{alike[1]}'; spell it exactly", place)
        names = ", ".join(f"'{name}'" for name in missing[:8]) + ", ..." * (len(missing) > 8)
        hint = did_you_mean(missing[0], others).replace("did you mean", "is it")
        raise InputError(f"the log has no column {names}{hint}", place)


class _Lines:
    """Knows whether the next line can be had without waiting."""

    def __init__(self, path: AnyPath) -> None:
        self._chunks, self.waiting, self.has_ended = arriving_lines(path), deque[str](), False

    def put_back(self, lines: list[str]) -> None:
        self.waiting.extendleft(reversed(lines))
        self.has_ended = False

    def __iter__(self) -> Iterator[str]:
        for chunk in itertools.chain([[]], self._chunks):
            self.waiting.extend(chunk)
            while self.waiting:
                yield self.waiting.popleft()
        self.has_ended = True


def _records(lines: _Lines, separator: str, width: int, first: Place) -> Iterator[tuple[int, list[str]]]:
    """Each row with its line. One that is not empty has all the cells of the header."""
    rows, line = _rows(lines, separator), first.line
    try:
        for row in rows:
            if lines.has_ended:
                raise csv.Error
            if len(row) > width and "".join(row[width:]).strip() and not _is_comment(row):
                cause = f"the row has {len(row)} cells, but the header has {width}; put a cell that holds "
                raise InputError(f"{cause}{separator!r} in quotation marks", Place(first.source, line))
            yield line, row + [""] * (width - len(row)) if 0 < len(row) < width else row
            line = first.line + rows.line_num
    except csv.Error:
        raise InputError("a quotation mark is opened here, and not closed", Place(first.source, line)) from None


class LogReader:
    def __init__(self, fields: Sequence[Field]) -> None:
        self._fields, self._codes, self._below_header = fields, list(map(_Codes, fields)), 0
        self._index = NameIndex({field.name: number for number, field in enumerate(fields)}, _loosely)

    def _header(self, cells: Sequence[str]) -> _Header:
        return _Header(self._fields, self._index, cells)

    def of_file(self, path: AnyPath) -> Iterator[Batch]:
        source, lines = source_name(path), _Lines(path)
        line, separator, header, ahead = self._find_header(lines, source)
        positions, self._below_header = header.positions(Place(source, line)), line + 1
        numbers: list[int] = []
        rows: list[list[str]] = []

        def batch() -> Batch:
            cells = list(zip(*(map(operator.itemgetter(position), rows) for position in positions)))
            return self._batch(numbers, cells, rows, source)

        try:
            lines.put_back(ahead)
            for number, row in _records(lines, separator, len(header.cells), Place(source, line + 1)):
                if row and (0 in positions or not _is_comment(row)):
                    numbers.append(number)
                    rows.append(row)
                if not lines.waiting or len(rows) >= _ROWS_AT_ONCE:
                    yield batch()
                    numbers, rows = [], []
        except InputError as error:
            last = batch()
            yield last._replace(error=last.error or error)

    def of_rows(self, rows: Iterable[Mapping[str, Any]]) -> Iterator[Batch]:
        """A list stands for an array. Only rows that are all there already are taken several at a time."""
        size, numbered = _ROWS_AT_ONCE if isinstance(rows, Sequence) else 1, enumerate(rows, 1)
        names: list[str] | None = None
        positions: list[int] = []
        while some := list(itertools.islice(numbered, size)):
            cells: list[Sequence[str]] = []
            for number, row in some:
                flat = dict(_flattened(row))
                if list(flat) != names:
                    names = list(flat)
                    positions = self._header(names).positions(Place("<rows>", number))
                values = list(flat.values())
                cells.append([values[position] for position in positions])
            yield self._batch([number for number, _ in some], cells, None, "<rows>")

    def _find_header(self, lines: Iterable[str], source: str) -> tuple[int, str, _Header, list[str]]:
        """Its line, its separator, and the lines after it that have been read. It is the first line that names all
        fields. A sentence may do that too, so words between spaces count only if a row of values follows."""
        read: list[str] = []
        best: tuple[int, str, _Header] | None = None
        for line in itertools.islice(lines, _MOST_TITLE_LINES):
            read.append(line)
            if not line.strip():
                continue
            if best and best[2].found == len(self._fields) and self._has_values(line, *best[1:]):
                break
            separator = self._separator_of(line)
            header = self._header(_cells(line, separator))
            is_complete = header.found == len(self._fields)
            if is_complete and separator != " ":
                return len(read), separator, header, []
            if best is None or is_complete or header.found > best[2].found:
                best = len(read), separator, header
        if best is None:
            raise InputError("the file is empty", Place(source))
        return *best, read[best[0] :]

    def _separator_of(self, line: str) -> str:
        """The names of other columns may hold any sign, so those beside the name of a field come first."""
        line = line.strip("#% \n")
        pieces = ["", *_SIGN.split(line), ""]
        named = (at for at in range(1, len(pieces), 2) if self._index.find(tidy(pieces[at]).strip()) is not None)
        signs = "".join(pieces[at - 1] + pieces[at + 1] for at in named)
        try:
            return csv.Sniffer().sniff(line[:_SNIFFED], signs or ",;\t| ").delimiter
        except csv.Error:  # there is one column, or the sign is none of ASCII
            return signs[:1] or ","

    def _has_values(self, line: str, separator: str, header: _Header) -> bool:
        cells = _cells(line, separator)
        try:
            return all(codes[cells[at[0]]] is not None for codes, at in zip(self._codes, header.columns))
        except (InputError, IndexError):
            return False

    def _batch(
        self, lines: list[int], cells: Sequence[Sequence[str]], whole: list[list[str]] | None, source: str
    ) -> Batch:
        """Column by column, which is fast. Only if that fails are the rows looked at one by one."""
        try:
            columns = zip(*cells) if cells else [()] * len(self._codes)
            return Batch(lines, cells, [list(map(c.__getitem__, column)) for c, column in zip(self._codes, columns)])
        except InputError:
            pass
        kept, error = [], None
        for index, row in enumerate(cells):
            if whole and _is_blank(whole[index]):
                continue
            try:
                for codes, cell in zip(self._codes, row):
                    codes[cell]
                kept.append(index)
            except InputError as flaw:
                cause = flaw.cause
                if whole and self._header(whole[index]).found == len(self._fields):
                    cause = "the header comes again, so another run may start here; give each run a file"
                elif whole and (_is_comment(whole[index]) or (lines[index] == self._below_header and _are_units(row))):
                    continue
                error = InputError(cause, Place(source, lines[index]))
                break
        return self._batch([lines[i] for i in kept], [cells[i] for i in kept], None, source)._replace(error=error)


def _rows(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _cells(line: str, separator: str) -> list[str]:
    try:
        return list(next(_rows([line.lstrip("#% ") if separator == " " else line], separator), []))
    except csv.Error:
        return []


def _is_blank(row: Sequence[str]) -> bool:
    return not tidy("".join(row)).strip()


def _are_units(cells: Sequence[str]) -> bool:
    return all(re.fullmatch(r"\s*(-*|\[.*\]|\(.*\))\s*", cell) for cell in cells) and not _is_blank(cells)


def _is_comment(row: Sequence[str]) -> bool:
    """A first cell such as `#12` numbers a row, and `#N/A` is an error of a spreadsheet."""
    return _COMMENT.match(row[0]) is not None


def _flattened(row: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if not isinstance(row, Mapping):
        raise TypeError(f"a row must be a dictionary from names to values, not {type(row).__name__}")
    for name, value in row.items():
        if isinstance(value, list | tuple) or getattr(value, "shape", None):
            yield from ((f"{name}[{index}]", str(element)) for index, element in enumerate(value))
        else:
            yield str(name), str(value)
