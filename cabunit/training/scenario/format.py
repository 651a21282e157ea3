"""A scenario file as it is written. docs/scenarios.md describes each key."""

from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct
from msgspec.structs import force_setattr, replace

from cabunit.core.inputs import Button

VERSION = 1

Place = str | float
Pattern = dict[str, str | float | bool]  # an event's name and some of its fields
Seconds = Annotated[float, Meta(ge=0, le=86_400)]
Speed = Annotated[float, Meta(ge=0, le=500)]  # in the route's units
Style = Literal["careful", "steady", "reckless", "manual"]
Voice = Literal["standing", "points", "dictated"]
Usual = Literal[
    "speed",
    "stops",
    "intervention",
    "reaction",
    "alarms",
    "overrides",
    "loop",
    "orders",
    "finish",
    "own_driving",
]
USUAL_CRITERIA: tuple[str, ...] = get_args(Usual)


class Start(Struct, frozen=True):
    place: Place
    speed: Speed = 0.0
    direction: Literal["increasing", "decreasing"] | None = None
    track: Literal["main", "loop"] = "main"


class Driver(Struct, frozen=True):
    style: Style = "careful"
    takes_loops: bool = False
    acknowledges: bool = False
    accepts_orders: bool = False


class OtherTrain(Struct, frozen=True):
    name: str
    place: Place
    train: str | None = None
    direction: Literal["increasing", "decreasing"] | None = None
    speed: Speed = 0.0
    track: Literal["main", "loop"] = "main"
    driver: Style = "careful"


class Real(Struct, frozen=True):
    """How the train and its sensors differ from what the unit is told."""

    brake_pct: Annotated[float, Meta(ge=1, le=300)] = 100.0
    build_up_pct: Annotated[float, Meta(ge=10, le=300)] = 100.0
    emergency_as_service: bool = False
    gps_error_m: Annotated[float, Meta(ge=0, le=100)] = 1.5
    gps_speed_error_mps: Annotated[float, Meta(ge=0, le=5)] = 0.03
    pipe_sensor: bool = True
    wheel_sensor: bool = True
    wheel_pct: Annotated[float, Meta(ge=50, le=150)] = 100.0


class End(Struct, frozen=True):
    place: Place | None = None
    standing_s: Seconds | None = None
    time_s: Seconds = 1800.0


class Order(Struct, frozen=True, omit_defaults=True):
    to: str
    track: Literal["yard_limit", "main", "loop", "shunt", "end"]
    wait: bool = False  # until control would allow it
    train: str | None = None  # the same as its trigger's


class Block(Struct, frozen=True):
    start: Place
    end: Place


class Trigger(Struct, frozen=True):
    # When: at most one of these, and then the delay.
    at: Place | None = None
    at_s: Seconds | None = None
    at_stand: bool = False
    when: Pattern | None = None
    delay_s: Seconds = 0.0
    then: bool = False  # only once the trigger before it has acted
    of: str | None = None  # the other train whose place, stand or event that is
    train: str | None = None  # the other train that the action is for
    # What the railway does.
    fault: str | None = None
    clear: str | None = None
    state: str | None = None
    device: str | None = None
    value: float | str | None = None
    place: Place | None = None
    length_m: float | None = None
    # What control is asked.
    order: Order | None = None
    cancel_order: bool = False
    block: Block | None = None
    unblock: Annotated[int, Meta(ge=1)] | None = None
    by_voice: Voice | None = None  # what the driver tells control
    # What the scripted driver does.
    press: Button | None = None
    driver: Style | None = None
    handle: Annotated[float, Meta(ge=-1, le=1)] | None = None
    dynamic: Annotated[float, Meta(ge=0, le=1)] | None = None  # these two go with `handle`
    emergency: bool = False
    selector: Literal["forward", "neutral", "reverse"] | None = None
    stop_at: Place | None = None
    restart_s: Annotated[float, Meta(ge=1, le=3600)] | None = None
    change_ends: bool = False
    enter_train: bool = False

    def __post_init__(self) -> None:
        if self.order and self.order.train is not None:
            if self.train is not None:
                raise ValueError("names its train twice")
            force_setattr(self, "train", self.order.train)
            force_setattr(self, "order", replace(self.order, train=None))

    @property
    def by_driver(self) -> bool:
        return (self.fault, self.clear, self.state) == (None, None, None) and not self.by_control

    @property
    def by_control(self) -> bool:
        return bool(self.order or self.cancel_order or self.block or self.unblock or self.by_voice)


class Expect(Struct, frozen=True):
    happens: Pattern | None = None
    never: Pattern | None = None
    stops_before: Place | None = None
    passes: Place | None = None
    above: Speed | None = None
    below: Speed | None = None
    shows: str | None = None
    device: str | None = None
    judge: bool = False
    train: str | None = None  # the other train of which it is expected
    rule: str = ""


class Criterion(Struct, frozen=True, omit_defaults=True):
    """What the driver is to do. Recordings store these, so keys are for good."""

    name: Annotated[str, Meta(min_length=1, max_length=60)]
    text: str = ""
    rule: str = ""
    reaches: Place | None = None
    above: Speed | None = None
    below: Speed | None = None
    stops_at: Place | None = None
    within_m: Annotated[float, Meta(gt=0, le=10_000)] | None = None
    takes_loop: str | None = None
    happens: Pattern | None = None
    brakes: bool = False
    after: Pattern | None = None
    within_s: Seconds | None = None
    never: Pattern | None = None
    secures: bool = False


class Assessment(Struct, frozen=True):
    waive: tuple[Usual, ...] = ()


class ScenarioFile(Struct, frozen=True):
    title: Annotated[str, Meta(min_length=1)]
    route: str
    start: Start
    version: Annotated[int, Meta(ge=1)] = VERSION
    briefing: str = ""
    train: str | None = None
    brake_link: bool = True
    confirmed: bool = True
    seed: Annotated[int, Meta(ge=0)] = 0
    driver: Driver = Driver()
    real: Real = Real()
    end: End = End()
    other_train: tuple[OtherTrain, ...] = ()
    trigger: Annotated[tuple[Trigger, ...], Meta(max_length=1000)] = ()
    expect: Annotated[tuple[Expect, ...], Meta(max_length=1000)] = ()
    assessment: Assessment = Assessment()
    criterion: Annotated[tuple[Criterion, ...], Meta(max_length=100)] = ()
    model: Annotated[tuple[Trigger, ...], Meta(max_length=1000)] = ()  # the model's own actions


def given(table: Struct, *keys: str) -> list[str]:
    """Those of these keys that the file set."""
    return [key for key in keys if all(getattr(table, key) is not no for no in (None, False))]
