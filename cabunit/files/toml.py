"""TOML into a msgspec Struct, with every mistake named in plain words."""

import math
import re
import tomllib
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from cabunit.errors import InputError
from cabunit.files.assumptions import tell
from cabunit.files.disk import MB, read_bytes, too_new
from cabunit.files.text import decode, guessed_code_page, shown

MAX_TOML_BYTES = 1 * MB

T = TypeVar("T", bound=msgspec.Struct)
_Path = tuple[str | int, ...]

_WORDS = {
    "`float`": "a number",
    "`int`": "a whole number",
    "`str`": "text in quotes",
    "`bool`": "true or false",
    "`array`": "a list in [ ]",
    "`object`": "a table",
    "`null`": "nothing",
    " >= ": " of at least ",
    " <= ": " of at most ",
    " > ": " above ",
    " < ": " below ",
    "of length of": "with a length of",
}


def read_toml(path: Path | str, type: type[T], *, version: int = 1) -> T:
    return parse_toml(read_bytes(path, MAX_TOML_BYTES), str(path), type, version=version)


def parse_toml(data: bytes, name: str, type: type[T], *, version: int = 1) -> T:
    """Unknown keys are errors, since a misspelt one would leave its default in force.

    A file whose `version` key is above `version` is refused as too new.
    """
    document, problems = check_toml(data, name, type, version=version)
    tell(guessed_code_page(data, name))
    if problems:
        raise InputError("\n".join(problems))
    try:
        return msgspec.convert(document, type)
    except msgspec.ValidationError as error:  # from the struct's own __post_init__
        raise InputError(f"{name}: {error}") from None


def check_toml(
    data: bytes, name: str, type: type[msgspec.Struct], *, version: int = 1
) -> tuple[dict[str, Any], list[str]]:
    """The top-level keys that are sound, and a message for each problem in the others."""
    text = decode(data, name)
    document = _parse(text, name)
    found = document.get("version")
    if isinstance(found, int) and found > version:
        raise too_new(name, found, version)
    problems = list(_stray(document, inspect.type_info(type), ()))
    for field in msgspec.structs.fields(type):
        key = field.encode_name
        if key in document and not any(path[0] == key for path, _ in problems):
            problems += _mistyped(document[key], field.type, key)
        elif key not in document and field.required:
            problems.append(((key,), "is missing"))
    unsound = {path[0] for path, _ in problems}
    return (
        {key: value for key, value in document.items() if key not in unsound},
        [f"{name}{_line_of(text, path)}: {_dotted(path)} {cause}" for path, cause in problems],
    )


def _parse(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{name}: nested too deeply") from None
    except ValueError as error:
        match = re.fullmatch(r"(.*) \(at (?:line (\d+).*|end of document)\)", str(error))
        lines = text.split("\n")
        number = int(match[2]) if match and match[2] else len(text.rstrip().split("\n"))
        cause = _syntax_hint(lines[number - 1]) or (match[1] if match else str(error)).lower()
        raise InputError(f"{name}, line {number}: {cause}") from None


def _syntax_hint(line: str) -> str | None:
    """The line itself is never quoted: it may hold a key."""
    if re.search("=\\s*[\u201c\u201d\u201e\u2018\u2019]", line):
        return 'curly quotes; use straight ones (")'
    if re.search(r"=\s*-?\d+,\d", line):
        return "a comma in a number; write 1800 or 2.5"
    if re.search(r"=\s*(?!true\b|false\b)[^\W\d]", line):
        return 'text needs quotes, as in units = "mph"; true and false are lower case'
    if re.search(r"=\s*-?[\d.]+\s+[^\W\d]", line):
        return "a unit after a number; write the number alone"
    if "\u00a0" in line:
        return "a non-breaking space; type an ordinary one"
    return None


def _options(info: inspect.Type) -> list[inspect.Type]:
    if isinstance(info, inspect.Metadata):
        return _options(info.type)
    if isinstance(info, inspect.UnionType):
        return [option for member in info.types for option in _options(member)]
    return [info]


def _stray(value: object, info: inspect.Type, path: _Path) -> Iterator[tuple[_Path, str]]:
    """What msgspec lets by or words poorly: unknown keys, inf and nan, a word not on the list."""
    options = [option for option in _options(info) if not isinstance(option, inspect.NoneType)]
    if isinstance(value, float) and not math.isfinite(value):
        yield path, "must be a finite number"
    elif isinstance(value, dict):
        yield from _stray_keys(value, options, path)
    elif isinstance(value, list) and isinstance(options[0], inspect.CollectionType):
        for index, item in enumerate(value):
            yield from _stray(item, options[0].item_type, (*path, index))
    elif len(options) == 1 and (choices := _choices(options[0])) and value not in choices:
        yield path, f"is {shown(str(value))}; use " + " or ".join(map(repr, choices))


def _choices(info: inspect.Type) -> list[object]:
    if isinstance(info, inspect.EnumType):
        return [member.value for member in info.cls]
    return list(info.values) if isinstance(info, inspect.LiteralType) else []


def _stray_keys(
    table: dict[str, object], options: list[inspect.Type], path: _Path
) -> Iterator[tuple[_Path, str]]:
    for option in options:
        if isinstance(option, inspect.DictType):
            for key, value in table.items():
                yield from _stray(value, option.value_type, (*path, key))
        if not isinstance(option, inspect.StructType):
            continue
        if option.tag_field and table.get(option.tag_field, option.tag) != option.tag:
            continue
        fields = {field.encode_name: field.type for field in option.fields}
        for key, value in table.items():
            if key in fields:
                yield from _stray(value, fields[key], (*path, key))
            elif key != option.tag_field:
                close = get_close_matches(key.lower(), fields, 1)
                hint = f"is it {close[0]}?" if close else "the keys are " + ", ".join(fields)
                yield (*path, key), f"is not a known key; {hint}"
        return


def _mistyped(value: object, type: Any, key: str) -> Iterator[tuple[_Path, str]]:
    try:
        msgspec.convert(value, type)
    except msgspec.ValidationError as error:
        cause, _, where = str(error).partition(" - at `$")
        steps = re.findall(r"\w+", where)
        path = (key, *(int(step) if step.isdigit() else step for step in steps))
        if missing := re.fullmatch(r"Object missing required field `(.*)`", cause):
            yield (*path, missing[1]), "is missing"
        elif cause.startswith("Expected "):
            cause = cause.removeprefix("Expected ").replace(" | null", "").replace(" | ", "` or `")
            for jargon, words in _WORDS.items():
                cause = cause.replace(jargon, words)
            yield path, "must be " + re.sub(r"\.0\b", "", cause.replace(", got", ", not"))
        else:
            yield path, f"is wrong: {cause[:1].lower()}{cause[1:]}"


def _dotted(path: _Path) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path)
    text = "".join(steps).removeprefix(".")
    return text if text.isprintable() and len(text) < 80 else shown(text)


def _line_of(text: str, path: _Path) -> str:
    """tomllib keeps no positions, so follow the path's keys down the text."""
    start, found = 0, False
    for step, following in zip(path, (*path[1:], None), strict=True):
        if isinstance(step, int):
            continue
        key = re.compile(rf"""(?m)^[ \t]*(\[+[\w.]*?)?["']?{re.escape(step)}["']?[ \t]*[=\].]""")
        matches = list(key.finditer(text, start))
        if not matches:
            break
        repeated = isinstance(following, int) and matches[0][1] and following < len(matches)
        start = matches[following if repeated and isinstance(following, int) else 0].start()
        found = True
    return f", line {text.count(chr(10), 0, start) + 1}" if found else ""
