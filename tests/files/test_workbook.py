import io
import random
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from support.route import zipped

from cabunit.errors import InputError
from cabunit.files.archive import Archive
from cabunit.files.table import Table
from cabunit.files.workbook_parts import inspect_parts

SAVED = Path(__file__).resolve().parents[1] / "samples" / "workbooks"  # by LibreOffice 7.4
HEADER = ["name", "km"]


def book(hidden=(), **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    workbook.save(saved := io.BytesIO())
    return saved.getvalue()


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(data, part, old, new):
    members = parts(data)
    assert old in members[part]
    return zipped(members | {part: members[part].replace(old, new, 1)})


def table(data):
    return Table(data, "signals.xlsx", {"name": (), "km": (), "overlap_metres": ()}, HEADER)


def values(data):
    return [(row.text("name"), row.number("km")) for row in table(data)]


def test_numbers_are_exact_whatever_is_typed_beside_them():
    rows = [HEADER, ['a "b", c', 1.125], [7, "2,5"], ["x\ny", 0.1 + 0.2]]
    assert values(book(a=rows)) == [('a "b", c', 1.125), ("7", 2.5), ("x y", 0.3)]


def test_the_sheet_named_as_the_file_is_read_and_the_others_are_named():
    old, new = [HEADER, ["old", 1]], [HEADER, ["new", 2]]
    read = table(book(hidden=["draft"], draft=old, Old=old, Signals=new, Empty=[]))
    assert [row.text("name") for row in read] == ["new"]
    assert [note.split("'")[1] for note in read.notes] == ["Old", "draft"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("1,100", "could be thousands"), ("=1+1", "NO VALUE"), (date(2026, 5, 1), "'2026-05-01")],
)
def test_a_doubtful_cell_is_refused_with_its_row(cell, message):
    with pytest.raises(InputError, match=f"signals.xlsx, row 4: km .*{message}"):
        values(book(a=[["Title"], [], HEADER, ["A", cell]]))


@pytest.mark.parametrize("file", ["broken.xlsx", "broken.ods"])
def test_a_failed_formula_is_not_an_empty_cell(file):
    row = next(iter(table((SAVED / file).read_bytes())))
    with pytest.raises(InputError, match="row 4: overlap_metres '#FORMULA"):
        row.optional_number("overlap_metres")


XLSX, ODS = ((SAVED / f"signals.{kind}").read_bytes() for kind in ("xlsx", "ods"))
SHEET = "xl/worksheets/sheet2.xml"
REPEATED = (
    b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
    b'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    b"</table:table-row></table:table>"
)


def with_cell(reference, row):
    cell = f'<row r="{row}"><c r="{reference}{row}"><v>1</v></c></row></sheetData>'
    return edited(XLSX, SHEET, b"</sheetData>", cell.encode())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: with_cell("XFD", 1_048_576), "too large|more memory than the limit"),
        (lambda: with_cell("XFD", 5000), "too large|more memory than the limit"),
        (lambda: with_cell("XFD", 200), "limit of 3,000,000 cells"),
        (lambda: edited(ODS, "content.xml", b"</table:table>", REPEATED), "is damaged"),
        (lambda: edited(XLSX, SHEET, b"<sheetData>", b"<a>" * 70), "limit of 64 levels"),
        (
            lambda: edited(ODS, "content.xml", b"?>", b'?><!DOCTYPE a [<!ENTITY b "c">]>'),
            "entities",
        ),
        (lambda: zipped(parts(XLSX) | {"a": bytes(100_000_000)}), "expands beyond the limit"),
        (lambda: zipped({"word/document.xml": "<a/>"}), "not a workbook"),
        (lambda: XLSX[:-200], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0", "Excel 97 workbook, or has a password"),
    ],
)
def test_the_limits_hold(make, message):
    with pytest.raises(InputError, match=message):
        table(make())


@pytest.mark.parametrize(
    ("data", "part"), [(XLSX, SHEET), (ODS, "content.xml")], ids=["xlsx", "ods"]
)
def test_damaged_parts_never_change_a_cell_that_has_a_value(data, part):
    chance, pieces = random.Random(1), parts(data)[part].split(b'"')
    others = {name: xml for name, xml in parts(data).items() if "workbook" in name}
    for _ in range(150):
        changed = list(pieces)
        for index in chance.sample(range(1, len(pieces), 2), 25):
            changed[index] = chance.choice([b"", b"0", b"e", b"A0", b"ZZZ99", b"error", b"9" * 12])
        with suppress(InputError):
            archive = Archive(zipped(others | {part: b'"'.join(changed)}), "a")
            for oddities in inspect_parts(archive, "a").values():
                oddities.restore(rows := [["a", "b"]])
                assert rows[0] == ["a", "b"]
