"""Follows the fixes over the ground, knowing nothing of the route.

It separates the three things that a fix can be: the next point of a path that a train could have
run, a stray, or the start of a new path. Vectors are complex: east + north * 1j.
"""

import math
from copy import copy
from enum import Enum, auto

from cabunit.core.position.limits import TOP_ACCELERATION_MPS2, TOP_SPEED_MPS
from cabunit.core.position.model import Fix
from cabunit.route.track import metres_per_degree

_WANDER_M2_S3 = 0.5  # process noise: how fast a train's velocity is expected to change
_FIRST_NOISE_M = 2.5
_LEAST_NOISE_M = 0.25
_LEAST_GATE_M = 10.0
_GATE_SIGMAS = 4.5
_CONFIRM_FIXES = 3
_CONFIRM_S = 0.75
_OUTAGE_S = 3.5
_LONGEST_INTERVAL_S = 60.0


class Path:
    """A constant-velocity Kalman filter. East and north share one covariance."""

    def __init__(self, at_s: float, fix: Fix) -> None:
        self.velocity = 0j
        self.noise_m2 = _FIRST_NOISE_M**2  # of each coordinate, measured from the fixes
        self._noise_samples = 1
        self._vv = (TOP_SPEED_MPS / 3) ** 2
        self._start(at_s, fix)

    def _start(self, at_s: float, fix: Fix) -> None:
        self.lon, self.lat = fix.lon, fix.lat
        self.began_s = self.at_s = at_s
        self.count = 1
        self.interval_s = 0.0
        self.moved = 0j  # at the last fix
        self._pp, self._pv = self.noise_m2, 0.0
        self._scale = metres_per_degree(fix.lat)
        self._residual = 0j  # from the filter to the last fix
        self.raw_velocity: complex | None = None  # between the last two fixes

    def restarted(self, at_s: float, fix: Fix) -> "Path":
        """The same motion, from somewhere else."""
        path = copy(self)
        path._vv += (TOP_ACCELERATION_MPS2 * (at_s - self.at_s) / 2) ** 2
        path._start(at_s, fix)
        return path

    @property
    def speed_sigma_mps(self) -> float:
        return math.sqrt(self._vv)

    @property
    def forward_m(self) -> float:
        """The last step's length in the way the path is going, so that noise does not add up."""
        return (self.moved / self.velocity).real * abs(self.velocity) if self.velocity else 0.0

    def miss(self, at_s: float, fix: Fix) -> complex:
        """From where the path should now be to the fix."""
        east_m = ((fix.lon - self.lon + 180) % 360 - 180) * self._scale[0]
        north_m = (fix.lat - self.lat) * self._scale[1]
        return complex(east_m, north_m) - self.velocity * (at_s - self.at_s)

    def gate_m(self, at_s: float) -> float:
        dt = at_s - self.at_s
        variance = self._pp + dt * (2 * self._pv + dt * self._vv) + self.noise_m2
        gate_m = max(_LEAST_GATE_M, _GATE_SIGMAS * math.sqrt(variance))
        # Under steady acceleration the filter trails by about its own response time.
        response_s = min(self._vv / _WANDER_M2_S3, 2.5)
        return gate_m + TOP_ACCELERATION_MPS2 * (dt * dt / 2 + response_s**2)

    def add(self, at_s: float, miss: complex) -> None:
        dt = at_s - self.at_s
        self._measure_noise(dt, self.velocity + (miss - self._residual) / dt)
        pp = self._pp + dt * (2 * self._pv + dt * self._vv) + _WANDER_M2_S3 * dt**3 / 3
        pv = self._pv + dt * self._vv + _WANDER_M2_S3 * dt * dt / 2
        total = pp + self.noise_m2
        # What neither noise nor acceleration explains is a small jump: it moves the place only.
        most_m = 3 * math.sqrt(total) + TOP_ACCELERATION_MPS2 * dt * dt / 2
        usual = miss if abs(miss) <= most_m else miss * (most_m / abs(miss))
        self._residual = usual * (1 - pp / total)
        self.moved = self.velocity * dt + miss - self._residual
        self.velocity += usual * (pv / total)
        self._vv += _WANDER_M2_S3 * dt - pv * pv / total
        self._pp, self._pv = pp * self.noise_m2 / total, pv * self.noise_m2 / total
        self.lon += self.moved.real / self._scale[0]
        self.lat += self.moved.imag / self._scale[1]
        self._scale = metres_per_degree(self.lat)
        self.at_s, self.interval_s = at_s, dt
        self.count += 1

    def _measure_noise(self, dt: float, raw_velocity: complex) -> None:
        if self.raw_velocity is not None:
            # A second difference of two coordinates has twelve times the variance of one.
            sample_m2 = (abs(raw_velocity - self.raw_velocity) * min(dt, self.interval_s)) ** 2 / 12
            self._noise_samples = min(self._noise_samples + 1, 20)
            step_m2 = min(sample_m2, 9 * self.noise_m2) - self.noise_m2
            self.noise_m2 = max(self.noise_m2 + step_m2 / self._noise_samples, _LEAST_NOISE_M**2)
        self.raw_velocity = raw_velocity


class Verdict(Enum):
    CONTINUES = auto()
    STRAY = auto()  # or the start of a path that is not yet confirmed
    JUMPED = auto()  # confirms a new path, away from the last
    RESUMED = auto()  # confirms the first path, or the first since an outage


class Tracker:
    def __init__(self) -> None:
        self.path: Path | None = None
        self.strays = 0  # in a row
        self.jump = 0j  # from the last path to the newest
        self._candidate: Path | None = None
        self.resuming = True  # since the start or an outage, no path has been confirmed
        self._at_s = 0.0

    def add(self, at_s: float, fix: Fix) -> Verdict:
        """`at_s` is on the receiver's clock, and always increases."""
        path, candidate = self.path, self._candidate
        if path and at_s - self._at_s > max(_OUTAGE_S, 2.5 * path.interval_s):
            self.resuming = True
        self._at_s = at_s
        on_path = None if self.resuming or self._overdue(at_s) else _fit(path, at_s, fix)
        on_candidate = _fit(candidate, at_s, fix)
        if path and on_path is not None and (on_candidate is None or self._returns(at_s, fix)):
            path.add(at_s, on_path)
            self.strays, self._candidate = 0, None
            return Verdict.CONTINUES
        self.strays += 1
        if candidate is None or on_candidate is None:
            # Keep the velocity at first. If the fixes do not bear that out, assume nothing.
            keep = path and not self.resuming and self.strays % 2 == 1
            self._candidate = path.restarted(at_s, fix) if path and keep else Path(at_s, fix)
            self.jump = path.miss(at_s, fix) if path else 0j
            return Verdict.STRAY
        candidate.add(at_s, on_candidate)
        if candidate.count < _CONFIRM_FIXES or at_s - candidate.began_s < _CONFIRM_S:
            return Verdict.STRAY
        verdict = Verdict.RESUMED if self.resuming or self._overdue(at_s) else Verdict.JUMPED
        self.path, self._candidate, self.strays, self.resuming = candidate, None, 0, False
        return verdict

    def _overdue(self, at_s: float) -> bool:
        """Strays for so long that the path no longer says where the train should be."""
        path = self.path
        return path is None or at_s - path.at_s > max(2 * _OUTAGE_S, 5 * path.interval_s)

    def _returns(self, at_s: float, fix: Fix) -> bool:
        """Whether a fix that fits both the path and the candidate belongs to the path."""
        assert self.path
        miss = self.path.miss(at_s, fix)
        return abs(miss) < abs(miss - self.jump)


def _fit(path: Path | None, at_s: float, fix: Fix) -> complex | None:
    if path is None or at_s - path.at_s > _LONGEST_INTERVAL_S:
        return None
    miss = path.miss(at_s, fix)
    return miss if abs(miss) <= path.gate_m(at_s) else None
