"""JSON with limited nesting."""

import json
import re
from typing import Any

import msgspec
import numpy as np

from cabunit.errors import InputError
from cabunit.files.text import decode
from cabunit.files.xml import MAX_DEPTH

_ESCAPE = re.compile(rb"\\.")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def _depth(data: bytes) -> int:
    marks = np.frombuffer(_ESCAPE.sub(b"", data).translate(None, _NOT_STRUCTURE), np.uint8)
    in_string = np.logical_xor.accumulate(marks == ord('"'))
    steps = np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))
    return int(np.cumsum(steps[~in_string], dtype=np.int32).max(initial=0))


def parse_json(data: bytes, name: str) -> Any:
    text = decode(data, name)
    if not text.strip():
        raise InputError(f"{name}: the file is empty")
    utf8 = text.encode()
    if _depth(utf8) > MAX_DEPTH:
        raise InputError(f"{name}: nested deeper than the limit of {MAX_DEPTH} levels")
    try:
        return msgspec.json.decode(utf8)
    except msgspec.DecodeError:
        pass  # the slower parser names the line, and accepts the NaN that some GIS tools write
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: broken JSON: {error.msg.lower()}") from None
    except ValueError:
        raise InputError(f"{name}: broken JSON: a number is too long") from None
