"""Where the train's front is on the line, and how it moves, for one step."""

from collections.abc import Mapping

from msgspec import Struct
from msgspec.structs import force_setattr

from cabunit.core.braking.reservoirs import Air
from cabunit.core.braking.train import Train
from cabunit.core.position.model import Motion, Place
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.targets import Front


class Whereabouts(Struct, frozen=True):
    """The train on the line, looking ahead from its leading end."""

    front: Front
    place: Place
    line: Line
    horizon_m: float  # nothing further ahead can matter yet
    train_length_m: float
    fitted: bool  # the front is on track that has line speeds
    proved: bool  # which way the cab faces, by a run since it could have been changed
    rear_leads: bool = False  # so `front` is the end of the train away from the cab

    @property
    def rear_m(self) -> float:
        """The furthest back that the rear can be."""
        return self.front.min_m - self.train_length_m

    @property
    def rear_max_m(self) -> float:
        return self.front.max_m - self.train_length_m


class Situation(Struct, frozen=True):
    now_s: float
    motion: Motion | None
    outlooks: tuple[Whereabouts, ...]  # none with no place; both ways until the direction is known
    train: Train | None = None  # once confirmed
    indication_m: float = 0.0  # how far out a stop would be announced at this speed
    has_radio: bool = True
    has_brake: bool = True  # a link to the locomotive; with none the unit only advises
    reversing: bool = False  # the rear leads, wherever the train may be
    air: Air = Air()
    ends_in_doubt: bool = False  # the driver may have gone to the other cab, and not said so
    way_in_doubt: bool = False  # no run has yet shown that the train goes the supervised way
    gps_lost: bool = False
    top_mps: float = 0.0  # the fastest that a train with no known speed can be going
    facing_guessed: bool = False  # from a move that may have been a roll, or from a jump
    has_wheels: bool = True  # whose speed is believed
    ordered_loops: Mapping[str, bool] | None = None  # by loop: whether the train's order takes it
    # Never given, but worked out once from the above, since every rule reads them.
    where: Whereabouts | None = None  # only while the place and the direction are both known
    speed_mps: float = 0.0  # for sizing distances and windows only: an unknown one counts as none
    standing: bool = False

    def __post_init__(self) -> None:
        motion = self.motion
        force_setattr(self, "where", self.outlooks[0] if len(self.outlooks) == 1 else None)
        force_setattr(self, "speed_mps", motion.speed_mps if motion else 0.0)
        force_setattr(self, "standing", motion is not None and motion.standing)

    @property
    def unplaced(self) -> bool:
        """There is no place, or no direction and no way to find it."""
        return len(self.outlooks) != 1 and (self.gps_lost or not self.outlooks)
