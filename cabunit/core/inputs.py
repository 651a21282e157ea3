"""Everything that can reach the unit. Recordings store these, so tags and fields are for good."""

from enum import StrEnum

from msgspec import Struct

from cabunit.core.position.model import Fix


class Button(StrEnum):
    SET_FOR_LOOP = "set_for_loop"
    ACKNOWLEDGE = "acknowledge"
    PASS_STOP_SIGNAL = "pass_stop_signal"
    SHUNT = "shunt"  # in and out
    TEMPORARY_ISOLATION = "temporary_isolation"  # out and in again
    COMPLETE_ISOLATION = "complete_isolation"  # out and in again
    DATA_ENTRY = "data_entry"  # opens it, or goes back from confirming to editing
    CONFIRM_TRAIN = "confirm_train"
    ACCEPT_ORDER = "accept_order"  # one that control offers, or a written one just entered
    TRAIN_COMPLETE = "train_complete"  # gives back the track that the rear is clear of


ORDER_BUTTONS = (Button.ACCEPT_ORDER, Button.TRAIN_COMPLETE)


class GpsBytes(Struct, frozen=True, tag="gps"):
    data: bytes


class GpsFix(Struct, frozen=True, tag="fix"):
    """A fix from a source that is not NMEA."""

    fix: Fix


class RadioBytes(Struct, frozen=True, tag="radio"):
    data: bytes


class LocoBytes(Struct, frozen=True, tag="loco"):
    data: bytes


class Press(Struct, frozen=True, tag="press"):
    """A completed tap, or a completed hold of a guarded button."""

    button: Button


class EnterTrain(Struct, frozen=True, tag="enter_train"):
    """The keypad's values for a stored train, to be checked and then confirmed."""

    name: str
    length_m: float
    max_speed_mps: float
    braking_pct: float


class EnterOrder(Struct, frozen=True, tag="enter_order"):
    """A written order, to be checked and then accepted. With no `to` it discards the last."""

    number: int = 0
    to: str = ""
    track: str = ""  # yard_limit, main, loop or shunt


class Check(Struct, frozen=True):
    name: str
    passed: bool
    detail: str = ""
    vital: bool = False  # its failure fails the self test; any other is only reported
    awaited: bool = False  # the self test does not begin while a check says this


class HostChecks(Struct, frozen=True, tag="checks"):
    """What only the host can test: ports, recorder, screen, sound.

    Self Test waits for the first of these. Later ones replace checks of the same name, and a
    failed check stays on the screen until it passes.
    """

    checks: tuple[Check, ...] = ()


class EquipmentFault(Struct, frozen=True, tag="equipment_fault"):
    """The host has found the unit unfit to supervise."""

    detail: str


class Restart(Struct, frozen=True, tag="restart"):
    """The unit is switched off, and later on. A simulated or replayed run obeys it for the unit."""

    off_s: float


Input = (
    GpsBytes
    | GpsFix
    | RadioBytes
    | LocoBytes
    | Press
    | EnterTrain
    | EnterOrder
    | HostChecks
    | EquipmentFault
    | Restart
)
