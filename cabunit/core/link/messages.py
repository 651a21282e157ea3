"""What the cab and the wayside say to each other. The cab asks; a device answers."""

from enum import StrEnum

from msgspec import Struct

from cabunit.core.link.orders import Instruction, Report


class Kind(StrEnum):
    LOOP = "loop"
    SIGNAL = "signal"
    CROSSING = "crossing"
    CONTROL = "control"
    INDICATOR = "indicator"  # other than a loop's
    POINTS = "points"  # of a siding or a junction. They have no radio


class Device(Struct, frozen=True, cache_hash=True):
    """Named as in the route's tables. A loop is one device for both its ends."""

    kind: Kind
    name: str


CONTROL = Device(Kind.CONTROL, "CONTROL")  # feeds restrictions
TRAIN_CONTROL = Device(Kind.CONTROL, "ORDERS")


class Poll(Struct, frozen=True, tag="poll"):
    """Ask for status. Changes nothing."""


class SetLoop(Struct, frozen=True, tag="set_loop"):
    end: str
    request_id: int  # 0 to 255; a repeat has the same one and restarts nothing
    valid_s: float  # from now; the wayside must not act on it any later


class AdvanceStart(Struct, frozen=True, tag="advance_start"):
    arrival_s: float  # from now, at the earliest


class Withdraw(Struct, frozen=True, tag="withdraw"):
    """Take back this train's advance start."""


Question = Poll | SetLoop | AdvanceStart | Withdraw | Report


class Indicator(StrEnum):
    MAIN = "main"
    STOP = "stop"
    LOOP = "loop"


class Refusal(StrEnum):
    LOCAL_CONTROL = "local_control"
    POINTS_OCCUPIED = "points_occupied"
    OTHER_TRAIN = "other_train"
    POINTS_FAILED = "points_failed"
    UNKNOWN_END = "unknown_end"


class Lie(StrEnum):
    NORMAL = "normal"  # for the main line
    REVERSE = "reverse"
    UNDETECTED = "undetected"  # moving, or failed


class LoopStatus(Struct, frozen=True):
    """One end of a loop."""

    end: str
    indicator: Indicator
    release_left_s: float | None = None  # while a time release runs
    points_failed: bool = False
    lie: Lie | None = None  # told where the indicator does not show it, by a wayside that can


def lie_of(status: LoopStatus | None) -> Lie | None:
    """A wayside that does not report it still shows it by any aspect but stop."""
    if status is None:
        return None
    if status.points_failed:
        return Lie.UNDETECTED
    return status.lie or {Indicator.MAIN: Lie.NORMAL, Indicator.LOOP: Lie.REVERSE}.get(
        status.indicator
    )


class Aspect(StrEnum):
    DANGER = "danger"
    PROCEED = "proceed"
    DIVERGING = "diverging"
    OCCUPIED = "occupied"  # a subsidiary aspect, into an occupied section


class SignalStatus(Struct, frozen=True):
    aspect: Aspect


class Showing(StrEnum):
    """What an indicator means, whatever its lamps look like."""

    STOP = "stop"
    PROCEED = "proceed"
    CAUTION = "caution"  # the next may be at stop
    TURNOUT = "turnout"
    DARK = "dark"


class IndicatorStatus(Struct, frozen=True):
    showing: Showing


class CrossingStatus(Struct, frozen=True):
    healthy: bool
    high_speed_enabled: bool  # nothing at the crossing forbids HSOK
    hsok: bool  # and it holds the asking train's advance start


class Restriction(Struct, frozen=True):
    """Fed by radio. Each answer lists all that its device announces."""

    from_m: float  # along_m, below to_m
    to_m: float
    speed_mps: float | None  # None: an emergency restriction, whose speed is not known


DeviceStatus = (
    LoopStatus | SignalStatus | IndicatorStatus | CrossingStatus | Restriction | Instruction
)


class Answer(Struct, frozen=True):
    statuses: tuple[DeviceStatus, ...]
    refusal: Refusal | None = None  # of a SetLoop; None acknowledges it


class Request(Struct, frozen=True):
    """Something the cab wants sent now. Wants are restated at every step, never queued."""

    device: Device
    question: Question
    every_s: float  # wait this long after this device last answered this kind of question
    urgent: bool = False  # goes ahead of routine traffic; a SetLoop goes ahead of everything
    hurried: bool = False  # the train is braked for want of it, so it is retried with no pause


class Sent(Struct, frozen=True):
    device: Device
    question: Question  # a Poll where the link first needs the device's challenge
    frame: bytes


class Reply(Struct, frozen=True):
    """An authentic answer."""

    device: Device
    question: Question
    asked_s: float  # on the cab's clock; the answer is no older than this
    answer: Answer
    late: bool = False  # so only its bad news is here, and the device does not count as heard


def is_bad_news(status: DeviceStatus) -> bool:
    match status:
        case LoopStatus():
            return status.indicator is Indicator.STOP
        case SignalStatus():
            return status.aspect is Aspect.DANGER
        case IndicatorStatus():
            return status.showing not in (Showing.PROCEED, Showing.CAUTION)
        case CrossingStatus():
            return not status.healthy
    return isinstance(status, Restriction)
