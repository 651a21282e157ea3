"""An NMEA log, cut into the bytes of each epoch."""

import codecs
import re
from collections.abc import Iterator
from typing import BinaryIO

from cabunit.core.position.epoch import STAMP_INDEX
from cabunit.core.position.sentences import checksum
from cabunit.core.position.stamps import SAME_EPOCH_S, time_of_day_s
from cabunit.files.text import unicode_encoding

_BLOCK_BYTES = 1 << 16
_STAMPED = re.compile(rb"\$([A-OQ-Z]\w(RMC|GGA|GNS|GLL),[^$*\r\n]{0,240})\*([0-9A-Fa-f]{2})")
_ANY_SENTENCE = re.compile(rb"\$[A-Z][A-Z0-9]{3,5},[^$*\r\n]*\*[0-9A-Fa-f]{2}|\$G[A-Z]{4},")
_SENTENCE_END = re.compile(rb",[\w.]*\*[0-9A-F]{2}\r?$", re.MULTILINE)
_COMMENT = re.compile(rb"(?:^|(?<=\r))#[\t\x20-\x7e\xa0-\xff]*(?:\r\n|\r|\n)", re.MULTILINE)
_NO_FIX = re.compile(rb"RMC,[\d.]*,V,|GGA,(?:[^,]*,){5}0+,")


def is_nmea(head: bytes) -> bool:
    return bool(_ANY_SENTENCE.search(head.replace(b"\0", b"")))


def has_cut_sentence(head: bytes) -> bool:
    """A capture so short that it holds only the end of a sentence."""
    return bool(_SENTENCE_END.search(head))


def claims_fix(epoch: bytes) -> bool:
    """A quick guess, to tell a real gap from the stamps of a receiver that is starting up."""
    return not _NO_FIX.search(epoch)


def epochs(stream: BinaryIO) -> Iterator[tuple[float | None, bytes]]:
    """Each epoch's time of day and bytes. Joined, they are the log without its comments."""
    time_s: float | None = None
    stamp: bytes | None = None
    opener = b""
    held = b""
    for block in _blocks(stream):
        start = 0
        for match in _STAMPED.finditer(block):
            fields = match[1].split(b",", 6)
            index = STAMP_INDEX[match[2]]
            text = fields[index] if index < len(fields) else b""
            same = text == stamp and (text or fields[0] != opener)
            if same or checksum(match[1]) != int(match[3], 16):
                continue
            new_s = time_of_day_s(text)
            if new_s is None and (text or match[2] == b"GLL"):
                continue
            near = new_s is not None and time_s is not None and abs(new_s - time_s) < SAME_EPOCH_S
            if near and fields[0] != opener:
                continue
            if stamp is not None:
                yield time_s, held + block[start : match.start()]
                held, start = b"", match.start()
            time_s, stamp, opener = new_s, text, fields[0]
        held += block[start:]
        if len(held) > 2 * _BLOCK_BYTES:
            yield time_s, held
            held = b""
    if held:
        yield time_s, held


def _blocks(stream: BinaryIO) -> Iterator[bytes]:
    """Whole lines as the receiver sent them, even if an editor saved them as UTF-16."""
    data = stream.read(_BLOCK_BYTES)
    encoding = unicode_encoding(data) or ""
    wide = encoding.startswith(("utf-16", "utf-32")) and not _STAMPED.search(data)
    decoder = codecs.getincrementaldecoder(encoding)("replace") if wide else None
    data = data.removeprefix(codecs.BOM_UTF8)
    rest = b""
    while data:
        block = rest + (decoder.decode(data).encode("ascii", "replace") if decoder else data)
        end = max(block.rfind(b"\n") + 1, 0) or block.rfind(b"\r") + 1 or block.rfind(b"$")
        if end <= 0 or len(block) - end > _BLOCK_BYTES:
            end = len(block)
        block, rest = block[:end], block[end:]
        yield _without_comments(block)
        data = stream.read(_BLOCK_BYTES)
    yield _without_comments(rest + b"\n") if rest.startswith(b"#") else rest


def _without_comments(block: bytes) -> bytes:
    return _COMMENT.sub(b"", block) if b"#" in block else block
