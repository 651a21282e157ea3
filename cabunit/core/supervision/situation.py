"""Where the train's front is on the line, and how it moves, for one step."""

from msgspec import Struct

from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion, Place
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.targets import Front


class Whereabouts(Struct, frozen=True):
    """Exists only while both the place and the direction of travel are known."""

    front: Front
    place: Place
    line: Line
    horizon_m: float  # nothing further ahead can matter yet
    train_length_m: float
    fitted: bool  # the front is on track that has line speeds
    proved: bool  # that the cab leads this way

    @property
    def rear_m(self) -> float:
        """The furthest back that the rear can be."""
        return self.front.min_m - self.train_length_m


class Situation(Struct, frozen=True):
    now_s: float
    motion: Motion | None
    where: Whereabouts | None
    train: Train | None = None  # once confirmed
    indication_m: float = 0.0  # how far out a stop would be announced at this speed
    has_radio: bool = True

    @property
    def speed_mps(self) -> float:
        """For sizing distances and windows only: an unknown speed counts as none."""
        return self.motion.speed_mps if self.motion else 0.0

    @property
    def standing(self) -> bool:
        return self.motion is not None and self.motion.standing


class Passed(Struct, frozen=True):
    """The front has certainly gone by a signal or indicator."""

    name: str
    x_m: float
    at_stop: bool = False
    into_occupied: bool = False
