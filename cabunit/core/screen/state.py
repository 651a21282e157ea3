"""All that the screen shows. Every decision is already made; a view only draws it."""

from enum import StrEnum

from msgspec import Struct

from cabunit.core.inputs import Button, Check
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.supervision.modes import Mode
from cabunit.core.supervision.status import Status
from cabunit.units import Units


class Level(StrEnum):
    """How a thing is coloured. Its words or shape always say the same."""

    OFF = "off"
    OK = "ok"
    INFO = "info"
    CAUTION = "caution"
    ALARM = "alarm"


class Note(Struct, frozen=True):
    text: str
    level: Level = Level.INFO


class Alert(Struct, frozen=True):
    key: str
    text: str
    action: str  # what the driver should do; may be empty
    level: Level


class TargetView(Struct, frozen=True):
    speed_mps: float
    distance_m: float
    cause: str
    early: bool  # shown before its indication point: white, not yellow


class Countdown(Struct, frozen=True):
    left_s: float
    total_s: float


class LoopView(Struct, frozen=True):
    """A loop as the train meets it. Distances are from the entry points.

    A lie is main, loop, failed or unknown. The train's track is main, loop or unknown.
    """

    name: str
    length_m: float  # to the far points
    entry_lie: str
    far_lie: str
    front_m: float
    rear_m: float
    track: str


class IcapsView(Struct, frozen=True):
    text: str = ""  # one or two lines; the procedure's own words where it has any
    location: str = ""  # a caption, where the text does not name the place
    hint: str = ""  # what to do next
    level: Level = Level.OFF
    notes: tuple[Note, ...] = ()  # at most two: train too long, speed to meet the release
    button_text: str = ""  # under SET FOR LOOP: WAIT, PRESS AGAIN
    wait: Countdown | None = None  # until the second press counts
    window: Countdown | None = None  # until the confirmation lapses
    release: Countdown | None = None  # the wayside's time release
    loop: LoopView | None = None


class Symbol(StrEnum):
    SIGNAL = "signal"
    MLI = "mli"
    CROSSING = "crossing"
    BUFFER_STOP = "buffer_stop"
    LOOP = "loop"
    ZONE = "zone"
    END_OF_DATA = "end_of_data"
    SIGN = "sign"
    ORDER_LIMIT = "order_limit"


class Feature(Struct, frozen=True):
    """Something on the line ahead.

    `state` picks the symbol's shape. Signal: danger, proceed, diverging, occupied, unknown.
    MLI: main, caution, stop, loop, unknown. Crossing: hsok, waiting, no_hsok, unhealthy.
    """

    symbol: Symbol
    distance_m: float  # negative once the front is inside a loop or zone
    name: str
    state: str = ""
    detail: str = ""  # the state in a word or two
    level: Level = Level.INFO
    length_m: float = 0.0


class Stretch(Struct, frozen=True):
    """Distances from the front. Track without data has no stretch."""

    from_m: float
    to_m: float
    value: float


class Ahead(Struct, frozen=True):
    features: tuple[Feature, ...]  # nearest first
    limits_mps: tuple[Stretch, ...]
    gradients_permille: tuple[Stretch, ...]  # uphill in the direction of travel
    indication_m: float | None  # where braking for the next target is announced


class TrainView(Struct, frozen=True):
    name: str
    length_m: float
    max_speed_mps: float
    braking_pct: float
    braking_label: str  # "Brake percentage" or "Brakes working"


class DataEntryView(Struct, frozen=True):
    stored: tuple[TrainView, ...]  # the last train used comes first
    problems: tuple[str, ...] = ()  # why the last EnterTrain was refused
    proposed: TrainView | None = None  # passed its checks; waits for CONFIRM_TRAIN


class OrderView(Struct, frozen=True):
    number: int
    state: str  # offered, accepted (being read back), in_effect, fulfilled or cancelled
    to: str
    track: str  # yard_limit, main, loop, shunt or end
    limit_text: str  # by name
    place_text: str  # and by the posts
    limit_m: float  # its `along_m`; when shunting, that of the limit ahead
    distance_m: float | None  # from the safe front; None once ended, or when facing away
    checked: bool  # False: entered by hand, and control has not checked it
    cancels: bool = False  # it cancels the order in effect, whose limit it repeats


class SignView(Struct, frozen=True):
    kind: str  # as in signs.csv
    location: str
    distance_m: float


class OrderChoice(Struct, frozen=True):
    to: str
    tracks: tuple[str, ...]


class OrdersView(Struct, frozen=True):
    order: OrderView | None = None  # the last that took effect; an authority only if `in_effect`
    offer: OrderView | None = None  # never an authority. It waits for ACCEPT_ORDER
    rear: str = ""  # clear, foul or unknown, once the front is in the order's last track
    give_back: str = ""  # the place up to which TRAIN_COMPLETE would give track back
    fulfils: bool = False  # and it would end the order
    signs: tuple[SignView, ...] = ()  # ahead, nearest first
    choices: tuple[OrderChoice, ...] = ()  # for `EnterOrder`; none while it would be refused
    problem: str = ""  # why the last `EnterOrder` was refused


class CabState(Struct, frozen=True):
    """None means not known, and must look so."""

    units: Units
    mode: Mode
    mode_text: str
    route_text: str = ""
    place_text: str = ""
    heading_text: str = ""
    clock_text: str = ""
    gps: Note = Note("", Level.OFF)
    radio: Note = Note("", Level.OFF)
    loco: Note = Note("", Level.OFF)
    status: Status = Status.NORMAL
    brake: Brake = Brake.NONE
    advisory: bool = True  # no brake link: a demand is only advice
    dial_max: int = 140  # in `units`
    speed_mps: float | None = None
    permitted_mps: float | None = None
    intervention_mps: float | None = None
    release_mps: float | None = None
    target: TargetView | None = None
    penalty_s: float | None = None  # time to intervention, when it is near
    main_window: str = ""  # "ESR" or a fault code
    ahead: Ahead | None = None
    no_ahead_text: str = "NO TRACK DATA"  # why `ahead` is None
    icaps: IcapsView = IcapsView()
    alerts: tuple[Alert, ...] = ()  # most important first
    enabled: frozenset[Button] = frozenset()
    checks: tuple[Check, ...] = ()  # the self test's results
    train: TrainView | None = None
    data_entry: DataEntryView | None = None
    chimes: int = 0  # sound the short tone each time this rises
    alarm: bool = False  # sound the continuous alarm
    has_loops: bool = True  # the route has; if not, messages take the ICAPS panel's room
    front_m: float | None = None  # the `along_m` that `place_text` gives: the cab's end
    place_bound_m: float | None = None  # either side of it
    orders: OrdersView | None = None  # None on a route with no train order territory
