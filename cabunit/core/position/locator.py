"""Fixes and wheel speed to a place on the track, with a bound that the true place lies inside."""

import math

from cabunit.core.position.drift import Kinks
from cabunit.core.position.facing import UNDER_WAY_MPS, Facing
from cabunit.core.position.heading import Heading
from cabunit.core.position.limits import LOST_S, WHEEL_ERROR
from cabunit.core.position.matcher import Matcher
from cabunit.core.position.model import Field, Fix, GpsState, KnownError, Motion, Place, Position
from cabunit.core.position.odometer import BARE, DOPPLER, Odometer, Reading
from cabunit.core.position.quality import Quality
from cabunit.core.position.reckoning import Reckoning
from cabunit.core.position.repeats import Repeats
from cabunit.core.position.speed import Speeds
from cabunit.core.position.timing import FixClock
from cabunit.core.position.tracker import Path, Tracker, Verdict
from cabunit.core.position.wheels import Wheels
from cabunit.route.direction import Direction
from cabunit.route.track import Foot, Track, unit_vector

_TRUST_OFFSET_M = 75.0  # a centreline 40 m out, and a poor fix
_TRUST_ERROR_M = 100.0
_CHECKED_BOUND_M = 10.0  # when the receiver's speed bears out its positions
_UNCHECKED_BOUND_M = 29.0  # when nothing could reveal a slow drift along the line
_RECEIVER_DELAY_S = 0.25  # from a fix to its first byte, which cannot be measured
_COURSE_MPS = 1.0  # below this a receiver's course means little
_SMOOTH_MPS = 0.08  # a speed that is rougher than this is not good enough to add up
_WANDER_M = 10.0  # of the fixes of a standing train
_SETTLING_M = 15.0  # the same, by a receiver's speed, as it settles after a stop
_SETTLING_MPS = 2.0
_COARSE_M = 10.0
_SAME_PLACE_M = 25.0
_WHEEL_LIE_MPS = 1.0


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
        self._kinks = Kinks()
        self._odometer: Odometer | None = None
        self._footed = 0.0, 0.0  # the estimate and half its bound, at the last fix on the line
        self._quality = Quality()
        self._repeats = Repeats()
        self._facing = Facing()
        self._set_aside: tuple[Field, ...] = ()
        self._recalled: KnownError | None = None

    def use_train(self, between_cabs_m: float) -> None:
        """How far the antenna moves when the driver changes ends."""
        self._facing.between_cabs_m = between_cabs_m

    def doubt_facing(self) -> None:
        """The driver may have changed ends."""
        self._catch_up()
        self._facing.doubt()

    def believe_facing(self, facing: Direction | None, *, proved: bool) -> None:
        """As supervision has it, which knows the selector."""
        self._facing.believe(facing, proved=proved)

    def select(self, sense: int) -> None:
        """The way that the selector takes the train: 1 if the cab is to lead, -1 if the rear."""
        if self._facing.accepted_m and self._heading.sure and (way := self._heading.direction):
            self._facing.sets_off(Direction(way * sense))

    @property
    def wheels(self) -> Wheels:
        return self._speeds.wheels

    @property
    def known_error(self) -> KnownError | None:
        """What a restart must not forget: that the fixes were found wrong."""
        accepted_m, standing = self._facing.accepted_m, self._speeds.receiver.standing
        if abs(gap_m := self._gap_m + accepted_m) < _COARSE_M:
            return self._recalled
        foot = self._matcher.foot
        carried_m = foot.along_m - gap_m if foot else self._estimate_m - accepted_m
        stood_m = _coarse(carried_m) if standing else None
        return KnownError(_coarse(gap_m), stood_m, self._facing.ends.in_doubt or bool(accepted_m))

    def recall(self, error: KnownError | None) -> None:
        self._recalled = error

    def add_fix(self, now_s: float, fix: Fix) -> None:
        """A fix waits until something needs it, so that the newest of a backlog replaces it."""
        if self._newest and now_s > self._newest[0]:
            self._catch_up()
        repeated = fix == self._last and fix.time_of_day_s is not None
        if not repeated and abs(fix.lat) < 90 and abs(fix.lon) <= 180:
            self._newest = now_s, fix

    def add_wheel_speed(self, now_s: float, speed_mps: float) -> None:
        """Positive is the way the cab faces."""
        if self._newest:
            self._catch_up()
        wheels = self._speeds.wheels
        unbroken, last_mps = wheels.fresh(now_s) and wheels.sound, wheels.velocity_mps
        if not wheels.add(now_s, speed_mps) or not wheels.sound:
            return
        speed_mps, facing = wheels.velocity_mps, self._facing.direction
        mean_mps, sign = (speed_mps + last_mps) / 2, facing or 0
        if sign and not wheels.gauge.standing:
            self._heading.set(sign * speed_mps)
        if reckoning := self._reckoning:
            if not unbroken:
                reckoning, mean_mps = Reckoning(now_s, *reckoning.at(now_s), 0.0, 0.0), speed_mps
            if not sign and reckoning.error_mps < abs(reckoning.velocity_mps) and mean_mps:
                sign = 1 if reckoning.velocity_mps * mean_mps > 0 else -1
            self._reckoning = reckoning.rolled(now_s, mean_mps, sign, WHEEL_ERROR + wheels.doubt)

    def position(self, now_s: float) -> Position:
        """Asking changes nothing that a later call could show."""
        if self._newest:
            self._catch_up()
        gps, wheels = self._gps_state(now_s), self._speeds.wheels
        motion = self._speeds.motion(now_s, self._clock.interval_s)
        wheel_mps = wheels.velocity_mps if wheels.fresh(now_s) and wheels.believed else None
        if gps is GpsState.LOST and motion and motion.standing and wheel_mps is None:
            motion = None  # nothing shows that it still stands
        place = None
        if self._reckoning:
            along_m, min_m, max_m = self._reckoning.at(now_s)
            if self._facing.unseen_m and now_s - self._on_path_s > 1.5 * self._clock.interval_s:
                min_m, max_m = min_m - self._facing.unseen_m, max_m + self._facing.unseen_m
            way, sure, trusted = self._heading.direction, self._heading.sure, gps is GpsState.OK
            place = Place(along_m, min_m, max_m, way, trusted, self._lon, self._lat, sure)
        facing, wrong = self._facing, wheels.fault.raised and wheels.gauge.at_s > -math.inf
        # An error too small for a fault while GPS gave the speed is one when it is all there is.
        wrong |= gps is GpsState.LOST and wheels.doubt * abs(wheel_mps or 0.0) > _WHEEL_LIE_MPS
        return Position(
            gps,
            motion,
            place,
            wrong,
            wheel_mps,
            facing.direction,
            self._set_aside,
            facing.ends,
        )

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
        clock, tracker, speeds = self._clock, self._tracker, self._speeds
        wheels = speeds.wheels
        turning = wheels.fresh(now_s) and wheels.sound
        if self._repeats.is_stale(now_s, fix, wheels.gauge.speed_mps if turning else 0.0):
            if clock.arrived_s is not None and fix.speed_mps != speeds.receiver.speed_mps:
                source_s = clock.time_s + now_s - clock.arrived_s  # the speed alone is news
                speeds.add_reported(now_s, source_s, fix, checkable=tracker.path is not None)
            return
        if first := self._repeats.never_stood(fix):
            # The path began with repeats, so only the first of them was a fix.
            self._clock, self._tracker = clock, tracker = FixClock(), Tracker()
            self._reckoning, self._matcher.foot = None, None
            clock.advance(*first, None)
            tracker.add(clock.time_s, first[1])
        clock.advance(now_s, fix, tracker.path)
        true_s = now_s - clock.lag_s
        verdict = tracker.add(clock.time_s, fix)
        path = tracker.path
        if tracker.strays != 1 or tracker.resuming:  # a lone stray's speed is no better than it
            speeds.add_reported(true_s, clock.time_s, fix, checkable=path is not None)
        if verdict is Verdict.STRAY:
            if tracker.resuming:
                speeds.end_stand()
            speeds.check_wheels(now_s, true_s, path_is_good=False)
            return
        assert path
        self._on_path_s = now_s
        speeds.add_path(true_s, path, clock.step_s, fix, afresh=verdict is Verdict.RESUMED)
        good = verdict is Verdict.CONTINUES and self._state in (GpsState.OK, GpsState.OFF_ROUTE)
        speeds.check_wheels(now_s, true_s, path_is_good=good)
        motion = speeds.motion(true_s, clock.interval_s)
        assert motion  # the path has just given a speed
        last = self._matcher.foot
        self._match(true_s, verdict, path, motion)
        foot = self._matcher.foot
        course = _course(fix, foot, path) if foot else 0
        self._steer(path, fix, motion, last if verdict is Verdict.CONTINUES else None, course)
        if self._matcher.foot is not foot:  # another pass was chosen
            course = 0
        self._watch_drift(true_s, verdict, path, fix, course)
        self._watch_ends(true_s, verdict, path, last)
        self._learn_facing(now_s, path, course)
        self._estimate(true_s, verdict, path, fix, motion)
        self._set_aside = (Field.SPEED,) if speeds.set_aside else ()
        if self._quality.hdop_set_aside:
            self._set_aside += (Field.HDOP,)

    def _match(self, true_s: float, verdict: Verdict, path: Path, motion: Motion) -> None:
        matcher, direction = self._matcher, self._heading.direction or 0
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

    def _steer(self, path: Path, fix: Fix, motion: Motion, last: Foot | None, course: int) -> None:
        """`last` is the foot before, unless the path has broken since."""
        matcher, heading = self._matcher, self._heading
        foot, direction = matcher.foot, heading.direction
        if held := matcher.held(path.at_s):
            foot, last = Foot(held.along_m, held.offset_m, matcher.tangent(held)), None
        if motion.standing or foot is None:
            heading.stand()
            return
        if last:
            most_m = 2 * abs(path.moved)  # a change of pass is not a distance run
            run_m = min(max(foot.along_m - last.along_m, -most_m), most_m)
            if self._speeds.measured:
                # Drifting fixes can run faster than the train, and even the other way.
                speed_mps = self._speeds.receiver.speed_mps
                most_m = speed_mps * path.interval_s
                run_m = course * most_m if course else min(max(run_m, -most_m), most_m)
                if run_m * _course(fix, foot, path, least_mps=0.0) < 0:
                    run_m = 0.0  # a crawl's course proves no direction, but it can dispute one
                wander_m = _SETTLING_M if direction and speed_mps < _COURSE_MPS else 0.0
            else:
                slow = direction and motion.speed_mps < _SETTLING_MPS
                wander_m = _UNCHECKED_BOUND_M if slow else _WANDER_M
            heading.run(run_m, math.sqrt(path.noise_m2), course, wander_m)
        if not (last and direction):
            self._find_direction(path, fix, foot, had_none=not (direction or held))

    def _find_direction(self, path: Path, fix: Fix, foot: Foot, *, had_none: bool) -> None:
        """With none so far, or after a break in which the train may have reversed."""
        heading = self._heading
        along_mps = (path.velocity / foot.tangent).real
        course, measured = _course(fix, foot, path), self._speeds.measured
        if course and measured:
            heading.set(course)
        elif abs(along_mps) > 3 * path.speed_sigma_mps and not (
            measured and self._speeds.receiver.speed_mps < abs(along_mps) / 2
        ):
            heading.set(along_mps)
        if had_none and heading.direction:
            self._matcher.reconsider(path)
            if chosen := self._matcher.foot:
                heading.set(heading.direction * (chosen.tangent / foot.tangent).real)
                if abs(chosen.along_m - foot.along_m) > 1:
                    self._reckoning = self._odometer = None

    def _watch_drift(
        self, true_s: float, verdict: Verdict, path: Path, fix: Fix, course: int
    ) -> None:
        receiver, foot = self._speeds.receiver, self._matcher.foot
        if verdict is not Verdict.CONTINUES:
            self._kinks = Kinks()
        if not self._speeds.measured:
            self._odometer = None
            if verdict is Verdict.CONTINUES:
                self._kinks.add(path, foot.tangent if foot else None)
        elif foot:
            heading = self._heading
            crawl = 0 if heading.sure else _course(fix, foot, path, least_mps=0.0)
            sense = course or crawl or heading.direction or 0
            speed_mps = receiver.speed_mps if sense and not receiver.standing else 0.0
            error_mps = 4 * max(receiver.trend.reading_noise_mps - _SMOOTH_MPS, 0.0)
            error_mps += receiver.speed_mps - speed_mps
            reading = Reading(path.at_s, foot, sense * speed_mps, error_mps)
            odometer = self._odometer
            if odometer is None or self._matcher.changed_pass:
                odometer = self._odometer = Odometer(reading, BARE)
            elif verdict is Verdict.CONTINUES and path.interval_s <= LOST_S:
                odometer.add(reading, None, broken=False)
            else:
                unseen_m = 0.0 if verdict is Verdict.JUMPED else self._facing.unseen_m
                before_m = abs(odometer.gap_m)
                odometer.add(reading, self._rolled(true_s), broken=True, unseen_m=unseen_m)
                if before_m > 2 * abs(odometer.gap_m) + _WANDER_M:  # the fixes have come back
                    self._matcher.rivals.clear()
            if fix.track_deg is not None:
                odometer.grade = DOPPLER
            error, self._recalled = self._recalled, None
            if error and not self._cured(error, foot.along_m):
                odometer.part(error.gap_m, _COARSE_M)
                if error.like_ends:
                    self._facing.suspect(error.gap_m, Direction(-1 if error.gap_m > 0 else 1))

    def _cured(self, error: KnownError, along_m: float) -> bool:
        """The fixes are back where the train stood, and no change of ends can have put them so."""
        if error.stood_m is None or (self._facing.is_a_length(error.gap_m) and not error.like_ends):
            return False
        return abs(along_m - error.stood_m) < min(abs(error.gap_m) / 2, _SAME_PLACE_M)

    def _rolled(self, true_s: float) -> tuple[float, float] | None:
        """The reckoned run since the last fix on the path, and its error."""
        if self._reckoning is None or not self._speeds.wheels.sound:
            return None
        along_m, min_m, max_m = self._reckoning.at(true_s)
        was_m, half_m = self._footed
        return along_m - was_m, max((max_m - min_m) / 2 - half_m, 0.0)

    def _watch_ends(self, true_s: float, verdict: Verdict, path: Path, last: Foot | None) -> None:
        facing, foot, speeds = self._facing, self._matcher.foot, self._speeds
        gauge = speeds.receiver if speeds.measured else speeds.derived
        # A jump takes three fixes to confirm, and the train may have set off meanwhile.
        if verdict is Verdict.JUMPED and gauge.speed_mps < UNDER_WAY_MPS and foot and last:
            drifted_m = (path.velocity / foot.tangent).real * (path.at_s - path.began_s + 1)
            facing.jumped(foot.along_m - last.along_m - drifted_m)
        elif verdict is Verdict.RESUMED and foot and self._reckoning:
            along_m, min_m, max_m = self._reckoning.at(true_s)
            if max_m - min_m > facing.between_cabs_m or facing.unseen_m:
                facing.unsettle(seen=False)
            else:
                facing.jumped(foot.along_m - along_m)
        apart_m = math.inf if self._matcher.rivals else abs(self._gap_m)
        moved_m = facing.antenna_moved_m(true_s, gauge.speed_mps, apart_m)
        if moved_m or (facing.unseen_m and verdict is Verdict.RESUMED):
            self._matcher.rivals.clear()
            self._reckoning = None
            if self._odometer:
                self._odometer.excuse(moved_m)
        facing.unseen_m = 0.0

    def _learn_facing(self, now_s: float, path: Path, course: int) -> None:
        facing, foot, wheels = self._facing, self._matcher.foot, self._speeds.wheels
        wheel_mps = wheels.velocity_mps
        if foot and abs(wheel_mps) > 0.5 and wheels.fresh(now_s) and not wheels.fault.raised:
            if course and self._speeds.measured:
                facing.vote(course * wheel_mps)
                return
            along_mps = (path.velocity / foot.tangent).real
            if abs(abs(along_mps) - abs(wheel_mps)) < abs(wheel_mps) / 2 and (
                abs(along_mps) > 2 * path.speed_sigma_mps and abs(self._gap_m) < _WANDER_M
            ):
                facing.vote(along_mps * wheel_mps)

    @property
    def _gap_m(self) -> float:
        return self._odometer.gap_m if self._odometer else 0.0

    def _drift(self) -> complex:
        if self._odometer is None:
            return self._kinks.drift
        foot = self._matcher.foot
        return self._odometer.gap_m * foot.tangent if foot else 0j

    def _estimate(
        self, true_s: float, verdict: Verdict, path: Path, fix: Fix, motion: Motion
    ) -> None:
        matcher, odometer = self._matcher, self._odometer
        foot, held = matcher.foot, matcher.held(path.at_s)
        jumped = verdict is Verdict.JUMPED
        aside_m = foot.offset_m if foot and not jumped else math.inf
        quality_m = self._quality.error_m(path.at_s, fix, math.sqrt(path.noise_m2), aside_m)
        far_apart = abs(self._gap_m) > _TRUST_ERROR_M
        behind = foot is None and odometer and odometer.left_behind(path.at_s, jumped=jumped)
        if behind and (far_apart or not held):
            self._state = GpsState.DOUBTFUL  # the fixes have left the route, but not the train
            return
        if foot and far_apart:
            self._state = GpsState.DOUBTFUL
            along_m, offset_m, doubt_m = foot.along_m - self._gap_m, matcher.worst_offset_m, 0.0
        elif held:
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
            self._facing.forget()
            self._odometer = None
            return
        half_m = doubt_m + self._half_bound_m(offset_m, quality_m, motion.speed_mps)
        min_m, max_m = along_m - half_m, along_m + half_m
        for other_m, doubt_m in self._other_places(motion.speed_mps):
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
        if foot:
            self._footed = along_m, (max_m - min_m) / 2
        direction = self._heading.direction or 0
        error_mps = motion.error_mps
        if not self._heading.sure:
            error_mps += (1 + abs(direction)) * motion.speed_mps
        if odometer:
            error_mps += abs(motion.speed_mps - self._speeds.receiver.speed_mps)
        self._reckoning = Reckoning(
            true_s, along_m, min_m, max_m, direction * motion.speed_mps, error_mps
        )

    def _other_places(self, speed_mps: float) -> list[tuple[float, float]]:
        """Where else the train may be, each with its own doubt."""
        places = [(rival.along_m, rival.doubt_m) for rival in self._matcher.rivals]
        if foot := self._matcher.foot:
            places.append((foot.along_m, 0.0))
            if drift := self._kinks.drift:
                drift_m = (drift / foot.tangent).real
                places += [(at_m - drift_m, doubt_m + abs(drift) / 4) for at_m, doubt_m in places]
            if odometer := self._odometer:
                carried_m = foot.along_m - odometer.gap_m
                doubt_m = odometer.doubt_m + _RECEIVER_DELAY_S * speed_mps
                others_m = {0.0, self._facing.unaccepted_m, odometer.recalled_m}
                places += [(carried_m + other_m, doubt_m) for other_m in others_m]
        return places

    def _half_bound_m(self, offset_m: float, quality_m: float, speed_mps: float) -> float:
        """An error that shows across the line is taken to have a part along it too."""
        least_m = max(_CHECKED_BOUND_M, quality_m) + _RECEIVER_DELAY_S * speed_mps
        if self._speeds.measured:
            return least_m + offset_m
        return max(least_m, _UNCHECKED_BOUND_M, min(3.5 * offset_m, 40 + 1.2 * offset_m))


def _coarse(distance_m: float) -> float:
    return round(distance_m / _COARSE_M) * _COARSE_M


def _course(fix: Fix, foot: Foot, path: Path, least_mps: float = _COURSE_MPS) -> int:
    """The sense on the line of the receiver's own course, or 0 if it gives none to speak of."""
    if fix.track_deg is None or fix.speed_mps is None or fix.speed_mps < least_mps:
        return 0
    ahead = unit_vector(fix.track_deg)
    if fix.track_deg == 0 and (path.velocity / ahead).real <= 0:
        return 0  # a field that was never filled in
    along = (ahead / foot.tangent).real
    return 1 if along > 0.8 else -1 if along < -0.8 else 0
