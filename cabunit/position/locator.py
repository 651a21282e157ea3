"""Fixes and wheel speed to a place on the track."""

from cabunit.position.model import Fix, GpsState, Motion, Place, Position
from cabunit.route.model import Direction
from cabunit.route.track import Track


class Locator:
    def __init__(self, track: Track) -> None:
        self._track = track
        self._fix: Fix | None = None
        self._at_s = 0.0
        self._along_m: float | None = None
        self._direction: Direction | None = None
        self._count = 0
        self._speed_mps = 0.0

    def add_fix(self, now_s: float, fix: Fix) -> None:
        feet = self._track.passes(fix.lon, fix.lat, 75)
        along_m = min(feet, key=lambda foot: foot.offset_m).along_m if feet else None
        if along_m is not None and self._along_m is not None and now_s > self._at_s:
            self._speed_mps = abs(along_m - self._along_m) / (now_s - self._at_s)
            if self._speed_mps > 0.5:
                self._direction = Direction(1 if along_m > self._along_m else -1)
        if fix.speed_mps is not None:
            self._speed_mps = fix.speed_mps
        self._fix, self._at_s, self._along_m = fix, now_s, along_m
        self._count += 1

    def add_wheel_speed(self, now_s: float, speed_mps: float) -> None:
        self._speed_mps = abs(speed_mps)

    def position(self, now_s: float) -> Position:
        if self._fix is None:
            return Position(GpsState.SEARCHING, None, None)
        age_s = now_s - self._at_s
        motion = Motion(self._speed_mps, 0.3, 0.0, self._speed_mps < 0.2) if age_s < 5 else None
        if self._along_m is None:
            return Position(GpsState.OFF_ROUTE, motion, None)
        if self._count < 3:
            return Position(GpsState.SEARCHING, motion, None)
        along_m = self._along_m + (self._direction or 0) * self._speed_mps * age_s
        half_m, fresh = 10 + 0.75 * age_s**2, age_s < 2.8
        place = Place(
            along_m,
            along_m - half_m,
            along_m + half_m,
            self._direction,
            fresh,
            self._fix.lon,
            self._fix.lat,
        )
        return Position(GpsState.OK if fresh else GpsState.LOST, motion, place)
