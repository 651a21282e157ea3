"""Radio traffic in words, as anyone listening could read it. Needs no key and proves nothing."""

from collections.abc import Iterable, Mapping

from cabunit.core.link import codec
from cabunit.core.link.codec import Ask, Tell
from cabunit.core.link.messages import (
    TRAIN_CONTROL,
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
from cabunit.core.link.orders import Instruction, Report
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
    unnamed = f"device {message.device:06x}"
    to_control = message.device == codec.address_of(TRAIN_CONTROL)
    device = names.get(message.device, "train control" if to_control else unnamed)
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
        case Report():
            return _report(question)


def _report(report: Report) -> str:
    seen, written = report.sighting, report.written
    parts = [f"at {seen.least_m} to {seen.most_m} m" if seen else "position not known"]
    if report.state:
        name = f"written order {written.number}" if written else f"order {report.number}"
        parts.append(f"{name} {report.state.replace('_', ' ')} from {report.from_m} m")
    if report.read_back is not None:
        parts.append(f"reads back order {report.offer} as {report.read_back:08x}")
    return ", ".join(parts)


def _instruction(told: Instruction) -> str:
    parts = [f"order {told.void} is void"] if told.void else []
    if told.offer:
        what = "cancelling" if told.offer.cancels else f"to {told.offer.limit_m} m"
        parts.append(f"offers order {told.pending}, {what}")
    elif told.pending:
        parts.append(f"order {told.pending} {'confirmed' if told.confirmed else 'on offer'}")
    return ", ".join(parts) or "no new order"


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
        case Instruction():
            return _instruction(status)


def _crossing(status: CrossingStatus) -> str:
    if not status.healthy:
        return "not healthy"
    if not status.high_speed_enabled:
        return "healthy, high speed not enabled"
    return "healthy, HSOK" if status.hsok else "healthy, no advance start held"
