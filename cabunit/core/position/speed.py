"""One speed from three sources: the receiver's own, the wheels, and the run of the fixes."""

from cabunit.core.position.gauges import DerivedSpeed, Dispute, Gauge, MeasuredSpeed
from cabunit.core.position.limits import LOST_S
from cabunit.core.position.model import Fix, Motion
from cabunit.core.position.tracker import Path
from cabunit.core.position.wheels import SPEED_ERROR, Wheels
from cabunit.route.track import unit_vector
from cabunit.units import KMH, KNOT, MPH

_AT_SPEED_MPS = 3.0
_CRAWL_MPS = 1.5
_LEAST_NOISE_MPS = 0.2
_MISTAKEN_UNITS = (KMH, KNOT, MPH)
_LEAST_EXCESS_MPS = 7.0  # less could be a drift that began as the train set off
_PLAUSIBLE_MPS = 60.0
_WANDER_M = 10.0  # of good fixes at a stand


class Speeds:
    def __init__(self) -> None:
        self.receiver = MeasuredSpeed(stops_mps=0.2, starts_mps=0.4)
        self.derived = DerivedSpeed()
        self.wheels = Wheels()
        self._bad_field = Dispute()  # the receiver's speed is plainly no measurement
        self._outrun = Dispute()  # its positions run faster: either of the two may be wrong
        self._borne_out = False  # by the positions, at speed
        self._unreported = 0j  # the fixes' move at a reported stand, or against the course
        self._reported_mps: float | None = None
        self._choose()

    @property
    def set_aside(self) -> bool:
        """Whether the receiver's speed has given way to that of its positions."""
        return self._bad_field.raised or self._outrun.raised

    def _choose(self) -> None:
        receiver, derived = self.receiver, self.derived
        # Whether the receiver gives a speed that does not come from its positions.
        self.measured = not self._bad_field.raised and derived.at_s - receiver.at_s <= LOST_S
        outrun = self._outrun.raised and derived.speed_mps > receiver.speed_mps
        outrun = outrun and derived.at_s > receiver.at_s - LOST_S
        self._gps: Gauge = receiver if self.measured and not outrun else derived

    def add_reported(self, at_s: float, source_s: float, fix: Fix, *, checkable: bool) -> None:
        """Until there are positions to check it, only a likely speed with a course is taken."""
        speed_mps = fix.speed_mps
        if speed_mps is None:
            return
        if checkable or (fix.track_deg is not None and speed_mps < _PLAUSIBLE_MPS):
            self.receiver.add(at_s, source_s, speed_mps)
            self._choose()

    def add_path(self, at_s: float, path: Path, step_s: float, fix: Fix, *, afresh: bool) -> None:
        """At a fix on the path. The positions and the reported speed check one another."""
        in_use = self.set_aside or at_s > self.receiver.at_s
        self.derived.add(at_s, path, step_s, afresh=afresh, in_use=in_use)
        if not afresh and (self.receiver.standing or _against_course(path, fix)):
            self._unreported += path.moved
        self._check_reported(at_s, fix, abs(path.velocity))
        self._choose()

    def end_stand(self) -> None:
        self.derived.end_stand()
        self._choose()

    def _check_reported(self, now_s: float, fix: Fix, path_mps: float) -> None:
        reported_mps, derived, wheels = fix.speed_mps, self.derived, self.wheels
        stuck, self._reported_mps = reported_mps == self._reported_mps, reported_mps
        if reported_mps is None:
            return
        seen_mps, margin_mps = derived.speed_mps, 3 * derived.error_mps
        agrees = seen_mps > _AT_SPEED_MPS and abs(seen_mps - reported_mps) < 0.15 * seen_mps
        backed = (
            wheels.fresh(now_s)
            and wheels.believed
            and abs(wheels.gauge.speed_mps - reported_mps) < 1 + 0.1 * reported_mps
        )
        # The derived speed falls only as a train's can, so it outlasts a drift that has ended.
        low = not backed and min(seen_mps, path_mps) - reported_mps > _AT_SPEED_MPS + margin_mps
        # With a course it is a Doppler velocity, and it may be the positions that are drifting.
        bare = fix.track_deg is None
        plain = low and (bare or stuck or reported_mps == 0)
        if not (self._borne_out or backed) and seen_mps > _CRAWL_MPS:
            high = reported_mps > 1.5 * seen_mps + (margin_mps if bare else 0.0)
            # No unit changes a stand or a course. Fixes that defied one are drifting.
            witness = abs(self._unreported) < _WANDER_M
            plain |= high and (bare or (witness and _in_other_units(reported_mps, seen_mps)))
        self._borne_out |= agrees
        leapt = not self.receiver.steady and self.receiver.speed_mps == reported_mps
        self._bad_field.raised |= plain and (leapt or not self._borne_out)
        # Too little above the positions for any unit: they may be drifting backwards.
        above = not bare and _AT_SPEED_MPS < seen_mps < reported_mps < 1.5 * seen_mps
        right = agrees or above or (backed and seen_mps > 0)
        self._bad_field.observe(now_s, wrong=plain, right=right)
        self._outrun.observe(now_s, wrong=low, right=not low)

    def check_wheels(self, now_s: float, read_s: float, *, path_is_good: bool) -> None:
        """Against the speed that GPS gave at `read_s`, if it gave one."""
        if not self.wheels.fresh(now_s):
            return
        receiver, derived = self.receiver, self.derived
        if self.measured:
            if receiver.at_s == read_s:
                noise_mps = max(_LEAST_NOISE_MPS, 4 * receiver.trend.reading_noise_mps)
                self.wheels.compare(now_s, receiver, noise_mps)
        elif path_is_good:
            late_mps = abs(self.wheels.gauge.trend.acceleration_mps2)
            self.wheels.compare(now_s, derived, 2 * derived.error_mps + late_mps)

    def motion(self, now_s: float, interval_s: float) -> Motion | None:
        source, wheels = self._gps, self.wheels
        gps, wheel_mps = source.motion(now_s, interval_s), wheels.gauge.speed_mps
        if gps is None and not self.derived.standing:  # positions that come seldom last longer
            gps = self.derived.motion(now_s, interval_s)
        if not wheels.fresh(now_s):
            newer = wheels.gauge.at_s > source.at_s + LOST_S or gps is None
            return wheels.motion(now_s) if newer and wheels.sound else gps
        if not wheels.sound:  # alone it is no speed, but if it is the higher it may be right
            if gps is None or wheel_mps <= gps.speed_mps + gps.error_mps:
                return gps
            if gps.standing and now_s - source.at_s >= LOST_S:
                return None  # the stand has ended, and nothing says at what speed
            if gps.standing or source is self.derived:
                return wheels.motion(now_s)
            return _covering(gps, wheel_mps)
        if gps is None or now_s - source.at_s > 2 * interval_s + 0.5:
            return wheels.motion(now_s)
        if source is self.derived:
            dead_wheel = gps.speed_mps - gps.error_mps > wheel_mps + 3
            return gps if dead_wheel else wheels.motion(now_s)
        # The receiver needs no wheel diameter and does not slip, but the wheel is the better judge
        # of stopping and starting, and the newer.
        crawling = gps.speed_mps < _CRAWL_MPS and wheel_mps < _CRAWL_MPS
        if crawling or gps.standing:
            return wheels.motion(now_s)
        if wheel_mps <= gps.speed_mps + gps.error_mps + SPEED_ERROR * wheel_mps:
            return gps
        return _covering(gps, wheel_mps) if wheels.doubt > SPEED_ERROR else wheels.motion(now_s)


def _covering(motion: Motion, top_mps: float) -> Motion:
    error_mps = top_mps - motion.speed_mps
    return Motion(motion.speed_mps, error_mps, motion.acceleration_mps2, False, motion.stale)


def _in_other_units(reported: float, seen_mps: float) -> bool:
    fits = any(abs(reported * unit / seen_mps - 1) < 0.1 for unit in _MISTAKEN_UNITS)
    return fits and reported - seen_mps > _LEAST_EXCESS_MPS


def _against_course(path: Path, fix: Fix) -> bool:
    if not fix.track_deg:  # zero may be a field that was never filled in
        return False
    return (path.velocity / unit_vector(fix.track_deg)).real < -_CRAWL_MPS
