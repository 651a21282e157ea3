"""What a protection hands to the rest of the unit in one step."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from cabunit.core.link.messages import Request
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.targets import Target

Value = str | float | bool | None
Raised = tuple[str, str]  # a key of the message table, and what fills its braces


class Happening(Struct, frozen=True):
    """An event, before it is given its time and place."""

    event: str
    fields: dict[str, Value]
    chime: bool = False


class LoopInHand(Struct, frozen=True):
    """The loop that the ICAPS panel is about."""

    label: str
    phase: str
    mli_x_m: float
    release_ends_s: float


class Findings(Struct, frozen=True):
    """While the direction is unknown, targets may be given for both ways. No curve is drawn."""

    track_targets: Sequence[Target] = ()  # from ATP's track data: limits, signals, buffer stops
    wayside_targets: Sequence[Target] = ()  # from systems that need none: ICAPS and crossings
    faults: Mapping[Fault, str] = {}  # the recoverable ones now present, with details
    waiting: bool = False  # a device in reach has not answered yet
    rolled_away: bool = False
    esrs: Sequence[tuple[float, float]] = ()  # the `x_m` of each one near enough to be announced
    wants: Sequence[Request] = ()
    messages: Sequence[Raised] = ()  # shown while speed is supervised
    happenings: Sequence[Happening] = ()
    loop: LoopInHand | None = None
    hold: Raised | None = None  # why the train may not move at all
    coast: str = ""  # why it may take no power


NOTHING = Findings()


def combined(found: Sequence[Findings]) -> Findings:
    track: list[Target] = []
    wayside: list[Target] = []
    esrs: list[tuple[float, float]] = []
    wants: list[Request] = []
    messages: list[Raised] = []
    happenings: list[Happening] = []
    faults: dict[Fault, str] = {}
    waiting = rolled_away = False
    loop = hold = None
    coast = ""
    for each in found:
        if each is not NOTHING:
            track += each.track_targets
            wayside += each.wayside_targets
            faults |= each.faults
            waiting |= each.waiting
            rolled_away |= each.rolled_away
            esrs += each.esrs
            wants += each.wants
            messages += each.messages
            happenings += each.happenings
            loop = loop or each.loop
            hold = hold or each.hold
            coast = coast or each.coast
    return Findings(
        track,
        wayside,
        faults,
        waiting,
        rolled_away,
        esrs,
        wants,
        messages,
        happenings,
        loop,
        hold,
        coast,
    )
