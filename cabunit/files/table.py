"""Tables as spreadsheets save them, as text or as workbooks, read a row at a time."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import PurePath
from typing import BinaryIO

from cabunit.errors import InputError
from cabunit.files.dates import day_first_of, parse_moment
from cabunit.files.disk import MAX_FILE_BYTES, too_large
from cabunit.files.numbers import could_be_thousands, decimal_mark_of, parse_number
from cabunit.files.text import WINDOWS_WESTERN, refuse_binary, shown, unicode_encoding
from cabunit.files.workbook import is_workbook, read_sheets

MAX_LINE_CHARS = 100_000
MAX_TITLE_ROWS = 50
CUT_SHORT = "the file is cut short in this row, which is left out"
_HEAD_BYTES = 1 << 20
_SAMPLE_ROWS = 2000  # read ahead, to learn the decimal mark and the order of day and month
_DELIMITERS = ",;\t|"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))

# A column's name, or several names of which any one will do.
Required = Sequence[str | tuple[str, ...]]


def header_key(text: str) -> str:
    """`From (km)`, `from_km` and `FROM KM` are one header."""
    return "".join(filter(str.isalnum, text.casefold().replace("‰", "permille")))


def _clean(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = " ".join(unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).split())
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):  # both are ways to keep a cell as text
        return cell[2:-1]
    return cell[1:] if re.match(r"'[-=+@\d]", cell) else cell


def _first_record(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """And how many lines it takes, since a header cell may be wrapped."""
    reader = csv.reader(lines[:8], delimiter=delimiter, skipinitialspace=True)
    try:
        return next(reader, []), reader.line_num
    except csv.Error:
        return [], 1


def _as_line(cells: list[str]) -> str:
    return ",".join(cell and '"' + cell.replace('"', '""') + '"' for cell in cells) + "\n"


@dataclass(slots=True)
class Row:
    """Cells by column name. An absent column reads as an empty cell."""

    table: "Table"
    line: int  # the row's number as a spreadsheet shows it
    cells: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.table.name}, row {self.line}: {cause}")

    def cell_error(self, column: str, cause: object) -> InputError:
        text = self.text(column)
        return self.error(f"{column} {shown(text)} {cause}" if text else f"{column} is empty")

    def text(self, column: str) -> str:
        if len(self.cells) > self.table.width and any(self.cells[self.table.width :]):
            raise self.error(
                f"{len(self.cells)} cells under {self.table.width} headers; put quotes round any "
                f"cell that contains {self.table.delimiter!r}"
            )
        self.table.consulted.add(column)
        index = self.table.columns.get(column, len(self.cells))
        return _clean(self.cells[index]) if index < len(self.cells) else ""

    def number(self, column: str) -> float:
        try:
            return self.table.parse_number(self.text(column))
        except ValueError as error:
            raise self.cell_error(column, error) from None

    def optional_number(self, column: str) -> float | None:
        return self.number(column) if self.text(column) else None

    def moment(self, column: str) -> datetime | time:
        """A UTC datetime, or a time where the cell has no date."""
        try:
            return parse_moment(self.text(column), self.table.day_first)
        except ValueError as error:
            raise self.cell_error(column, error) from None


class Table:
    """Iterate once for the rows. `columns` maps each wanted name to its other spellings.

    Where a file has several spellings of one column, the earliest in that list is taken. A file
    that `may_be_cut` can end inside a quoted cell, and loses only that row.
    """

    def __init__(
        self,
        source: bytes | BinaryIO,
        name: str,
        columns: Mapping[str, Collection[str]],
        required: Required = (),
        code_page: str = WINDOWS_WESTERN,
        *,
        may_be_cut: bool = False,
    ) -> None:
        self.name = name
        self.ends_mid_line = False  # known once the last row has been read
        self._may_be_cut = may_be_cut
        self.notes: list[str] = []  # what was assumed, for the caller to pass on as warnings
        self.columns: dict[str, int] = {}  # those found, each with its index
        self.consulted: set[str] = set()  # those that some row was asked for
        self.headers: list[str] = []
        self.header_line = 0
        self.delimiter = ","
        self._spellings = {
            column: [header_key(spelling) for spelling in (column, *others)]
            for column, others in columns.items()
        }
        stream = io.BytesIO(source) if isinstance(source, bytes) else source
        head = stream.read(_HEAD_BYTES)
        needs = [(need,) if isinstance(need, str) else need for need in required]
        self.in_code_page = False
        self._in_workbook = is_workbook(head)
        if self._in_workbook:
            lines = self._sheet_body(head + stream.read(MAX_FILE_BYTES), needs)
        else:
            lines = self._body(self._lines(head, stream, code_page), needs)
        self.width = len(self.headers)
        self._rest = self._rows(lines)
        self._sample = list(islice(self._rest, _SAMPLE_ROWS))
        self._learn_conventions()

    def __iter__(self) -> Iterator[Row]:
        return chain(self._sample, self._rest)

    def parse_number(self, text: str) -> float:
        """For a number that is part of a cell. Raises ValueError."""
        if self._in_workbook:  # its numbers come with a point, so only typed text has a comma
            return parse_number(text, None if "," in text else ".")
        return parse_number(text, self._mark)

    def unread_note(self, index: int) -> str:
        """Says that a column was not read, and which it may have been meant for."""
        header = self.headers[index]
        note = f"{self.name}, row {self.header_line}: column "
        if not header:
            return f"{note}{index + 1} has no header, and is ignored"
        meant = self._meant(header)
        return f"{note}{shown(header)} is ignored" + (f"; is it {meant}?" if meant else "")

    def _meant(self, header: str) -> str | None:
        key = header_key(header)
        if any(key in spellings for spellings in self._spellings.values()):
            return None
        unused = {s[0]: name for name, s in self._spellings.items() if name not in self.columns}
        return next((unused[close] for close in get_close_matches(key, unused, 1, 0.8)), None)

    def _body(self, lines: Iterator[str], required: list[tuple[str, ...]]) -> Iterator[str]:
        return chain(self._find_header(list(islice(lines, MAX_TITLE_ROWS + 1)), required), lines)

    def _sheet_body(self, data: bytes, required: list[tuple[str, ...]]) -> Iterator[str]:
        """Of the first sheet that has the columns. One named as the file is comes first."""
        if len(data) > MAX_FILE_BYTES:
            raise too_large(self.name, MAX_FILE_BYTES)
        own_key = header_key(PurePath(self.name).stem)
        sheets = read_sheets(data, self.name)
        sheets.sort(key=lambda sheet: (sheet.hidden, header_key(sheet.name) != own_key))
        refusals = []
        for sheet in sheets:
            if sheet.hidden and not sheets[0].hidden:
                break
            self.columns = {}
            try:
                body = self._body(map(_as_line, sheet.rows), required)
            except InputError as error:
                refusals.append((len(self.columns), error))
                if len(self.columns) >= max(2, len(required) - 1):
                    break  # the table, with a mistake: an old copy must not take its place
                continue
            self.notes += [
                f"{self.name}: sheet {shown(other.name)} is not read, only {shown(sheet.name)}"
                for other in sheets
                if other is not sheet
            ]
            return body
        if not refusals:
            return self._body(iter(()), required)
        raise max(refusals, key=lambda refusal: refusal[0])[1]

    def _lines(self, chunk: bytes, stream: BinaryIO, code_page: str) -> Iterator[str]:
        refuse_binary(chunk, self.name)
        encoding = unicode_encoding(chunk if len(chunk) == _HEAD_BYTES else chunk + b"\n")
        self.in_code_page = encoding is None
        # A stray byte in a column that nobody reads must not stop a long log.
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(encoding or code_page)("replace"), translate=True
        )
        rest = ""
        while chunk:
            *lines, rest = (rest + decoder.decode(chunk).replace("\x00", "")).split("\n")
            if max(map(len, [rest, *lines])) > MAX_LINE_CHARS:
                raise InputError(
                    f"{self.name}: not a table: a line is over {MAX_LINE_CHARS:,} characters long"
                )
            yield from (line + "\n" for line in lines)
            chunk = stream.read(_HEAD_BYTES)
        if rest := rest + decoder.decode(b"", final=True):
            self.ends_mid_line = True
            yield rest

    def _match(self, headers: list[str]) -> dict[str, int]:
        keys = [header_key(header) for header in headers]
        found = {}
        for column, spellings in self._spellings.items():
            if key := next((key for key in spellings if key in keys), None):
                found[column] = keys.index(key)
        return found

    def _find_header(self, top: list[str], required: list[tuple[str, ...]]) -> list[str]:
        """Returns the lines below it."""
        missing, best, lines_used = required, (0, 0), 0
        for number in range(1, len(top) + 1):
            for delimiter in "," if self._in_workbook else _DELIMITERS:
                headers, line_count = _first_record(top[number - 1 :], delimiter)
                found = self._match(headers)
                lacks = [need for need in required if not found.keys() & need]
                if (score := (len(required) - len(lacks), len(found))) > best:
                    missing, best = lacks, score
                    self.columns, self.header_line, self.delimiter = found, number, delimiter
                    self.headers = [_clean(header) for header in headers]
                    lines_used = number - 1 + line_count
            if self.columns and not missing:
                self._check_headers()
                return top[lines_used:]
        wanted = ", ".join(need[0] for need in missing) or ", ".join(self._spellings)
        if not self.columns:
            cause = "no header row" if "".join(top).strip() else "the file is empty"
            raise InputError(f"{self.name}, row 1: {cause}; it needs the columns {wanted}")
        present = ", ".join(shown(header) for header in self.headers[:20] if header)
        raise InputError(
            f"{self.name}, row {self.header_line}: no column {wanted}; the headers are {present}"
        )

    def _check_headers(self) -> None:
        where = f"{self.name}, row {self.header_line}"
        keys = [header_key(header) for header in self.headers]
        for column, index in self.columns.items():
            if keys.count(keys[index]) > 1:
                raise InputError(f"{where}: two columns are headed {column}")
        self.notes += [self.unread_note(i) for i, h in enumerate(self.headers) if self._meant(h)]

    def _rows(self, lines: Iterator[str]) -> Iterator[Row]:
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        is_header = self._header_test()
        number, lines_read = self.header_line, 0
        try:
            for number, cells in enumerate(reader, self.header_line + 1):
                lines_read = reader.line_num
                content = _clean("".join(cells))
                if content and not content.startswith("# ") and not is_header(cells):
                    yield Row(self, number, cells)
        except csv.Error:
            if self._may_be_cut and self.ends_mid_line and reader.line_num == lines_read + 1:
                self.ends_mid_line = False  # the rows that remain are whole
                self.notes.append(f"{self.name}, row {number + 1}: {CUT_SHORT}")
                return
            raise InputError(
                f"{self.name}, row {number + 1}: a quotation mark is not closed where its cell ends"
            ) from None

    def _header_test(self) -> Callable[[list[str]], bool]:
        """Files that were joined end to end repeat their header."""
        last = self.headers[-1]
        return lambda cells: cells[-1].strip() == last and list(map(_clean, cells)) == self.headers

    def _learn_conventions(self) -> None:
        cells = {
            _clean(row.cells[index])
            for column, index in self.columns.items()
            if column != "name"
            for row in self._sample
            if index < len(row.cells)
        }
        self._mark = self._decimal_mark(sorted(c for c in cells if "." in c or "," in c))
        orders = {day_first_of(cell) for cell in cells} - {None}
        self.day_first = orders.pop() if len(orders) == 1 else None

    def _decimal_mark(self, cells: list[str]) -> str | None:
        """None where 1,100 and 1.100 cannot be told from thousands, and so will be refused."""
        proven = {decimal_mark_of(cell) for cell in cells} - {None}
        if proven:
            return proven.pop() if len(proven) == 1 else None
        points = [cell for cell in cells if could_be_thousands(cell) and "." in cell]
        commas = [cell for cell in cells if could_be_thousands(cell) and "," in cell]
        if not commas:
            if points and self.delimiter == ";":
                self.notes.append(f"{self.name}: {points[0]} was read as a fraction, not thousands")
            return "."
        if points:
            return "." if self.delimiter == "," else None
        return "," if self.delimiter == ";" else None
