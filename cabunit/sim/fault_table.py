"""The faults that can be injected, and what each takes."""

from msgspec import Struct

from cabunit.core.link.messages import Kind
from cabunit.core.loco.protocol import EMERGENCY, SERVICE, TRACTION_CUT

RELAYS = {"service": SERVICE, "emergency": EMERGENCY, "traction": TRACTION_CUT}


class Number(Struct, frozen=True):
    meaning: str
    default: float
    low: float
    high: float


class Choice(Struct, frozen=True):
    meaning: str
    choices: tuple[str, ...]  # the first is the default


class FaultKind(Struct, frozen=True):
    description: str
    value: Number | Choice | None = None
    device: Kind | None = None  # takes `device`; by default the next of this kind ahead
    state: str = ""  # that the device is given
    stretch: bool = False  # takes `place` and `length_m`
    needs_loco: bool = False
    needs_orders: bool = False


class Fault(Struct, frozen=True):
    """One of `FAULTS`, with its arguments."""

    name: str
    device: str | None = None
    value: float | str | None = None
    place: str | float | None = None
    length_m: float | None = None

    def __str__(self) -> str:
        value = f"{self.value:g}" if isinstance(self.value, int | float) else self.value
        return " ".join(word for word in (self.name, self.device, value) if word)


STRETCH_AHEAD_M = 4000.0  # to a restriction that is given no place
STRETCH_LENGTH = Number("length in metres", 500, 1, 100_000)


def _crossing(description: str, state: str) -> FaultKind:
    return FaultKind(description, device=Kind.CROSSING, state=state)


FAULTS: dict[str, FaultKind] = {
    "gps_loss": FaultKind("The receiver has no fix"),
    "gps_jump": FaultKind(
        "Fixes are displaced along the line", Number("metres ahead", 200, -10_000, 10_000)
    ),
    "gps_drift": FaultKind(
        "Fixes drift away along the line", Number("metres a second ahead", 2, -50, 50)
    ),
    "radio_loss": FaultKind("Transmissions are lost", Number("percent lost", 100, 0, 100)),
    "radio_delay": FaultKind("Transmissions arrive late", Number("seconds each way", 5, 0, 600)),
    "reply_loss": FaultKind("The wayside hears the cab, but its replies are lost"),
    "points_stuck": FaultKind(
        "A loop's points jam when they are next moved", device=Kind.LOOP, state="points_stuck"
    ),
    "points_failed": FaultKind(
        "A loop's points have not restored, so its indicator is at stop",
        device=Kind.LOOP,
        state="points_failed",
    ),
    "box_open": FaultKind("A loop's control box is opened", device=Kind.LOOP, state="door_open"),
    "points_left_wrong": FaultKind(
        "Siding or junction points are not set and locked for the main line",
        Choice("state", ("reverse", "unlocked", "failed")),
        Kind.POINTS,
    ),
    "indicator_dark": FaultKind("An indicator's lamp fails", device=Kind.INDICATOR, state="dark"),
    "indicator_silent": FaultKind(
        "An indicator does not answer", device=Kind.INDICATOR, state="silent"
    ),
    "wrong_read_back": FaultKind(
        "An order reaches the cab with the wrong limit", needs_orders=True
    ),
    "control_down": FaultKind("Train control stops working", needs_orders=True),
    "signal_put_back": FaultKind("A signal goes to danger", device=Kind.SIGNAL, state="danger"),
    "signal_aspect": FaultKind(
        "A signal shows the given aspect",
        Choice("aspect", ("diverging", "occupied", "danger", "proceed")),
        Kind.SIGNAL,
    ),
    "missed_beacon": FaultKind("A signal's next beacon is not heard", device=Kind.SIGNAL),
    "temporary_restriction": FaultKind(
        "A temporary speed restriction is announced by radio",
        Number("speed in the route's units", 40, 5, 400),
        stretch=True,
    ),
    "emergency_restriction": FaultKind(
        "An emergency speed restriction is announced by radio", stretch=True
    ),
    "crossing_silent": _crossing("A crossing does not answer", "silent"),
    "crossing_switch_open": _crossing(
        "A crossing's Advance Start Enable test switch is open", "switch_open"
    ),
    "crossing_unhealthy": _crossing("A crossing reports that it is not healthy", "unhealthy"),
    "crossing_vehicle_detected": _crossing("A vehicle stands on a crossing", "vehicle_detected"),
    "crossing_gates_not_down": _crossing("A crossing's gates stop part-way", "gates_not_down"),
    "crossing_gates_stuck_up": _crossing("A crossing's gates stay vertical", "gates_stuck_up"),
    "crossing_detector_failed": _crossing(
        "A crossing's vehicle detector loop fails", "detector_loop_failed"
    ),
    "crossing_egms_failed": _crossing(
        "A crossing's exit gate management system fails", "egms_failed"
    ),
    "crossing_battery_failed": _crossing("A crossing's detector battery fails", "battery_failed"),
    "crossing_false_activation": _crossing("A crossing warns with no train", "false_activation"),
    "poor_adhesion": FaultKind(
        "The brakes are weaker than the train's data says",
        Number("percent of the braking that is left", 60, 5, 100),
    ),
    "brake_link_unplugged": FaultKind("The cable to the locomotive is out", needs_loco=True),
    "relay_stuck": FaultKind(
        "An output relay does not operate", Choice("relay", tuple(RELAYS)), needs_loco=True
    ),
    "wheel_sensor": FaultKind(
        "The wheel speed reads wrong",
        Number("percent of the true speed", 70, 0, 200),
        needs_loco=True,
    ),
    "internal_fault": FaultKind("The unit finds itself unfit to supervise"),
}
