"""Numbers as spreadsheets write them. Errors are ValueError, worded to follow the value."""

import math
import re

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,100 or 1.100: thousands, or a fraction
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")


def _with_mark(text: str, mark: str) -> float | None:
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(f"[{other} ']", "", text)
    if other in text:
        return None
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def decimal_mark_of(text: str) -> str | None:
    """The decimal mark that this cell proves its file to use, if it proves one."""
    text = text.translate(_TYPOGRAPHY)
    marks = [mark for mark in ".," if _with_mark(text, mark) is not None]
    return marks[0] if len(marks) == 1 else None


def could_be_thousands(text: str) -> bool:
    return bool(_EITHER.fullmatch(text.translate(_TYPOGRAPHY)))


def parse_number(text: str, mark: str | None = ".") -> float:
    """`mark` is the file's decimal mark, or None if unknown. It settles only 1,100 and 1.100."""
    if mark == "." and _PLAIN.fullmatch(text):
        value: float | None = float(text)
    else:
        text = text.strip().translate(_TYPOGRAPHY)
        by_point, by_comma = _with_mark(text, "."), _with_mark(text, ",")
        if by_point is None or by_comma is None or by_point == by_comma:
            value = by_comma if by_point is None else by_point
        elif mark is None:
            whole, fraction = re.sub("[.,]", "", text), text + "0"
            raise ValueError(f"could be thousands or a fraction; write {whole} or {fraction}")
        else:
            value = by_point if mark == "." else by_comma
    if value is None or not math.isfinite(value):
        raise ValueError("is not a number")
    return value
