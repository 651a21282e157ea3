"""Which way the cab faces along the line, and whether the driver has changed ends."""

from math import copysign

from cabunit.route.direction import Direction

_VOTES = 3
_SAME_LENGTH_M = 20.0
_UNDER_WAY_MPS = 3.0


class Facing:
    def __init__(self) -> None:
        self.direction: Direction | None = None
        self.between_cabs_m = 0.0
        self.unseen_m = 0.0  # that the antenna may have been moved since the last fix
        self._votes = 0  # in a row for rising (+) or falling (-) along_m
        self._announced = False  # at this stand the driver has entered the train again
        self._jump_m = 0.0  # at this stand, by a train's length
        self._arrived: Direction | None = None  # the travel before that

    @property
    def ends_in_doubt(self) -> bool:
        return bool(self._jump_m)

    def vote(self, sign: float) -> None:
        """One contrary fix unsettles it."""
        vote = 1 if sign > 0 else -1
        self._votes = self._votes + vote if vote * self._votes >= 0 else vote
        self.direction = Direction(vote) if abs(self._votes) >= _VOTES else None

    def forget(self) -> None:
        self.direction, self._votes = None, 0

    def doubt(self) -> None:
        self.forget()
        self._announced, self.unseen_m = True, self.between_cabs_m

    def jumped(self, along_m: float, arrived: Direction | None) -> None:
        """The fixes have jumped this far while the train stood."""
        if abs(abs(along_m) - self.between_cabs_m) < _SAME_LENGTH_M + self.between_cabs_m / 10:
            back_again = self._jump_m * along_m < 0
            self._jump_m = 0.0 if back_again else copysign(self.between_cabs_m, along_m)
            self._arrived = arrived
            self.forget()

    def ends_changed_m(self, speed_mps: float, travel: Direction | None) -> float:
        """A jump of a train's length, once it has shown itself to be a move to the other cab.

        It could be an error of the same size, until the driver says so or sets off that way.
        """
        jump_m = self._jump_m
        set_off = travel is not None and travel is not self._arrived and travel * jump_m > 0
        changed = jump_m and (self._announced or set_off)
        if changed or speed_mps > _UNDER_WAY_MPS:
            self._jump_m, self._announced = 0.0, False
        return jump_m if changed else 0.0
