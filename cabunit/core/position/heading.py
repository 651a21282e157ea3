"""Which way the train is running along the line."""

from cabunit.route.model import Direction

_LEAST_M = 2.0
_SIGMAS = 4.0
_COURSE_FIXES = 2


class Heading:
    """A direction is confirmed by distance run while moving, so jitter at a stand has no say."""

    def __init__(self) -> None:
        self.direction: Direction | None = None
        self.sure = False  # it has been confirmed since the train last stood
        self._against_m = 0.0  # signed run that the direction does not account for
        self._courses = 0  # in a row that agree, signed

    def stand(self) -> None:
        self._against_m, self._courses, self.sure = 0.0, 0, False

    def set(self, sign: float) -> None:
        self.direction = Direction.INCREASING if sign > 0 else Direction.DECREASING
        self._against_m, self._courses, self.sure = 0.0, 0, True

    def run(self, run_m: float, noise_m: float, course: int, wander_m: float) -> None:
        """`course` is the sense of the receiver's own course on the line, or 0 if it gave none.

        `wander_m` is how far the fixes of a standing train could move like this.
        """
        self._against_m += run_m
        if self.sure and self._against_m * (self.direction or 0) > 0:
            self._against_m = 0.0
        self._courses = self._courses + course if course * self._courses > 0 else course
        agreed = abs(self._courses) >= _COURSE_FIXES and self._courses * self._against_m > 0
        needed_m = _LEAST_M if agreed else max(_LEAST_M, _SIGMAS * noise_m)
        as_before = self._against_m * (self.direction or 0) > 0
        if abs(self._against_m) > max(needed_m, 0.0 if as_before and agreed else wander_m):
            self.set(self._against_m)
