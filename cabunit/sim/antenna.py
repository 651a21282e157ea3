"""A GPS receiver on the simulated train, with wandering error and faults to order."""

import random
from math import cos, exp, radians, sin, sqrt

from cabunit.route.track import Track
from cabunit.sim.receiver import nmea_epoch

_START_UNIX_S = 1_781_517_600  # 2026-06-15 10:00 UTC; any fixed day would do
_WANDER_S = 40.0
_M_PER_DEGREE = 111_195.0


class Antenna:
    def __init__(self, track: Track, seed: int, interval_s: float = 1.0) -> None:
        self._track = track
        self._random = random.Random(seed)
        self._interval_s = interval_s
        self._epoch = 0
        self._along_error_m = self._side_error_m = 0.0
        self.sigma_m = 1.5
        self.speed_sigma_mps = 0.03
        self.lost = False
        self.offset_m = 0.0  # along the line, with rising along_m
        self.drift_mps = 0.0  # added to the offset
        self.jump_m = 0.0  # a second offset, which does not drift

    def sentences(self, now_s: float, along_m: float, velocity_mps: float) -> bytes:
        """The epoch that is due, if one is. `velocity_mps` is positive with rising `along_m`."""
        if now_s < self._epoch * self._interval_s - 1e-6:
            return b""
        self._epoch = int(now_s / self._interval_s + 1e-6) + 1
        kept, gauss = exp(-self._interval_s / _WANDER_S), self._random.gauss
        fresh_m = self.sigma_m * sqrt(1 - kept**2)
        self._along_error_m = kept * self._along_error_m + gauss(0, fresh_m)
        self._side_error_m = kept * self._side_error_m + gauss(0, fresh_m)
        self.offset_m += self.drift_mps * self._interval_s
        error_m = self._along_error_m + self.offset_m + self.jump_m
        lon, lat, bearing_deg = self._track.point_at(along_m + error_m)
        side_deg = self._side_error_m / _M_PER_DEGREE
        return nmea_epoch(
            lon + side_deg * cos(radians(bearing_deg)) / cos(radians(lat)),
            lat - side_deg * sin(radians(bearing_deg)),
            abs(abs(velocity_mps) + gauss(0, self.speed_sigma_mps)),
            bearing_deg if velocity_mps >= 0 else (bearing_deg + 180) % 360,
            _START_UNIX_S + now_s,
            valid=not self.lost,
        )
