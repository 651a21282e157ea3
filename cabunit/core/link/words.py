"""Radio traffic in words, as anyone listening could read it. Needs no key and proves nothing."""

from collections.abc import Iterable, Mapping

from cabunit.core.link import codec
from cabunit.core.link.codec import Ask, Tell
from cabunit.core.link.messages import (
    AdvanceStart,
    CrossingStatus,
    Device,
    DeviceStatus,
    IndicatorStatus,
    LoopStatus,
    Poll,
    Question,
    Restriction,
    SetLoop,
    SignalStatus,
    Withdraw,
)
from cabunit.units import Units


def names_by_address(devices: Iterable[Device]) -> dict[int, str]:
    names: dict[int, str] = {}
    for device in devices:
        address = codec.address_of(device)
        names[address] = f"{names[address]} or {device.name}" if address in names else device.name
    return names


def describe(data: bytes, device_names: Mapping[int, str], units: Units = Units.KMH) -> str:
    """A line for each frame in `data`. `device_names` comes from `names_by_address`."""
    lines = []
    for stuffed in codec.Deframer().feed(data):
        try:
            lines.append(_message(codec.decode(stuffed).message, device_names, units))
        except codec.MalformedError as error:
            lines.append(f"unreadable frame ({error})")
    return "\n".join(lines) or "noise"


def _message(message: Ask | Tell, names: Mapping[int, str], units: Units) -> str:
    device = names.get(message.device, f"device {message.device:06x}")
    if isinstance(message, Ask):
        return f"train {message.train} to {device}: {_question(message.question)}"
    if message.answer is None:
        parts = ["command not fresh, not obeyed"]
    else:
        refusal = message.answer.refusal
        parts = [f"refused, {refusal.replace('_', ' ')}"] if refusal else []
        parts += [_status(status, units) for status in message.answer.statuses]
    return f"{device} to train {message.train}: {'; '.join(parts) or 'nothing to report'}"


def _question(question: Question) -> str:
    match question:
        case Poll():
            return "report status"
        case SetLoop(end, _, valid_s):
            return f"set {end} end for the loop (valid {valid_s:.0f} s)"
        case AdvanceStart(arrival_s):
            return f"advance start, arriving in {arrival_s:.0f} s"
        case Withdraw():
            return "withdraw advance start"


def _status(status: DeviceStatus, units: Units) -> str:
    match status:
        case LoopStatus(end, indicator, left_s, failed, lie):
            release = "" if left_s is None else f", release in {left_s:.0f} s"
            points = "failed" if failed else lie
            return f"{end} end shows {indicator}{release}{f', points {points}' if points else ''}"
        case IndicatorStatus(showing):
            return f"shows {showing}"
        case SignalStatus(aspect):
            return str(aspect)
        case CrossingStatus():
            return _crossing(status)
        case Restriction(from_m, to_m, speed_mps):
            speed = "emergency" if speed_mps is None else units.speed_text(speed_mps)
            return f"{speed} restriction, {from_m:.0f} to {to_m:.0f} m along the line"


def _crossing(status: CrossingStatus) -> str:
    if not status.healthy:
        return "not healthy"
    if not status.high_speed_enabled:
        return "healthy, high speed not enabled"
    return "healthy, HSOK" if status.hsok else "healthy, no advance start held"
