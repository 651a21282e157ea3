import io
import os
import zipfile
from typing import Annotated, Literal

import pytest
from msgspec import Meta, Struct

from cabunit.errors import InputError
from cabunit.files import archive
from cabunit.files.disk import read_bytes, write_atomically, write_folder
from cabunit.files.json import parse_json
from cabunit.files.toml import parse_toml
from cabunit.files.xml import parse_xml


class Step(Struct):
    at_s: float


class Plan(Struct):
    name: str
    version: int = 1
    length_m: Annotated[float, Meta(gt=0, le=3000)] = 100
    side: Literal["left", "right"] = "left"
    steps: tuple[Step, ...] = ()


def toml_error(text):
    with pytest.raises(InputError) as caught:
        parse_toml(text.encode(), "p.toml", Plan)
    return str(caught.value)


def test_toml_from_notepad_is_read():
    data = 'name = "Süd"\r\nlength_m = 20\r\n'.encode("utf-16")
    assert parse_toml(data, "p.toml", Plan) == Plan("Süd", length_m=20.0)


def test_every_toml_mistake_is_named_with_its_line():
    text = (
        'lenght_m = 1\nlength_m = 4000\nside = "up"\n[[steps]]\nat_s = 1\n[[steps]]\nat_s = "x"\n'
    )
    assert set(toml_error(text).split("\n")) == {
        "p.toml: name is missing",
        "p.toml, line 1: lenght_m is not a known key; is it length_m?",
        "p.toml, line 2: length_m must be a number of at most 3000",
        "p.toml, line 3: side is 'up'; use 'left' or 'right'",
        "p.toml, line 7: steps[2].at_s must be a number, not text in quotes",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name = Cook", "line 1: text needs quotes"),
        ("name = \u201cCook\u201d", "curly quotes"),
        ('name = "a"\nlength_m = 1,5', "line 2: a comma in a number"),
        ('name = "a"\nlength_m = 15 m', "a unit after a number"),
        ('name = "a"\n[[steps]]\nat_s = nan', "steps[1].at_s must be a finite number"),
        ('name = "a"\n[[steps]]\nat = 1', "steps[1].at is not a known key"),
        ("version = 2\nnovelty = 1", "version 2 needs a newer cabunit"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="deep"),
    ],
)
def test_toml_slips_get_plain_words(text, message):
    assert message in toml_error(text)


def test_xml_entities_are_not_expanded():
    with pytest.raises(InputError, match="entities"):
        parse_xml(b'<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', "a.kml")


def test_xml_is_read_by_its_bytes_and_loses_its_namespaces():
    text = '\n<?xml version="1.0" encoding="UTF-8"?><a xmlns="urn:x"><b>é</b></a>'
    assert parse_xml(text.encode("utf-16"), "a").findtext("b") == "é"
    polish = '<?xml version="1.0" encoding="windows-1250"?><a>Łódź</a>'
    assert parse_xml(polish.encode("cp1250"), "a").text == "Łódź"


@pytest.mark.parametrize(
    ("parse", "opening", "closing"), [(parse_xml, b"<a>", b"</a>"), (parse_json, b"[", b"]")]
)
def test_nesting_is_limited_to_64_levels(parse, opening, closing):
    assert len(parse(opening * 64 + closing * 64, "a")) == 1
    with pytest.raises(InputError, match="limit of 64 levels"):
        parse(opening * 65 + closing * 65, "a")


def test_brackets_in_json_strings_are_not_nesting():
    assert parse_json(b'["\\"' + b"[" * 99 + b'"]', "a") == ['"' + "[" * 99]


def test_an_archive_may_not_expand_past_the_limit(monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("doc.kml", b" " * 2000)
    assert len(archive.first_member(packed.getvalue(), "a.kmz", ".kml")) == 2000
    with pytest.raises(InputError, match="damaged"):
        archive.first_member(packed.getvalue()[:50], "a.kmz", ".kml")
    monkeypatch.setattr(archive, "MAX_FILE_BYTES", 1999)
    with pytest.raises(InputError, match="expands beyond the limit"):
        archive.first_member(packed.getvalue(), "a.kmz", ".kml")


def test_a_file_over_100_mb_is_refused(tmp_path):
    (tmp_path / "big").touch()
    os.truncate(tmp_path / "big", 100_000_001)
    with pytest.raises(InputError, match="larger than the limit of 100 MB"):
        read_bytes(tmp_path / "big")


def test_a_file_is_replaced_only_on_request_and_stays_private(tmp_path):
    path = tmp_path / "key"
    write_atomically(path, "old", mode=0o600)
    with pytest.raises(InputError, match="already exists"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    write_atomically(path, "new", overwrite=True)
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_failed_write_leaves_what_was_there_and_no_litter(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        write_atomically(tmp_path / "a", "new", overwrite=True)
    with pytest.raises(InputError, match="no space left"):
        write_folder(tmp_path / "b", {"c": b"new"})
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a", "old")]
