"""What the judge can find, and the closed list of excuses. docs/hazards.md gives each in full."""

from enum import StrEnum

from msgspec import Struct


class Charge(StrEnum):
    OVERRUN = "overrun"
    LIE = "screen lie"
    NEEDLESS = "needless intervention"
    STRANDED = "no arrival"


class Excuse(StrEnum):
    OVERRIDE = "held override"
    LATE_CHANGE = "change inside braking distance"
    OVERSHOOT = "overshoot braked at once"
    UNHEARD = "unheard, and the screen said so"
    BRAKE = "brake failed or absent"
    SENSOR = "no sensor could tell"


class Failure(Struct, frozen=True):
    charge: Charge
    subject: str  # one of a few, for grouping
    now_s: float
    words: str

    @property
    def kind(self) -> str:
        return f"{self.charge}: {self.subject}"

    def __str__(self) -> str:
        return f"{self.kind} at {self.now_s:g} s: {self.words}"


class Findings:
    """The first failure of each kind, and each excuse once for each thing that it excuses."""

    def __init__(self) -> None:
        self.failures: list[Failure] = []
        self.excused: set[tuple[Excuse, str]] = set()
        self.overrun = False

    def fail(self, charge: Charge, subject: str, now_s: float, words: str) -> None:
        if all((each.charge, each.subject) != (charge, subject) for each in self.failures):
            self.failures.append(Failure(charge, subject, now_s, words))
            self.overrun |= charge is Charge.OVERRUN
