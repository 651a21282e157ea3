"""The whole wire format, as docs/radio.md gives it. Another vendor's would replace this module.

Every quantity is rounded to its safe side.
"""

import math
import zlib
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.link.auth import TAG_BYTES
from cabunit.core.link.freshness import Rejection
from cabunit.core.link.messages import (
    AdvanceStart,
    Answer,
    Aspect,
    CrossingStatus,
    Device,
    DeviceStatus,
    Indicator,
    IndicatorStatus,
    Lie,
    LoopStatus,
    Poll,
    Question,
    Refusal,
    Restriction,
    SetLoop,
    Showing,
    SignalStatus,
    Withdraw,
)
from cabunit.core.link.orders import MOST_LOOPS, Instruction, Order, OrderState, Report, Sighting
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal

MAX_FRAME_BYTES = 1024  # between the flags, before stuffing
MAX_RESTRICTIONS = 8  # in one answer
TICKETS = 1 << 64
SEQUENCES = 1 << 16  # an answer repeats only this much of the ticket; its tag covers the rest
STAMPS = 1 << 48  # milliseconds
USUAL_ANSWER_BYTES = 50  # about a loop's, the longest without restrictions

_FLAG, _ESCAPE, _ESCAPED_FLAG, _ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
_BITS_PER_BYTE = 10  # with start and stop bits
_PROTOCOL = b"cabunit radio 1\0"

# The high half of the type byte is the protocol's version.
_POLL, _SET_LOOP, _ADVANCE_START, _WITHDRAW, _ANSWER, _STALE = 0x10, 0x11, 0x12, 0x13, 0x18, 0x19
_REPORT = 0x14
_LOOP, _SIGNAL, _CROSSING, _RESTRICTION, _INSTRUCTION = 1, 2, 3, 4, 5
_GOALS = (Goal.YARD_LIMIT, Goal.MAIN, Goal.LOOP, Goal.SHUNT, Goal.END)
_STATES = (None, OrderState.IN_EFFECT, OrderState.FULFILLED, OrderState.CANCELLED)
_FACINGS = (None, Direction.INCREASING, Direction.DECREASING)
_NONE = 0xFFFF
_INDICATORS = (Indicator.STOP, Indicator.MAIN, Indicator.LOOP)
# The lie of each end, a letter each, goes as the name of one more end. No route can have such a
# name, so a cab that does not know of lies passes it by.
_LIES_MARK = " "
_LIES = {Lie.NORMAL: "N", Lie.REVERSE: "R", Lie.UNDETECTED: "U", None: "-"}
_INDICATOR = 9
_SHOWINGS = (Showing.STOP, Showing.PROCEED, Showing.CAUTION, Showing.TURNOUT, Showing.DARK)
_ASPECTS = (Aspect.DANGER, Aspect.PROCEED, Aspect.DIVERGING, Aspect.OCCUPIED)
_REFUSALS = (
    None,
    Refusal.LOCAL_CONTROL,
    Refusal.POINTS_OCCUPIED,
    Refusal.OTHER_TRAIN,
    Refusal.POINTS_FAILED,
    Refusal.UNKNOWN_END,
)


class MalformedError(Exception):
    """The bytes are no message of this protocol."""


class Ask(Struct, frozen=True):
    train: int
    device: int  # see `address_of`
    ticket: int  # the cab's nonce and sequence number in one: a count from a random start
    question: Question
    stamp: int = 0  # the least the device's clock read when this was sent; a Poll has none


class Tell(Struct, frozen=True):
    train: int
    device: int
    sequence: int
    stamp: int  # the device's clock, from a random start: the challenge for later commands
    answer: Answer | None  # None: the command was not fresh and was not obeyed


class Packet(Struct, frozen=True):
    """Understood, but not yet authenticated."""

    message: Ask | Tell
    body: bytes
    tag: bytes


def address_of(device: Device) -> int:
    """Two devices may safely share an address, because tags cover the full name."""
    return zlib.crc32(_identity(device)) & 0xFFFFFF


def signed_text(device: Device, ask_body: bytes, tell_body: bytes = b"") -> bytes:
    """What a tag covers. An answer's covers its question, so it can answer no other."""
    text = _PROTOCOL
    for part in (_identity(device), ask_body, tell_body):
        text += len(part).to_bytes(4) + part
    return text


def _identity(device: Device) -> bytes:
    return f"{device.kind}:{device.name}".encode()


def frame(body: bytes, tag: bytes) -> bytes:
    stuffed = (body + tag).replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_FLAG, _ESCAPED_FLAG)
    return _FLAG + stuffed + _FLAG


def frame_bytes(body: bytes) -> int:
    """The length of a body's frame before stuffing, which no key can change."""
    return len(body) + TAG_BYTES + 2 * len(_FLAG)


def unstuffed_bytes(frames: bytes) -> int:
    return len(frames) - frames.count(_ESCAPE)


def air_time_s(length: int, bit_rate: int, key_up_s: float) -> float:
    return key_up_s + length * _BITS_PER_BYTE / bit_rate


class Deframer:
    """Cuts a byte stream at its flags, never at silences, in bounded memory."""

    def __init__(self) -> None:
        self._held = b""

    @property
    def inside_frame(self) -> bool:
        return bool(self._held)

    def feed(self, data: bytes) -> list[bytes]:
        """The frames that `data` completes, for `decode`. One too long is cut, and still so."""
        *whole, rest = (self._held + data).split(_FLAG)
        limit = 2 * MAX_FRAME_BYTES + 1
        self._held = rest[:limit]
        return [stuffed[:limit] for stuffed in whole if stuffed]

    def packets(self, data: bytes, rejected: Counter[Rejection]) -> list[Packet]:
        """Feed and decode, counting what cannot be read."""
        packets = []
        for stuffed in self.feed(data):
            try:
                packets.append(decode(stuffed))
            except MalformedError:
                rejected[Rejection.MALFORMED] += 1
        return packets


def encode(message: Ask | Tell) -> bytes:
    """The body of a message: all but its tag."""
    addresses = message.train.to_bytes(2) + message.device.to_bytes(3)
    if isinstance(message, Ask):
        kind, fields = _question(message.question)
        stamp = b"" if kind == _POLL else message.stamp.to_bytes(6)
        return bytes([kind]) + addresses + message.ticket.to_bytes(8) + stamp + fields
    head = addresses + message.sequence.to_bytes(2) + message.stamp.to_bytes(6)
    if message.answer is None:
        return bytes([_STALE]) + head
    statuses = b"".join(map(_status, _lies_written(message.answer.statuses)))
    return bytes([_ANSWER]) + head + bytes([_REFUSALS.index(message.answer.refusal)]) + statuses


def _lies_written(statuses: tuple[DeviceStatus, ...]) -> tuple[DeviceStatus, ...]:
    lies = [each.lie for each in statuses if isinstance(each, LoopStatus)]
    if not any(lies):
        return statuses
    return (
        *statuses,
        LoopStatus(_LIES_MARK + "".join(map(_LIES.__getitem__, lies)), Indicator.STOP),
    )


def _lies_read(statuses: list[DeviceStatus]) -> tuple[DeviceStatus, ...]:
    last = statuses[-1] if statuses else None
    if not (isinstance(last, LoopStatus) and last.end.startswith(_LIES_MARK)):
        return tuple(statuses)
    by_letter = {letter: lie for lie, letter in _LIES.items()}
    letters = iter(last.end[1:])
    return tuple(
        replace(each, lie=by_letter.get(next(letters, "")))
        if isinstance(each, LoopStatus)
        else each
        for each in statuses[:-1]
    )


def _question(question: Question) -> tuple[int, bytes]:
    match question:
        case Poll():
            return _POLL, b""
        case SetLoop(end, request_id, valid_s):
            return _SET_LOOP, bytes([request_id]) + _at_most(valid_s * 100) + _text(end)
        case AdvanceStart(arrival_s):
            return _ADVANCE_START, _at_most(arrival_s * 10)
        case Withdraw():
            return _WITHDRAW, b""
        case Report():
            return _REPORT, _report(question)


def _bits(*flags: object) -> int:
    return sum(bool(flag) << index for index, flag in enumerate(flags))


def _report(report: Report) -> bytes:
    seen, read = report.sighting, report.read_back is not None
    troubles = report.unable, report.points_failed, report.astray
    flags = _bits(seen, report.offer, read, report.written, *troubles)
    data = bytes([flags, _STATES.index(report.state)]) + report.route_version.to_bytes(4)
    data += report.number.to_bytes(3) + _places([report.from_m])
    if seen:
        data += _places([seen.least_m]) + (seen.most_m - seen.least_m).to_bytes(3)
        data += seen.length_m.to_bytes(2) + bytes(
            [_FACINGS.index(seen.facing) | seen.standing << 2]
        )
    if report.offer:
        data += report.offer.to_bytes(3)
    if report.read_back is not None:
        data += report.read_back.to_bytes(4)
    return data + _order(report.written)


def _order(order: Order | None) -> bytes:
    if order is None:
        return b""
    kind = _GOALS.index(order.goal) << 3 | _bits(order.direction < 0, order.cancels, order.diverts)
    pairs = b"".join(each.to_bytes(2) for each in (order.to, order.length_m, *order.loops))
    places = _places((order.from_m, order.limit_m))
    return order.number.to_bytes(3) + bytes([kind, len(order.loops)]) + places + pairs


def _status(status: DeviceStatus) -> bytes:
    match status:
        case LoopStatus(end, indicator, left_s, failed):
            left = _NONE.to_bytes(2) if left_s is None else _at_most(math.ceil(left_s * 10 - 1e-6))
            value = _INDICATORS.index(indicator) | failed << 2
            return bytes([_LOOP << 4 | value]) + left + _text(end)
        case SignalStatus(aspect):
            return bytes([_SIGNAL << 4 | _ASPECTS.index(aspect)])
        case IndicatorStatus(showing):
            return bytes([_INDICATOR << 4 | _SHOWINGS.index(showing)])
        case CrossingStatus(healthy, enabled, hsok):
            return bytes([_CROSSING << 4 | healthy | enabled << 1 | hsok << 2])
        case Restriction(from_m, to_m, speed_mps):
            speed = _NONE.to_bytes(2) if speed_mps is None else _at_most(speed_mps * 360)
            ends = _places((math.floor(from_m), math.ceil(to_m)))
            return bytes([_RESTRICTION << 4]) + ends + speed
        case Instruction(pending, offer, confirmed, void):
            head = bytes([_INSTRUCTION << 4 | _bits(pending, offer, confirmed, void)])
            return (
                head
                + b"".join(each.to_bytes(3) for each in (pending, void) if each)
                + _order(offer)
            )


def _at_most(value: float) -> bytes:
    """Two bytes, rounded down. The slack keeps 40 km/h from becoming 39.99."""
    return (int(min(value + 1e-6, _NONE - 1)) if value > 0 else 0).to_bytes(2)


def _places(places_m: Iterable[int]) -> bytes:
    return b"".join(place_m.to_bytes(4, signed=True) for place_m in places_m)


def _text(text: str) -> bytes:
    data = text.encode()[:255].decode(errors="ignore").encode()
    return bytes([len(data)]) + data


@lru_cache(maxsize=32)  # every cab in a simulation hears the same frames
def decode(stuffed: bytes) -> Packet:
    """Read one frame from a `Deframer`, strictly."""
    if stuffed.count(_ESCAPE) != stuffed.count(_ESCAPED_FLAG) + stuffed.count(_ESCAPED_ESCAPE):
        raise MalformedError("bad escape")
    data = stuffed.replace(_ESCAPED_FLAG, _FLAG).replace(_ESCAPED_ESCAPE, _ESCAPE)
    if len(data) > MAX_FRAME_BYTES:
        raise MalformedError("too long")
    body = data[:-TAG_BYTES]
    reader = _Reader(body)
    message = _read_message(reader)
    if reader.left:
        raise MalformedError("bytes left over")
    return Packet(message, body, data[-TAG_BYTES:])


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.left = data

    def take(self, length: int) -> bytes:
        if length > len(self.left):
            raise MalformedError("too short")
        taken, self.left = self.left[:length], self.left[length:]
        return taken

    def number(self, length: int, signed: bool = False) -> int:
        return int.from_bytes(self.take(length), signed=signed)

    def optional(self, per_unit: int) -> float | None:
        value = self.number(2)
        return None if value == _NONE else value / per_unit

    def text(self) -> str:
        try:
            return self.take(self.number(1)).decode()
        except UnicodeDecodeError:
            raise MalformedError("bad text") from None


def _read_message(reader: _Reader) -> Ask | Tell:
    kind, train, device = reader.number(1), reader.number(2), reader.number(3)
    if kind in (_ANSWER, _STALE):
        sequence, stamp = reader.number(2), reader.number(6)
        answer = _read_answer(reader) if kind == _ANSWER else None
        return Tell(train, device, sequence, stamp, answer)
    ticket = reader.number(8)
    stamp = 0 if kind == _POLL else reader.number(6)
    return Ask(train, device, ticket, _read_question(kind, reader), stamp)


def _read_question(kind: int, reader: _Reader) -> Question:
    if kind == _POLL:
        return Poll()
    if kind == _SET_LOOP:
        request_id, valid_s = reader.number(1), reader.number(2) / 100
        return SetLoop(reader.text(), request_id, valid_s)
    if kind == _ADVANCE_START:
        return AdvanceStart(reader.number(2) / 10)
    if kind == _WITHDRAW:
        return Withdraw()
    if kind == _REPORT:
        return _read_report(reader)
    raise MalformedError("unknown type")


def _read_report(reader: _Reader) -> Report:
    flags, state, version = reader.number(1), reader.number(1), reader.number(4)
    if flags >> 7 or state >= len(_STATES):
        raise MalformedError("unknown report")
    seen, offer, read, written, unable, failed, astray = (bool(flags >> n & 1) for n in range(7))
    number, from_m = reader.number(3), reader.number(4, signed=True)
    return Report(
        version,
        _read_sighting(reader) if seen else None,
        number,
        _STATES[state],
        from_m,
        reader.number(3) if offer else 0,
        reader.number(4) if read else None,
        _read_order(reader) if written else None,
        unable,
        failed,
        astray,
    )


def _read_sighting(reader: _Reader) -> Sighting:
    least_m, width_m, length_m = reader.number(4, signed=True), reader.number(3), reader.number(2)
    standing, facing = divmod(reader.number(1), 4)
    if standing > 1 or facing >= len(_FACINGS):
        raise MalformedError("unknown position")
    return Sighting(least_m, least_m + width_m, length_m, _FACINGS[facing], bool(standing))


def _read_order(reader: _Reader) -> Order:
    number, kind, count = reader.number(3), reader.number(1), reader.number(1)
    if kind >> 3 >= len(_GOALS) or count > MOST_LOOPS:
        raise MalformedError("unknown order")
    from_m, limit_m = reader.number(4, signed=True), reader.number(4, signed=True)
    to, length_m, *loops = (reader.number(2) for _ in range(2 + count))
    way, goal = Direction(-1 if kind & 1 else 1), _GOALS[kind >> 3]
    flags = bool(kind & 2), bool(kind & 4)
    return Order(number, way, from_m, limit_m, to, goal, tuple(loops), length_m, *flags)


def _read_answer(reader: _Reader) -> Answer:
    refusal = reader.number(1)
    if refusal >= len(_REFUSALS):
        raise MalformedError("unknown refusal")
    statuses = []
    while reader.left:
        statuses.append(_read_status(reader))
    return Answer(_lies_read(statuses), _REFUSALS[refusal])


def _read_status(reader: _Reader) -> DeviceStatus:
    kind, value = divmod(reader.number(1), 16)
    if kind == _LOOP and value < 8 and value & 3 < len(_INDICATORS):
        left_s = reader.optional(10)
        return LoopStatus(reader.text(), _INDICATORS[value & 3], left_s, bool(value & 4))
    if kind == _SIGNAL and value < len(_ASPECTS):
        return SignalStatus(_ASPECTS[value])
    if kind == _INDICATOR and value < len(_SHOWINGS):
        return IndicatorStatus(_SHOWINGS[value])
    if kind == _CROSSING and value < 8:
        return CrossingStatus(bool(value & 1), bool(value & 2), bool(value & 4))
    if kind == _RESTRICTION and value == 0:
        from_m, to_m = reader.number(4, signed=True), reader.number(4, signed=True)
        return Restriction(float(from_m), float(to_m), reader.optional(360))
    if kind == _INSTRUCTION:
        pending, void = (reader.number(3) if value & bit else 0 for bit in (1, 8))
        return Instruction(
            pending, _read_order(reader) if value & 2 else None, bool(value & 4), void
        )
    raise MalformedError("unknown status")
