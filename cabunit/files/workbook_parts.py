"""A look through a zipped workbook's XML: for the limits, and for cells that only seem empty.

The workbook reader gives #REF!, a formula never calculated and the lower part of a merged cell as
empty, and an empty cell takes its column's default in silence.
"""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.parsers import expat

from cabunit.errors import InputError
from cabunit.files.archive import Archive
from cabunit.files.xml import MAX_DEPTH

NO_VALUE = "#FORMULA WITH NO VALUE"
_MOST_ROWS = 1 << 20  # of any spreadsheet
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d{1,7})")


@dataclass
class Oddities:
    """Of one sheet. Rows and columns count from 0."""

    failed: list[tuple[int, int]] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # row, column, last row

    def restore(self, rows: list[list[str]]) -> None:
        for row, column in self.failed:
            if row < _MOST_ROWS:
                width = len(rows[0]) if rows else 1
                rows += ([] for _ in range(row + 1 - len(rows)))
                rows[row] = rows[row] or [""] * width
                if column < width:
                    rows[row][column] = rows[row][column] or NO_VALUE
        for row, column, last_row in self.merged:
            for below in rows[row + 1 : last_row + 1]:
                if any(below) and column < min(len(below), len(rows[row])):
                    below[column] = rows[row][column]


def inspect_parts(archive: Archive, name: str) -> dict[str, Oddities]:
    """By the sheet's name."""
    scan = _Scan(name)
    for member in archive.members(""):
        scan.read(member, archive.read(member))
    excel = {sheet: scan.found[scan.parts.get(link, "")] for link, sheet in scan.sheets.items()}
    return excel or scan.found


def _count(attributes: dict[str, str], key: str) -> int:
    text = attributes.get(key, "")
    return int(text) if text.isdecimal() and len(text) < 10 else 1


class _Scan:
    def __init__(self, name: str) -> None:
        self.found: dict[str, Oddities] = defaultdict(Oddities)  # Excel: by part; ODS: by sheet
        self.sheets: dict[str, str] = {}  # Excel's links: to the sheet's name, and to its part
        self.parts: dict[str, str] = {}
        self._name = name

    def read(self, member: str, data: bytes) -> None:
        self._sheet = PurePosixPath(member).name
        self._depth = self._row = self._next_row = self._column = 0
        self._tag = ""
        self._cell: dict[str, str] = {}
        self._has_formula = self._has_value = False
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = self._entity
        parser.CharacterDataHandler = self._text
        with suppress(expat.ExpatError, LookupError, ValueError):  # pictures are parts too
            parser.Parse(data, True)

    def _entity(self, *_: object) -> None:
        raise InputError(f"{self._name}: declares XML entities, which are never expanded")

    def _text(self, text: str) -> None:
        self._has_value |= self._tag == "v"

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(f"{self._name}: nested deeper than the limit of {MAX_DEPTH} levels")
        self._tag = tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._has_formula, self._has_value = attributes, False, False
        elif tag == "f":
            self._has_formula = True
        elif tag == "sheet":
            link = next((v for key, v in attributes.items() if key.endswith(":id")), "")
            self.sheets[link] = attributes.get("name", "")
        elif tag == "Relationship" and self._sheet == "workbook.xml.rels":
            self.parts[attributes.get("Id", "")] = PurePosixPath(attributes.get("Target", "")).name
        elif "table" in tag:
            self._open_document(tag, attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self._tag = ""
        if tag != "c" and not tag.endswith(":c"):
            return
        kind = self._cell.get("t")  # "str" with no value is a formula that gave ""
        failed = kind == "e" or (self._has_formula and not self._has_value and kind != "str")
        if failed and (match := _REFERENCE.fullmatch(self._cell.get("r", ""))):
            column = sum((ord(c) - 64) * 26**power for power, c in enumerate(match[1][::-1]))
            self.found[self._sheet].failed.append((max(int(match[2]) - 1, 0), column - 1))

    def _open_document(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self._sheet, self._next_row = attributes.get("table:name", ""), 0
        elif tag == "table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += _count(attributes, "table:number-rows-repeated")
        elif tag in ("table-cell", "covered-table-cell"):
            found, place = self.found[self._sheet], (self._row, self._column)
            if attributes.get("calcext:value-type") == "error":
                found.failed.append(place)
            if (rows := _count(attributes, "table:number-rows-spanned")) > 1:
                found.merged.append((*place, self._row + rows - 1))
            self._column += _count(attributes, "table:number-columns-repeated")
