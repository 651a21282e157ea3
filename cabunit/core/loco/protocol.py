"""The lines that pass between the unit and the locomotive. docs/locomotive.md defines them."""

import re
from binascii import crc_hqx
from enum import StrEnum

from msgspec import Struct

from cabunit.core.inputs import Button

TRACTION_CUT, SERVICE, EMERGENCY = 1, 2, 4
HEARTBEAT_S = 0.1
SILENCE_S = 1.0  # without a new heartbeat for this long, the locomotive must brake
BUTTON_BITS = {
    Button.SET_FOR_LOOP: 0x01,
    Button.ACKNOWLEDGE: 0x02,
    Button.PASS_STOP_SIGNAL: 0x04,
    Button.SHUNT: 0x08,
    Button.TEMPORARY_ISOLATION: 0x10,
    Button.COMPLETE_ISOLATION: 0x20,
    Button.ACCEPT_ORDER: 0x40,
    Button.TRAIN_COMPLETE: 0x80,
}

_LONGEST_LINE = 64
_DEMAND = re.compile(rb"\$(CU1,(\d{1,3}),([0-7]))\*([0-9A-Fa-f]{4})")
_REPORT = re.compile(
    rb"\$(LO1,(\d{1,3}),([0-7]),([FNR]),(-?\d{1,6})?,([0-9A-Fa-f]{2}),([01])"
    rb"|BP1,(\d{1,3}),(\d{1,4}))\*([0-9A-Fa-f]{4})"
)


class Selector(StrEnum):
    FORWARD = "F"
    NEUTRAL = "N"
    REVERSE = "R"


_SELECTORS = {selector.encode(): selector for selector in Selector}


class Demand(Struct, frozen=True):
    count: int  # 0 to 255, rising
    outputs: int


class Report(Struct, frozen=True):
    count: int  # of the last demand heard
    outputs: int  # as read back from the relays
    selector: Selector
    wheel_mps: float | None  # positive the way the cab faces
    buttons: int = 0
    fault: bool = False
    brake_pipe_kpa: float | None = None  # at the locomotive, above the atmosphere

    @property
    def braking(self) -> bool:
        return bool(self.outputs & (SERVICE | EMERGENCY))


def encode_demand(demand: Demand) -> bytes:
    return _line(b"CU1,%d,%d" % (demand.count, demand.outputs))


def encode_report(report: Report) -> bytes:
    wheel = "" if report.wheel_mps is None else round(report.wheel_mps * 1000)
    text = f"LO1,{report.count},{report.outputs},{report.selector},{wheel}"
    line = _line(f"{text},{report.buttons:02X},{report.fault:d}".encode())
    if report.brake_pipe_kpa is None:
        return line
    # A line of its own, which a unit that does not know it ignores.
    return _line(b"BP1,%d,%d" % (report.count, max(round(report.brake_pipe_kpa), 0))) + line


def _line(body: bytes) -> bytes:
    return b"$%s*%04X\r\n" % (body, crc_hqx(body, 0xFFFF))


class LineReader:
    """Finds whole, correct lines of one kind in a byte stream."""

    def __init__(self) -> None:
        self._tail = b""
        self._pipe_kpa: dict[int, float] = {}  # by count, for the report that follows

    def demands(self, data: bytes) -> list[Demand]:
        return [Demand(int(found[2]), int(found[3])) for found in self._find(_DEMAND, data)]

    def reports(self, data: bytes) -> list[Report]:
        reports = []
        for found in self._find(_REPORT, data):
            if found[8]:
                self._pipe_kpa = {int(found[8]): float(found[9])}
                continue
            reports.append(
                Report(
                    int(found[2]),
                    int(found[3]),
                    _SELECTORS[found[4]],
                    int(found[5]) / 1000 if found[5] else None,
                    int(found[6], 16),
                    found[7] == b"1",
                    self._pipe_kpa.get(int(found[2])),
                )
            )
            self._pipe_kpa = {}
        return reports

    def _find(self, pattern: re.Pattern[bytes], data: bytes) -> list[re.Match[bytes]]:
        if not data:
            return []
        data, done, correct = self._tail + data, 0, []
        while line := pattern.search(data, done):
            done = line.end()
            if crc_hqx(line[1], 0xFFFF) == int(line[pattern.groups], 16):
                correct.append(line)
        self._tail = data[done:][-_LONGEST_LINE:]
        return correct
