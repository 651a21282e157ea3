"""Fixes and wheel speed to a place on the track, with a bound that the true place lies inside."""

import math

from cabunit.core.position.drift import Kinks, Slip
from cabunit.core.position.heading import Heading
from cabunit.core.position.limits import LOST_S, WHEEL_STALE_S
from cabunit.core.position.matcher import Matcher
from cabunit.core.position.model import Fix, GpsState, Motion, Place, Position
from cabunit.core.position.reckoning import Reckoning
from cabunit.core.position.speed import Speeds
from cabunit.core.position.timing import FixClock
from cabunit.core.position.tracker import Path, Tracker, Verdict
from cabunit.route.track import Foot, Track, unit_vector

_TRUST_OFFSET_M = 75.0  # a centreline 40 m out, and a poor fix
_TRUST_ERROR_M = 100.0
_CHECKED_BOUND_M = 10.0  # when the receiver's speed bears out its positions
_UNCHECKED_BOUND_M = 29.0  # when nothing could reveal a slow drift along the line
_RECEIVER_DELAY_S = 0.25  # from a fix to its first byte, which cannot be measured
_METRES_PER_HDOP = 2.0
_COURSE_MPS = 1.0  # below this a receiver's course means little
_FACING_FIXES = 3


class Locator:
    def __init__(self, track: Track) -> None:
        self._clock = FixClock()
        self._tracker = Tracker()
        self._matcher = Matcher(track)
        self._speeds = Speeds()
        self._heading = Heading()
        self._reckoning: Reckoning | None = None
        self._left: Reckoning | None = None  # from where the fixes left the route
        self._newest: tuple[float, Fix] | None = None  # not yet taken in
        self._last: Fix | None = None
        self._state = GpsState.SEARCHING  # at the last fix on the path
        self._on_path_s = -math.inf
        self._lon = self._lat = self._estimate_m = 0.0
        self._slip, self._kinks = Slip(), Kinks()
        self._wheel_mps = 0.0
        self._facing = 0  # counts fixes at which the cab faced rising (+) or falling (-) along_m

    def add_fix(self, now_s: float, fix: Fix) -> None:
        """A fix waits until something needs it, so that the newest of a backlog replaces it."""
        if self._newest and now_s > self._newest[0]:
            self._catch_up()
        repeated = fix == self._last and fix.time_of_day_s is not None
        if not repeated and abs(fix.lat) < 90 and abs(fix.lon) <= 180:
            self._newest = now_s, fix

    def add_wheel_speed(self, now_s: float, speed_mps: float) -> None:
        """Positive is the way the cab faces."""
        self._catch_up()
        wheel = self._speeds.wheel
        unbroken = now_s - wheel.at_s < WHEEL_STALE_S
        if not self._speeds.add_wheel(now_s, abs(speed_mps)):
            return
        mean_mps, self._wheel_mps = (speed_mps + self._wheel_mps) / 2, speed_mps
        if not self._speeds.wheel_is_sound:
            return
        sign = 0 if abs(self._facing) < _FACING_FIXES else 1 if self._facing > 0 else -1
        if sign and not wheel.standing:
            self._heading.set(sign * speed_mps)
        if reckoning := self._reckoning:
            if not unbroken:
                reckoning, mean_mps = Reckoning(now_s, *reckoning.at(now_s), 0.0, 0.0), speed_mps
            if not sign and reckoning.velocity_mps * mean_mps:
                sign = 1 if reckoning.velocity_mps * mean_mps > 0 else -1
            self._reckoning = reckoning.rolled(now_s, mean_mps, sign)

    def position(self, now_s: float) -> Position:
        """Asking changes nothing that a later call could show."""
        if self._newest:
            self._catch_up()
        gps = self._gps_state(now_s)
        motion = self._speeds.motion(now_s, self._clock.interval_s)
        place = None
        if self._reckoning:
            along_m, min_m, max_m = self._reckoning.at(now_s)
            direction, trusted = self._heading.direction, gps is GpsState.OK
            place = Place(along_m, min_m, max_m, direction, trusted, self._lon, self._lat)
        return Position(gps, motion, place, self._speeds.conflict(now_s))

    def _gps_state(self, now_s: float) -> GpsState:
        arrived_s = self._clock.arrived_s
        if arrived_s is None:
            return GpsState.SEARCHING
        if now_s - arrived_s >= LOST_S:
            return GpsState.LOST
        if self._tracker.path is None:
            return GpsState.SEARCHING
        excused_s = LOST_S + (self._clock.interval_s if self._tracker.strays == 1 else 0.0)
        if self._tracker.resuming:
            return GpsState.SEARCHING
        if now_s - self._on_path_s >= excused_s and self._state is GpsState.OK:
            return GpsState.DOUBTFUL
        return self._state

    def _catch_up(self) -> None:
        if self._newest is None:
            return
        (now_s, fix), self._newest = self._newest, None
        self._last = fix
        clock, tracker = self._clock, self._tracker
        clock.advance(now_s, fix, tracker.path)
        true_s = now_s - clock.lag_s
        verdict = tracker.add(clock.time_s, fix)
        last_mps = self._speeds.receiver.speed_mps
        lone_stray = tracker.strays == 1 and not tracker.resuming
        if fix.speed_mps is not None and not lone_stray:
            self._speeds.receiver.add(true_s, clock.time_s, fix.speed_mps)
        if verdict is Verdict.STRAY:
            return
        path = tracker.path
        assert path
        self._on_path_s = now_s
        self._speeds.derived.add(true_s, path, clock.step_s, afresh=verdict is Verdict.RESUMED)
        motion = self._speeds.motion(true_s, clock.interval_s)
        assert motion  # the path has just given a speed
        self._match(true_s, verdict, path, fix, motion)
        self._watch_drift(verdict, path, last_mps)
        self._estimate(true_s, path, fix, motion)
        if self._state in (GpsState.OK, GpsState.OFF_ROUTE):
            self._speeds.compare(now_s)
        if self._state is GpsState.OK:
            self._learn_facing(now_s, path)

    def _match(self, true_s: float, verdict: Verdict, path: Path, fix: Fix, motion: Motion) -> None:
        matcher, heading = self._matcher, self._heading
        direction = heading.direction or 0
        last = matcher.foot
        if verdict is Verdict.CONTINUES:
            matcher.follow(path, 0.0 if motion.standing else path.forward_m, direction)
        else:
            reckoned = self._reckoning.at(true_s) if self._reckoning else None
            if verdict is Verdict.RESUMED:
                matcher.resume(path, reckoned, direction)
            else:
                run_m = reckoned[0] - self._estimate_m if reckoned else 0.0
                jump = self._tracker.jump  # which may only undo a drift
                matcher.jump(path, min(abs(jump), abs(jump + self._drift())), run_m, direction)
            last = None
        foot = matcher.foot
        if held := matcher.held(path.at_s):
            foot, last = Foot(held.along_m, held.offset_m, matcher.tangent(held)), None
        if motion.standing or foot is None:
            heading.stand()
            return
        if last:
            most_m = 2 * abs(path.moved)  # a change of pass is not a distance run
            run_m = min(max(foot.along_m - last.along_m, -most_m), most_m)
            sure = self._speeds.gps_is_measured()
            heading.run(run_m, math.sqrt(path.noise_m2), _course(fix, foot), sure=sure)
        if not (last and direction):
            self._find_direction(path, fix, foot, had_none=not (direction or held))

    def _find_direction(self, path: Path, fix: Fix, foot: Foot, *, had_none: bool) -> None:
        """With none so far, or after a break in which the train may have reversed."""
        heading = self._heading
        along_mps = (path.velocity / foot.tangent).real
        course = _course(fix, foot)
        if abs(along_mps) > (0.5 if course * along_mps > 0 else 3) * path.speed_sigma_mps:
            heading.set(along_mps)
        if had_none and heading.direction:
            self._matcher.reconsider(path)
            if chosen := self._matcher.foot:
                heading.set(heading.direction * (chosen.tangent / foot.tangent).real)
                if abs(chosen.along_m - foot.along_m) > 1:
                    self._reckoning = None

    def _watch_drift(self, verdict: Verdict, path: Path, last_mps: float) -> None:
        receiver, foot = self._speeds.receiver, self._matcher.foot
        if verdict is not Verdict.CONTINUES:
            self._slip, self._kinks = Slip(), Kinks()
        elif self._speeds.gps_is_measured():
            speed_mps = 0.0 if receiver.standing else (last_mps + receiver.speed_mps) / 2
            direction = self._heading.direction or 0
            self._slip.add(path, speed_mps, foot.tangent * direction if foot else 0j)
        else:
            self._kinks.add(path, foot.tangent if foot else None)

    def _drift(self) -> complex:
        return (self._slip if self._speeds.gps_is_measured() else self._kinks).drift

    def _estimate(self, true_s: float, path: Path, fix: Fix, motion: Motion) -> None:
        matcher = self._matcher
        foot, held = matcher.foot, matcher.held(path.at_s)
        quality_m = 3 * max(fix.sigma_m or _METRES_PER_HDOP * (fix.hdop or 0), path.noise_m2**0.5)
        if held:
            self._state = GpsState.DOUBTFUL
            along_m, offset_m, doubt_m = held.along_m, held.offset_m, held.doubt_m
        elif foot:
            error_m = max(quality_m, abs(self._drift()))
            good = foot.offset_m <= _TRUST_OFFSET_M and error_m <= _TRUST_ERROR_M
            self._state = GpsState.OK if good else GpsState.DOUBTFUL
            along_m, offset_m, doubt_m = foot.along_m, matcher.worst_offset_m, 0.0
            if good or self._reckoning is None:
                self._lon, self._lat = fix.lon, fix.lat
        else:
            self._left = self._reckoning or self._left
            self._state, self._reckoning = GpsState.OFF_ROUTE, None
            self._heading = Heading()
            self._facing = 0
            return
        half_m = doubt_m + self._half_bound_m(offset_m, quality_m, motion.speed_mps)
        min_m, max_m = along_m - half_m, along_m + half_m
        for other_m, doubt_m in self._other_places():
            min_m = min(min_m, other_m - doubt_m - _CHECKED_BOUND_M)
            max_m = max(max_m, other_m + doubt_m + _CHECKED_BOUND_M)
        declared, self._left = self._reckoning or self._left, None
        if declared:
            # The estimate moves no further at once than the bound that was declared for it.
            was_m, low_m, high_m = declared.at(true_s)
            most_m = 0.45 * (high_m - low_m) + max(
                abs(path.moved) - abs(was_m - self._estimate_m), 0.0
            )
            if abs(along_m - was_m) > most_m + _TRUST_ERROR_M:
                self._state = GpsState.DOUBTFUL
            along_m = min(max(along_m, was_m - most_m), was_m + most_m)
            min_m, max_m = min(min_m, along_m), max(max_m, along_m)
        self._estimate_m = along_m
        direction = self._heading.direction or 0
        error_mps = motion.error_mps + (0.0 if direction else motion.speed_mps)
        self._reckoning = Reckoning(
            true_s, along_m, min_m, max_m, direction * motion.speed_mps, error_mps
        )

    def _other_places(self) -> list[tuple[float, float]]:
        """Where else the train may be, each with its own doubt."""
        places = [(rival.along_m, rival.doubt_m) for rival in self._matcher.rivals]
        if foot := self._matcher.foot:
            places.append((foot.along_m, 0.0))
            drift = self._drift()
            drift_m = (drift / foot.tangent).real
            places += [(at_m - drift_m, doubt_m + abs(drift) / 4) for at_m, doubt_m in places]
        return places

    def _half_bound_m(self, offset_m: float, quality_m: float, speed_mps: float) -> float:
        """An error that shows across the line is taken to have a part along it too."""
        least_m = max(_CHECKED_BOUND_M, quality_m) + _RECEIVER_DELAY_S * speed_mps
        if self._speeds.gps_is_measured():
            return least_m + offset_m
        return max(least_m, _UNCHECKED_BOUND_M, min(3.5 * offset_m, 40 + 1.2 * offset_m))

    def _learn_facing(self, now_s: float, path: Path) -> None:
        foot = self._matcher.foot
        if foot and now_s - self._speeds.wheel.at_s < WHEEL_STALE_S and abs(self._wheel_mps) > 0.5:
            along_mps = (path.velocity / foot.tangent).real
            if abs(along_mps) > max(2 * path.speed_sigma_mps, abs(self._wheel_mps) / 2):
                vote = 1 if along_mps * self._wheel_mps > 0 else -1
                # One contrary fix unsettles it: the driver may have changed ends.
                self._facing = self._facing + vote if vote * self._facing >= 0 else vote


def _course(fix: Fix, foot: Foot) -> int:
    if fix.track_deg is None or fix.speed_mps is None or fix.speed_mps < _COURSE_MPS:
        return 0
    along = (unit_vector(fix.track_deg) / foot.tangent).real
    return 1 if along > 0.5 else -1 if along < -0.5 else 0
