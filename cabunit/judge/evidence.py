"""All that the judge is given: the truth, the brake demand, and a copy of the screen."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Literal

from msgspec import Struct

CONTROL = "control CONTROL"


class Braking(IntEnum):
    NONE = 0
    SERVICE = 1
    EMERGENCY = 2


class RealTrain(Struct, frozen=True):
    max_speed_mps: float
    antenna_m: float  # behind the front
    best_brake_mps2: float
    has_service_brake: bool  # that the unit can command


class Device(Struct, frozen=True):
    state: str  # an aspect; main, stop or loop; or ok, no_hsok or unhealthy
    silent: bool = False
    points: str | None = None  # normal, reverse, moving or failed
    warning_s: float | None = None  # for how long a crossing has been warning the road


class Equipment(Struct, frozen=True):
    faults: tuple[str, ...] = ()  # the names of those in force
    degraded: bool = False  # one of them is the train's or the radio's, not the wayside's
    radio_loss: float = 0.0  # the share of frames; 1 where no reply gets through
    radio_slow: bool = False  # a reply that arrives now may be seconds old
    gps_lost: bool = False
    gps_displaced: bool = False
    gps_error_m: float = 0.0  # by how much
    wheels: Literal["true", "wrong", "absent"] = "true"
    wheel_share: float | None = 1.0  # of the true speed that they read
    brake: Literal["sound", "failed", "absent"] = "sound"
    link_out: bool = False


class Railway(Struct, frozen=True):
    devices: Mapping[str, Device]  # by kind and name: `signal S1`, `loop COOK WEST`
    restrictions: tuple[tuple[float, float, float | None], ...] = ()  # from, to; speed or none
    equipment: Equipment = Equipment()


class Screen(Struct, frozen=True):
    """None is what the screen does not claim to know."""

    front_m: float | None = None
    bound_m: float | None = None
    speed_mps: float | None = None
    permitted_mps: float | None = None
    brake_shown: bool = False
    alerts: tuple[str, ...] = ()  # their keys
    messages: tuple[str, ...] = ()  # the words of each alert, and of the ICAPS panel
    panel: str = ""


class Moment(Struct, frozen=True):
    """One step. Places are `along_m`."""

    now_s: float
    front_m: float  # of the cab in use
    rear_m: float
    speed_mps: float  # positive the way the cab faces
    selector: int = 1  # forward, 0 for neutral, -1 for reverse
    braking: Braking = Braking.NONE  # the unit's demand, or the locomotive's own in its silence
    mode: str = "full_supervision"  # as the screen says, or `off`
    careful: bool = False  # the driver keeps to the screen
    pressed: tuple[str, ...] = ()
    answered: tuple[str, ...] = ()  # devices whose replies have just reached the cab: `loop COOK`
    railway: Railway | None = None  # at least once a second, and with every reply
    screen: Screen | None = None

    @property
    def facing(self) -> int:
        return 1 if self.front_m > self.rear_m else -1

    @property
    def heading(self) -> int:
        """The way the train is set to move."""
        return -self.facing if self.selector < 0 else self.facing

    def ends(self, way: int) -> tuple[float, float]:
        """The trailing and leading ends for travel that way, as figures that rise that way."""
        front, rear = way * self.front_m, way * self.rear_m
        return (rear, front) if front > rear else (front, rear)
