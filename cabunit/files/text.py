"""Bytes to text, however the file was saved."""

import codecs
import re
import unicodedata

from cabunit.errors import InputError

WINDOWS_WESTERN = "cp1252"

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (
    (b"PK\x03\x04", "a workbook or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an Excel or Word document"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "a rich-text document"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"SQLite format 3", "a database"),
)
# Controls but tab and line feed, and the marks that make a line read in another order.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def unicode_encoding(head: bytes) -> str | None:
    """The Unicode encoding of a file that starts with these bytes; None for a code page."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:4096]
    even_zeros, odd_zeros = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(sample) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)  # it may end mid-character
    damaged = text.count("\ufffd") - head.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - damaged
    return "utf-8" if damaged == 0 or sound > 2 * damaged else None  # a stray byte is no code page


def refuse_binary(head: bytes, name: str) -> None:
    for magic, kind in _NOT_TEXT:
        if head.startswith(magic):
            raise InputError(f"{name}: this is {kind}; save it as plain text (CSV for a table)")


def decode(data: bytes, name: str, code_page: str = WINDOWS_WESTERN) -> str:
    """Text with `\\n` line ends. `code_page` serves only where the bytes are not Unicode."""
    refuse_binary(data, name)
    # The line end stops a last byte in a code page from passing for half a UTF-8 character.
    encoding = unicode_encoding(data + b"\n") or code_page
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: not {encoding} text; save it as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{name}: not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def folded(name: str) -> str:
    """A typed name without its case, its spacing, or the way that its accents were stored."""
    return unicodedata.normalize("NFC", " ".join(name.split()).casefold())


def harmless(text: str) -> str:
    """With nothing that a terminal would obey. The escapes are JSON's, so JSON stays the same."""
    return _CONTROL.sub(lambda control: f"\\u{ord(control[0]):04x}", text)


def guessed_code_page(data: bytes, name: str) -> list[str]:
    """What to say if `decode` had to guess, with the first word that the guess affects."""
    if unicode_encoding(data + b"\n"):
        return []
    words = data.decode(WINDOWS_WESTERN, "replace").replace('"', " ").split(" ")
    word = next(word for word in words if not word.isascii())
    word = next(part for part in word.split("\n") if not part.isascii()).rstrip("\r")
    return [
        f"{name}: not UTF-8, so its code page was guessed as Windows Western ({WINDOWS_WESTERN}); "
        f"if {shown(word)} is wrong, save it as UTF-8"
    ]


def shown(text: str) -> str:
    """A user's text, fit to quote in a message: short, and with no control characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
