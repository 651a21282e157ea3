"""Which way the wheels show the cab to face, and whether the driver has changed ends."""

from math import copysign, inf

from msgspec.structs import replace

from cabunit.core.position.model import Ends
from cabunit.route.direction import Direction

_VOTES = 3
_SAME_LENGTH_M = 20.0
_EXACT_M = 10.0
_DOUBTED_S = 1800.0  # as long as the odometer would have doubted it
UNDER_WAY_MPS = 3.0


class Facing:
    """A jump of a train's length at a stand is a move to the other cab, or an error of that size.

    A cab that then faces the other way proves the move. Until a run shows, the driver's word does.
    If the cab's facing was never known no run can tell. Then the jump must be exact, the word
    must come before the train leaves, and the screen goes on saying that it is unproved.
    """

    def __init__(self) -> None:
        self.direction: Direction | None = None
        self.ends = Ends()
        self.between_cabs_m = 0.0
        self.unseen_m = 0.0  # that the antenna may have been moved since the last fix
        self._votes = 0  # in a row for rising (+) or falling (-) along_m
        self._believed: Direction | None = None
        self._proved = False
        self._announced = False  # the driver has entered the train again
        self._jump_m = self._seen_m = 0.0  # as a length between cabs, and as the fixes showed it
        self.accepted_m = 0.0  # of it, on the driver's word or until a run has settled it
        self._faced: Direction | None = None  # before the jump
        self._credible = False  # the jump may yet be accepted
        self._parted = False  # it took the fixes away, and did not only cancel an older error
        self._unprovable = 0.0, -inf  # an accepted jump, and until when it is still doubted

    @property
    def unaccepted_m(self) -> float:
        """How far the antenna may have been moved, beyond what has been allowed for."""
        return self._jump_m - self.accepted_m if self.ends.in_doubt or not self._credible else 0.0

    def vote(self, sign: float) -> None:
        """One contrary fix unsettles it."""
        vote = 1 if sign > 0 else -1
        self._votes = self._votes + vote if vote * self._votes >= 0 else vote
        self.direction = Direction(vote) if abs(self._votes) >= _VOTES else None

    def believe(self, facing: Direction | None, *, proved: bool) -> None:
        self._believed, self._proved = facing, proved

    def forget(self) -> None:
        self.direction, self._votes, self._proved = None, 0, False

    def doubt(self) -> None:
        self.forget()
        self._announced, self.unseen_m = True, self.between_cabs_m

    def unsettle(self, presumed: Direction | None = None, *, seen: bool = True) -> None:
        """The antenna may have been carried to the other cab."""
        self.forget()
        self.ends = replace(self.ends, moves=self.ends.moves + 1, presumed=presumed, seen=seen)

    def is_a_length(self, along_m: float) -> bool:
        return abs(abs(along_m) - self.between_cabs_m) <= _SAME_LENGTH_M + self.between_cabs_m / 10

    def _is_exact(self, miss_m: float) -> bool:
        return abs(miss_m) <= _EXACT_M + self.between_cabs_m / 100

    def jumped(self, along_m: float) -> None:
        """The fixes have jumped this far while the train stood."""
        if not self.is_a_length(along_m):
            return
        faced = self.direction or self._believed
        if self._jump_m and self._is_exact(along_m + self._seen_m):
            self._jump_m = 0.0
            self.unsettle(Direction(1 if along_m > 0 else -1) if self.accepted_m else self._faced)
        elif not (self._jump_m or (faced and faced * along_m > 0)):
            self.suspect(along_m, faced)

    def suspect(self, along_m: float, faced: Direction | None) -> None:
        self._jump_m, self._faced = copysign(self.between_cabs_m, along_m), faced
        self._seen_m, self._parted = along_m, False
        self._credible = faced is not None or self._is_exact(along_m - self._jump_m)
        self.unsettle()

    def sets_off(self, facing: Direction) -> None:
        """As a cab that faces this way would. That is no proof, but it outweighs the word."""
        if self._announced and facing * self.accepted_m < 0:
            self._announced = False
            self.unsettle(facing)

    def antenna_moved_m(self, now_s: float, speed_mps: float, apart_m: float) -> float:
        """Since this was last asked. The fixes are `apart_m` from the measured run."""
        self._parted |= apart_m > self.between_cabs_m / 2
        back = self._is_exact(apart_m) and not self.accepted_m
        if back and (self._parted or not self._credible):
            self._jump_m = 0.0
        jump_m = self._jump_m
        facing = self.direction or (self._believed if self._proved else None)
        unturned = facing is not None and facing * jump_m <= 0
        shown = self._announced or (facing and self._faced)
        changed = self._credible and not unturned and bool(shown)
        accepted_m = jump_m if changed else 0.0
        moved_m, self.accepted_m = accepted_m - self.accepted_m, accepted_m
        if moved_m and accepted_m and facing is None:
            self.unsettle(Direction(1 if jump_m > 0 else -1))
        if accepted_m and not self._faced:
            self._unprovable = abs(accepted_m), now_s + _DOUBTED_S
        elif moved_m:
            self._unprovable = 0.0, -inf
        if speed_mps > UNDER_WAY_MPS and not (self._faced or changed):
            self._credible = False
        if speed_mps > UNDER_WAY_MPS and (unturned or not jump_m or (changed and facing)):
            self._jump_m, self.accepted_m, self._announced = 0.0, 0.0, False
        in_doubt = bool(self._jump_m) and self._credible and not (changed or unturned)
        unproved_m = 0.0 if facing else abs(self.accepted_m)
        if now_s < self._unprovable[1]:
            unproved_m = self._unprovable[0]
        if (in_doubt, unproved_m) != (self.ends.in_doubt, self.ends.unproved_m):
            self.ends = replace(self.ends, in_doubt=in_doubt, unproved_m=unproved_m)
        return moved_m
