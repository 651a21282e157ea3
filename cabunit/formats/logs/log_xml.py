"""The points of GPX and KML logs. A logger that loses its power leaves the file unfinished."""

import codecs
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import BinaryIO
from xml.parsers import expat

from cabunit.core.position.model import Fix
from cabunit.errors import InputError
from cabunit.files.disk import MB
from cabunit.files.text import WINDOWS_WESTERN, shown, unicode_encoding
from cabunit.files.xml import MAX_DEPTH
from cabunit.formats.logs.points import NO_STAMP, NO_VALUE, Point, Stamp, make_fix, parse_stamp

MAX_TAG_BYTES = 1 * MB
MAX_KML_POINTS = 1_000_000  # a track may list every time before its first place, so it is held
_BLOCK_BYTES = 1 << 16
_LONGEST_VALUE = 200
_GPX_VALUES = frozenset(("time", "speed", "course", "hdop", "fix", "src"))
_COORDINATE = re.compile(r"[^\s,]+")


def is_xml(head: bytes) -> bool:
    start = head.replace(b"\0", b"").lstrip(codecs.BOM_UTF8 + codecs.BOM_UTF16 + b" \t\r\n")
    return start[:2] in (b"<?", b"<g", b"<!", b"<k")


class XmlPoints:
    """Nothing is kept of an element that is not read, so memory does not grow with the file."""

    def __init__(self, stream: BinaryIO, name: str, head: bytes) -> None:
        self.notes: list[str] = []
        self._stream, self._name = stream, name
        # Only numbers are read, so a wrong guess at the code page does no harm.
        self._encoding = unicode_encoding(head) or WINDOWS_WESTERN
        self._open: list[str] = []
        self._text = ""
        self._unparsed_bytes = 0
        self._values: dict[str, str] = {}  # of the GPX point or the placemark being read
        self._track: list[tuple[bool, str]] = []  # KML times (True) and places, in file order
        self._placemarks: list[tuple[str, str]] = []
        self._ready: list[Point] = []
        self._count = 0
        self._met_network = False

    def __iter__(self) -> Iterator[Point]:
        # With no namespace processing, a prefix that an app forgot to declare is no obstacle.
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._add_text, self._refuse_entity
        for text in self._blocks():
            try:
                parser.Parse(text, False)
            except expat.ExpatError as error:
                cause = expat.ErrorString(error.code)
                raise InputError(
                    f"{self._name}, line {error.lineno}: broken XML: {cause}"
                ) from None
            self._unparsed_bytes += len(text)
            if self._unparsed_bytes > MAX_TAG_BYTES:
                raise InputError(
                    f"{self._name}: a tag is over the limit of {MAX_TAG_BYTES // MB} MB"
                )
            yield from self._ready
            self._ready = []
        self._finish()
        yield from self._ready

    def _blocks(self) -> Iterator[str]:
        decoder = codecs.getincrementaldecoder(self._encoding)("replace")
        begun = False
        while data := self._stream.read(_BLOCK_BYTES):
            text = decoder.decode(data).replace("\0", "")  # a power cut leaves blocks of zeros
            text = text if begun else text.lstrip()
            begun = begun or bool(text)
            yield text

    def _finish(self) -> None:
        self._end_track(whole=False)
        if not self._count:  # beside a track, placemarks are only its markers
            for when, place in self._placemarks:
                self._add_kml(when, place)
        if not self._count:
            cause = "cut short before its first point" if self._open else "no timed track points"
            raise InputError(f"{self._name}: {cause}, so it is not the log of a journey")
        if self._open:
            self.notes.append(
                f"{self._name}: the file is cut short; its {self._count} whole points were read"
            )

    def _refuse_entity(self, *_: object) -> None:
        raise InputError(f"{self._name}: declares XML entities, which are never expanded")

    def _add_text(self, text: str) -> None:
        self._unparsed_bytes = 0
        self._text = (self._text + text).lstrip()[:_LONGEST_VALUE]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        self._open.append(tag)
        self._text, self._unparsed_bytes = "", 0
        if len(self._open) > MAX_DEPTH:
            raise InputError(f"{self._name}: nested deeper than the limit of {MAX_DEPTH} levels")
        if tag in ("trkpt", "Placemark"):
            self._values = attributes

    def _end(self, _: str) -> None:
        tag, text, self._text = self._open.pop(), self._text.strip(), ""
        parent = self._open[-1] if self._open else ""
        if tag in _GPX_VALUES or (parent, tag) in (("TimeStamp", "when"), ("Point", "coordinates")):
            self._values[tag] = text
        elif tag == "trkpt":
            self._add(self._values)
        elif parent == "Track" and tag in ("when", "coord"):
            self._track.append((tag == "when", text))
        elif tag == "Track":
            self._end_track(whole=True)
        elif tag == "Placemark" and {"when", "coordinates"} <= self._values.keys():
            self._placemarks.append((self._values["when"], self._values["coordinates"]))
        if len(self._track) // 2 + len(self._placemarks) > MAX_KML_POINTS:
            raise InputError(
                f"{self._name}: a track is over the limit of {MAX_KML_POINTS:,} points"
            )

    def _end_track(self, *, whole: bool) -> None:
        track, self._track = self._track, []
        times = [text for is_time, text in track if is_time]
        places = [text for is_time, text in track if not is_time]
        pairs = list(zip(times, places, strict=False))
        if len(times) != len(places):
            if sum(one[0] != other[0] for one, other in pairwise(track)) > 1 and track[0][0]:
                # They take turns, so a time that no place follows is an epoch without a fix.
                pairs = [
                    (text, "" if following[0] else following[1])
                    for (is_time, text), following in pairwise(track)
                    if is_time
                ]
            elif whole and times and places:
                raise InputError(
                    f"{self._name}: a track has {len(times)} times for {len(places)} places, "
                    "so they cannot be paired"
                )
        for when, place in pairs:
            self._add_kml(when, place)

    def _add_kml(self, when: str, place: str) -> None:
        values = dict(zip(("lon", "lat"), _COORDINATE.findall(place), strict=False))
        self._add(values | {"time": when} if values else {"fix": "none"})

    def _add(self, values: dict[str, str]) -> None:
        self._count += 1
        where = f"track point {self._count}"
        from_network = values.get("src") == "network"  # a phone's guess from masts and Wi-Fi
        if from_network and not self._met_network:
            self._met_network = True
            self.notes.append(
                f"{self._name}, {where}: 'network' under 'src' is taken as no fix, here and below"
            )
        try:
            self._ready.append((where, None if from_network else _fix(values)))
        except ValueError as error:
            raise InputError(f"{self._name}, {where}: {error}") from None


def _fix(values: dict[str, str]) -> Fix | None:
    def number(key: str) -> float | None:
        try:
            text = values.get(key, "")
            return None if text.lower() in NO_VALUE else float(text.replace(",", "."))
        except ValueError:
            raise ValueError(f"{key} {shown(values[key])} is not a number") from None

    if values.get("fix") == "none":
        return None
    lat, lon = number("lat"), number("lon")
    if lat is None or lon is None:
        raise ValueError("it has no lat or no lon")
    stamp = _stamp(values.get("time", ""))
    return make_fix(lat, lon, stamp, number("speed"), number("course"), number("hdop"))


def _stamp(text: str) -> Stamp:
    try:
        return parse_stamp(text) if text else NO_STAMP
    except ValueError as error:
        raise ValueError(f"time {shown(text)} {error}") from None
