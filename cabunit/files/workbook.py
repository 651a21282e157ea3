"""The sheets of an Excel or OpenDocument workbook, as rows of text."""

import io
from dataclasses import dataclass
from typing import Any

from cabunit.errors import InputError
from cabunit.files.archive import Archive, is_zip
from cabunit.files.disk import MB

SUFFIXES = (".xlsx", ".ods", ".xlsm")
MAX_CELLS = 3_000_000  # from A1 to the last cell used, on all sheets together
MAX_TEXT_CHARS = 20 * MB
_EXCEL_97 = b"\xd0\xcf\x11\xe0"  # also what any workbook with a password is wrapped in


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    rows: list[list[str]]  # from row 1 and column A


def is_workbook(head: bytes) -> bool:
    """Any zip archive may be one."""
    return is_zip(head) or head.startswith(_EXCEL_97)


def read_sheets(data: bytes, name: str) -> list[Sheet]:
    """Those that hold anything. A formula gives the value that was saved with it."""
    from cabunit.files.confined import confined  # most runs read no workbook

    if not is_zip(data):  # in .xls a cell that holds an error could not be told from an empty one
        raise InputError(
            f"{name}: this is an Excel 97 workbook, or has a password; save it as plain .xlsx"
        )
    size_bytes = Archive(data, name).expanded_bytes
    try:
        return [Sheet(*sheet) for sheet in confined(_sheets, name, size_bytes, data)]
    except ImportError:
        raise InputError(f"{name}: python-calamine is missing; install cabunit again") from None


def _sheets(name: str, data: bytes) -> list[tuple[str, bool, list[list[str]]]]:
    import python_calamine as calamine

    from cabunit.files.workbook_parts import Oddities, inspect_parts

    oddities = inspect_parts(Archive(data, name), name)
    sheets, cells = [], 0
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (-1, -1)
            if (cells := cells + (last_row + 1) * (last_column + 1)) > MAX_CELLS:
                raise InputError(
                    f"{name}: more than the limit of {MAX_CELLS:,} cells: a sheet reaches row "
                    f"{last_row + 1:,} and column {last_column + 1:,}"
                )
            rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            odd = oddities.get(about.name, Oddities())
            odd.merged += [(*top, end[0]) for top, end in sheet.merged_cell_ranges or ()]
            odd.restore(rows)
            if any(map(any, rows)):
                sheets.append(
                    (about.name, about.visible != calamine.SheetVisibleEnum.Visible, rows)
                )
    except calamine.CalamineError as error:
        raise InputError(
            f"{name}: not a workbook, or one that is damaged, too large or has a password: "
            f"{str(error)[:100]!r}"
        ) from None
    if sum(len(cell) for *_, rows in sheets for row in rows for cell in row) > MAX_TEXT_CHARS:
        raise InputError(f"{name}: holds more text than the limit of {MAX_TEXT_CHARS // MB} MB")
    return sheets


def _text(value: Any) -> str:
    """Spreadsheets show 15 digits, which hides a formula's rounding errors."""
    return f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())
