"""What a protection hands to the rest of the unit in one step."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from cabunit.core.link.messages import Request
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.situation import Passed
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
    track_targets: Sequence[Target] = ()  # from ATP's track data: limits, signals, buffer stops
    wayside_targets: Sequence[Target] = ()  # from systems that need none: ICAPS and crossings
    passed: Sequence[Passed] = ()
    faults: Mapping[Fault, str] = {}  # the recoverable ones now present, with details
    waiting: bool = False  # a device in reach has not answered yet
    rolled_away: bool = False
    esr_met: bool = False
    wants: Sequence[Request] = ()
    messages: Sequence[Raised] = ()  # shown while speed is supervised
    happenings: Sequence[Happening] = ()
    loop: LoopInHand | None = None


NOTHING = Findings()


def combined(found: Sequence[Findings]) -> Findings:
    found = [each for each in found if each is not NOTHING]
    return Findings(
        [target for each in found for target in each.track_targets],
        [target for each in found for target in each.wayside_targets],
        [passed for each in found for passed in each.passed],
        dict(sorted(fault for each in found for fault in each.faults.items())),
        any(each.waiting for each in found),
        any(each.rolled_away for each in found),
        any(each.esr_met for each in found),
        [want for each in found for want in each.wants],
        [message for each in found for message in each.messages],
        [happening for each in found for happening in each.happenings],
        next((each.loop for each in found if each.loop), None),
    )
