"""A finding is a moment and a rule. Whether it matters is for the trainer to say."""

from enum import Enum, StrEnum

from msgspec import Struct

from cabunit.core.screen.instruments import Reading


class Kind(StrEnum):
    OVERSPEED = "Overspeed"
    INTERVENTION = "Intervention"
    REACTION = "Reaction"
    PRESS = "Press"
    LOOP = "Loop"
    STOP = "Stop"
    ISOLATION = "Isolation"
    MODE = "Mode"
    FAULT = "Fault"


class Weight(StrEnum):
    """As the cab coloured it, or would have."""

    NOTE = "note"
    CAUTION = "caution"
    ALARM = "alarm"


_ATP = "Western Route Sectional Appendix WR1, ATP"


class Rule(Enum):
    """Its name, what it asks, and where that comes from."""

    SPEED = (
        "Permitted speed",
        "Keep at or below the permitted speed. Supervision is an aid, and the driver stays"
        " responsible for the train's speed.",
        _ATP,
    )
    BRAKING = (
        "Indication, warning",
        "The indication announces that braking will be needed; the warning comes just before the"
        " unit brakes.",
        "SUBSET-026 3.13.10",
    )
    AT_STOP = (
        "Signals at stop",
        "Stop short of a signal, indicator or buffer stop. Passing a signal at stop takes the"
        " signaller's authority and Pass Stop Signal.",
        _ATP,
    )
    ACKNOWLEDGE = (
        "Acknowledging",
        "The brake for an emergency speed restriction or a recoverable fault is cancelled by"
        " acknowledging it. After a trip or a roll-away that needs a stand.",
        f"{_ATP}, and the unit's own rules",
    )
    ZONE = (
        "Strike-in zone",
        "A loop can be requested only inside its strike-in zone. After that, stop at the main line"
        " indicator (MLI) and use the local controls.",
        "ANPR 749",
    )
    CONFIRM = (
        "Second press",
        "A request is sent by a second press, made inside the route's confirmation window.",
        "ANPR 749, and the route's settings",
    )
    OBEY_MLI = (
        "Time release and MLI",
        "The points move only after the time release. An acknowledged request says nothing of"
        " where they lie: obey the MLI.",
        "ANPR 749",
    )
    ORDERS = (
        "Train orders",
        "A train moves only on an order that is in effect, and only as far as its limit.",
        "ESS-08-02 2.1, and the unit's own rules",
    )
    MODES = (
        "Modes and isolation",
        "Shunt, Pass Stop Signal and the isolations reduce or remove supervision. Each is for a"
        " set purpose, and is selected at a stand.",
        f"{_ATP}, and the unit's own rules",
    )
    TRAIN_DATA = (
        "Train data",
        "Supervision is only as right as the train data that was entered.",
        _ATP,
    )
    FAULTS = (
        "Faults",
        "A recoverable fault removes Full Supervision for a time. After a non-recoverable one the"
        " unit must be completely isolated.",
        _ATP,
    )


class Finding(Struct, frozen=True):
    at: Reading
    kind: Kind
    weight: Weight
    title: str
    detail: str
    rule: Rule
    until_s: float | None = None  # on the run's clock, for one that lasts
