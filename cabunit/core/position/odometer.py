"""Holds the fixes to the distance that the train was measured to run.

A train cannot jump or slide along the line, so what the fixes gain on that distance is error:
theirs now, or theirs before. Nothing tells which, and the bound covers both.
"""

import math

from msgspec import Struct

from cabunit.core.position.limits import LOST_S, TOP_ACCELERATION_MPS2
from cabunit.route.track import Foot

_WANDER_M = 8.0  # of good fixes
_LEAST_ERROR_MPS = 0.01
_LARGEST_GUESS_M = 100.0
_BLIND_M = 40.0  # a run that is less certain than this was not measured
_SHOWS_ASIDE_M = 10.0
_BRIEF_S = 30.0
_ELSEWHERE_M = 12_000.0  # no error is this large: the unit has been moved, or another log begun
_RATE_S = 10.0


class Grade(Struct, frozen=True):
    run_error: float  # share of the distance
    memory_s: float  # after which fixes that have stayed apart are believed


DOPPLER = Grade(0.001, 1800.0)  # a speed with a course
BARE = Grade(0.02, 120.0)  # a speed alone, as phones log it


class Reading(Struct, frozen=True):
    at_s: float
    foot: Foot
    velocity_mps: float  # towards rising along_m
    error_mps: float  # that may last, where the speed is too low or too rough to add up


class Odometer:
    def __init__(self, reading: Reading, grade: Grade) -> None:
        self.grade = grade
        self._last = reading
        self._gain_mps = 0.0
        self._leapt_off = False
        self._rejoin()

    def _rejoin(self, gap_m: float = 0.0) -> None:
        self.gap_m = gap_m  # from where the measured run puts the train, to the fixes
        self.doubt_m = 0.0  # of that
        self.recalled_m = 0.0  # the part of the gap that may have ended while the unit was off
        self.apart_until_s = -math.inf
        self._excused_m = 0.0  # what the measurement's own error may have added since they parted
        self._offset_m = self._worst_offset_m = self._last.foot.offset_m

    def part(self, gap_m: float, doubt_m: float) -> None:
        """The fixes were already known to be this far out."""
        self.gap_m, self.doubt_m, self.recalled_m = gap_m, doubt_m, gap_m
        self.apart_until_s = self._last.at_s + self.grade.memory_s

    def excuse(self, moved_m: float) -> None:
        """The antenna itself was moved."""
        self.gap_m -= moved_m
        if abs(self.gap_m) < _WANDER_M:
            self._rejoin(self.gap_m)

    def left_behind(self, now_s: float, *, jumped: bool) -> bool:
        """The fixes are off the route: whether they got there without the train."""
        if jumped and self.apart_until_s == -math.inf:
            self.apart_until_s = now_s + self.grade.memory_s
        self._leapt_off |= jumped
        without = self._leapt_off or abs(self.gap_m) > _LARGEST_GUESS_M
        return without and now_s < self.apart_until_s and self.grade == DOPPLER

    def add(
        self,
        reading: Reading,
        rolled: tuple[float, float] | None,
        *,
        broken: bool,
        unseen_m: float = 0.0,
    ) -> None:
        """`rolled` is the wheels' run since the last reading, with its error.

        `unseen_m` is how far the antenna may have been moved meanwhile.
        """
        last, self._last, self._leapt_off = self._last, reading, False
        foot, elapsed_s = reading.foot, reading.at_s - last.at_s
        run_m, error_m = (last.velocity_mps + reading.velocity_mps) / 2 * elapsed_s, 0.0
        broken = broken or elapsed_s > LOST_S
        measured = True
        if broken:
            error_m = TOP_ACCELERATION_MPS2 * elapsed_s**2 / 4
            measured = error_m < _BLIND_M
            if rolled and rolled[1] < error_m:
                (run_m, error_m), measured = rolled, True
            if unseen_m:
                error_m, measured = error_m + unseen_m, False
        gained_m = foot.along_m - last.foot.along_m - run_m
        if broken:
            self._bridge(gained_m, error_m, elapsed_s, measured=measured)
        else:
            self.gap_m += gained_m
            self._gain_mps += (gained_m - self._gain_mps * elapsed_s) / _RATE_S
        # Beside a bend of the centreline, the train's own track is longer or shorter.
        excused_m = foot.offset_m * abs(foot.tangent - last.foot.tangent)
        excused_m += self.grade.run_error * abs(run_m)
        excused_m += (_LEAST_ERROR_MPS + reading.error_mps) * min(elapsed_s, LOST_S)
        self._judge(reading, excused_m)
        if abs(gained_m) > _ELSEWHERE_M + error_m:
            self.apart_until_s = min(self.apart_until_s, reading.at_s + _BRIEF_S)

    def _bridge(self, gained_m: float, error_m: float, elapsed_s: float, *, measured: bool) -> None:
        """Over a break the fixes' error may have gone on as it was, ended, or changed."""
        apart = self.apart_until_s > -math.inf
        drifted_m = self._gain_mps * elapsed_s if apart else 0.0
        gap_m, expected_m = self.gap_m + gained_m, self.gap_m + drifted_m
        surprise_m = abs(gap_m - expected_m)
        if surprise_m <= error_m + _WANDER_M:
            if measured and surprise_m < _LARGEST_GUESS_M:
                self.gap_m = gap_m
                self.doubt_m += min(surprise_m, error_m) if apart else 0.0
            else:
                self.gap_m = expected_m
                self.doubt_m += abs(drifted_m) + (elapsed_s / 5 if apart else 0.0)
        elif apart and abs(gap_m) <= error_m + self.doubt_m + _WANDER_M:
            self._rejoin(gap_m if measured and abs(gap_m) < _LARGEST_GUESS_M else 0.0)
            self._gain_mps = 0.0
        else:
            self.gap_m = gap_m
            self.doubt_m += error_m

    def _judge(self, reading: Reading, excused_m: float) -> None:
        gap_m, offset_m = abs(self.gap_m), reading.foot.offset_m
        if self.apart_until_s == -math.inf:
            if gap_m <= _WANDER_M:
                self.gap_m -= math.copysign(min(excused_m, gap_m), self.gap_m)
                self._offset_m = self._worst_offset_m = offset_m
                return
            self.apart_until_s = reading.at_s + self.grade.memory_s
        self._excused_m += excused_m
        self.doubt_m += excused_m
        # An error that has shown across the line shows there too when it is over.
        self._worst_offset_m = max(self._worst_offset_m, offset_m)
        aside_m = self._worst_offset_m - offset_m
        if aside_m > max(_SHOWS_ASIDE_M, gap_m / 10) and offset_m < self._offset_m + _WANDER_M:
            self.apart_until_s = min(self.apart_until_s, reading.at_s + _BRIEF_S)
        gap_m = max(gap_m, abs(self.recalled_m))  # a drift that closes the gap proves nothing
        if reading.at_s > self.apart_until_s or gap_m < self._excused_m:
            self._rejoin()
        elif gap_m + self.doubt_m < _WANDER_M:
            self._rejoin(self.gap_m)
