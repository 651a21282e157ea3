"""The interlocking of a crossing loop (ANPR 749; ESS-08-02 2.4.4, 2.5.1 and 4.7)."""

import math
from collections.abc import Sequence
from enum import StrEnum

from cabunit.core.link.messages import Indicator, Kind, Lie, LoopStatus, Refusal
from cabunit.route.model import Approach, Practice
from cabunit.sim.wayside.view import DeviceView, Trains

THROW_S = 3.0  # for the points to move and be detected
FAIL_S = 10.0  # undetected for this long, they have failed
BOX_TIMER_S = 90.0  # ESS-08-02 4.7.3
RESTORE_S = {Practice.ANPR_749: 0.0, Practice.ESS_08_02: 90.0}
CLEARANCE_M = 60.0  # from the points to where a train is clear of the other line
_USUAL_LENGTH_M = 2000.0

_ASPECTS = {
    (Indicator.STOP, Practice.ANPR_749): "red",
    (Indicator.STOP, Practice.ESS_08_02): "red",
    (Indicator.MAIN, Practice.ANPR_749): "main line",
    (Indicator.MAIN, Practice.ESS_08_02): "main line",
    (Indicator.LOOP, Practice.ANPR_749): "steady red with angled white lights",
    (Indicator.LOOP, Practice.ESS_08_02): "flashing yellow",
}


class Points(StrEnum):
    NORMAL = "normal"
    REVERSE = "reverse"
    MOVING = "moving"
    FAILED = "failed"


class LoopState(StrEnum):
    OK = "ok"
    POINTS_STUCK = "points_stuck"
    POINTS_FAILED = "points_failed"
    LEFT_REVERSE = "left_reverse"
    DOOR_OPEN = "door_open"
    DOOR_CLOSED = "door_closed"
    PRESS_NORMAL = "press_normal"
    PRESS_REVERSE = "press_reverse"
    PRESS_CANCEL = "press_cancel"


class End:
    """One set of points, with its indicator and its control box."""

    def __init__(self, approach: Approach) -> None:
        self.approach = approach
        self.points = Points.NORMAL
        self.called = Points.NORMAL  # where the points are to go once they are free
        self.train: int | None = None  # whose ICAPS command stands
        self.for_entry = False  # the route may be offered to an approaching train
        self.stuck = False
        self.occupied = False
        self.entering = False  # the train on the points came past the indicator
        self.door_open = False
        self._commanded = False  # from the box, since its door opened
        self._going_to = Points.NORMAL
        self._release_s = -math.inf  # no throw until then
        self._thrown_s = -math.inf
        self._held_s = -math.inf  # when the points last could not move
        self._now_s = 0.0

    @property
    def idle(self) -> bool:
        return self.points is self.called is Points.NORMAL and not self.door_open

    @property
    def indicator(self) -> Indicator:
        if self.points is not self.called or (self.door_open and not self._commanded):
            return Indicator.STOP
        if self.points is Points.NORMAL:
            return Indicator.MAIN
        # Points left reverse by an earlier train do not shorten a new command's release.
        released = self._now_s >= self._release_s
        return Indicator.LOOP if self.for_entry and released else Indicator.STOP

    @property
    def lie(self) -> Lie | None:
        """Any aspect but stop shows it already."""
        if self.indicator is not Indicator.STOP or self.points is Points.FAILED:
            return None
        return Lie.UNDETECTED if self.points is Points.MOVING else Lie(self.points.value)

    @property
    def release_left_s(self) -> float | None:
        running = self._now_s < self._release_s and self.indicator is Indicator.STOP
        return self._release_s - self._now_s if running else None

    @property
    def local(self) -> bool:
        """Someone at the box has the points, or left them set for the loop."""
        return self.door_open or (self.train is None and self.called is Points.REVERSE)

    @property
    def free(self) -> bool:
        """The box's Normal and Reverse buttons would work."""
        locked = self.train is not None or self._commanded or self.occupied
        return self.door_open and not locked and self._now_s >= self._release_s

    def step(self, now_s: float, trains: Trains) -> None:
        self._now_s = now_s
        was_occupied, was_entering = self.occupied, self.entering
        self._detect(trains)
        if self.occupied:
            self._held_s = now_s
        elif was_entering and self.points is Points.NORMAL and self.train is not None:
            # It ran past the indicator on the main line: nobody is left to want the loop.
            self._drop_route()
        elif was_occupied and self.points is self.called is Points.REVERSE:
            if self.for_entry and not was_entering:
                # Only the passage of the train it was shown to releases the approach locking.
                self._start_timer(self.approach.release_s)
            self._drop_route()
            self._start_timer(RESTORE_S[self.approach.practice])
        self._drive()

    def command(self, train: int) -> None:
        self.train = train
        self.called = Points.REVERSE
        self.for_entry = True
        self._start_timer(self.approach.release_s)

    def open_door(self) -> None:
        if not self.door_open:
            self.door_open = True
            self._commanded = False
            self._start_box_timer()

    def close_door(self) -> None:
        self.door_open = False

    def press(self, position: Points, for_entry: bool) -> None:
        if self.free:
            self._commanded = True
            self.called = position
            self.for_entry = for_entry
            self._held_s = self._now_s

    def cancel(self) -> None:
        if self.door_open and (self._commanded or self.train is not None):
            self._drop_route()
            self._commanded = False
            self._start_box_timer()

    def leave_reverse(self, *, for_entry: bool) -> None:
        """As if set from the box long ago. Points under a train stay as they are."""
        if not self.occupied:
            self.points = self.called = self._going_to = Points.REVERSE
            self.for_entry = for_entry

    def mend(self) -> None:
        if self.stuck and self.points in (Points.MOVING, Points.FAILED):
            self._going_to = Points.FAILED  # so that they are thrown afresh
            self._held_s = self._now_s
        self.stuck = False

    def _drop_route(self) -> None:
        self.train = None
        self.called = Points.NORMAL
        self.for_entry = False

    def _start_box_timer(self) -> None:
        # Never shorter than the approach locking that it stands in for.
        self._start_timer(max(BOX_TIMER_S, self.approach.release_s))

    def _start_timer(self, length_s: float) -> None:
        self._release_s = max(self._release_s, self._now_s + length_s)

    def _detect(self, trains: Trains) -> None:
        """The points are locked from the indicator to the clearance point."""
        sign = self.approach.direction
        start = sign * self.approach.mli_m
        finish = sign * self.approach.points_m + CLEARANCE_M
        self.occupied = self.entering = False
        for front_m, rear_m in trains:
            front, rear = sign * front_m, sign * rear_m
            if max(front, rear) > start and min(front, rear) < finish:
                self.occupied = True
                self.entering |= front >= rear

    def _drive(self) -> None:
        if self.door_open and not self._commanded and self.train is None:
            self._held_s = self._now_s  # no self-restoring under the hands of the crew
        elif self._going_to is not self.called and not self.occupied:
            start_s = max(self._release_s, self._held_s)
            if self._now_s >= start_s:
                self._going_to, self._thrown_s = self.called, start_s
                self.points = Points.MOVING
        if self.points is Points.MOVING:
            moving_s = self._now_s - self._thrown_s
            if not self.stuck and moving_s >= THROW_S and self._going_to is not Points.FAILED:
                self.points = self._going_to
            elif moving_s >= FAIL_S:
                self.points = Points.FAILED


class Loop:
    """Both ends. `speed` hastens its timers; what it reports stays in real seconds."""

    def __init__(self, approaches: Sequence[Approach], speed: float) -> None:
        self.ends = {approach.end: End(approach) for approach in approaches}
        self._speed = speed
        self.holds_train = False
        places_m = [approach.points_m for approach in approaches]
        if len({approach.direction for approach in approaches}) == 1:
            only = approaches[0]
            places_m.append(
                only.points_m + only.direction * (only.loop_length_m or _USUAL_LENGTH_M)
            )
        self._from_m, self._to_m = min(places_m), max(places_m)

    @property
    def idle(self) -> bool:
        return not self.holds_train and all(end.idle for end in self.ends.values())

    def step(self, now_s: float, trains: Trains) -> None:
        for end in self.ends.values():
            on_turnout, entering = end.occupied and end.points is Points.REVERSE, end.entering
            end.step(now_s * self._speed, trains)
            if on_turnout and not end.occupied:
                self.holds_train = entering
        if self.holds_train:
            self.holds_train = any(
                max(train) > self._from_m and min(train) < self._to_m for train in trains
            )

    def set_loop(self, train: int, end_name: str) -> Refusal | None:
        end = self.ends.get(end_name)
        if end is None:
            return Refusal.UNKNOWN_END
        if end.train == train:
            return None  # a repeat restarts nothing
        if end.points is Points.FAILED:
            return Refusal.POINTS_FAILED
        if end.local:
            return Refusal.LOCAL_CONTROL
        if end.occupied:
            return Refusal.POINTS_OCCUPIED
        if end.train is not None or self._taken(end):
            return Refusal.OTHER_TRAIN
        end.command(train)
        return None

    def set_state(self, state: LoopState, end_name: str | None) -> None:
        for end in self.ends.values() if end_name is None else [self.ends[end_name]]:
            match state:
                case LoopState.OK:
                    end.mend()
                case LoopState.POINTS_STUCK:
                    end.stuck = True
                case LoopState.POINTS_FAILED:
                    end.stuck, end.points = True, Points.FAILED
                case LoopState.LEFT_REVERSE:
                    end.leave_reverse(for_entry=not self._taken(end))
                case LoopState.DOOR_OPEN:
                    end.open_door()
                case LoopState.DOOR_CLOSED:
                    end.close_door()
                case LoopState.PRESS_NORMAL:
                    end.press(Points.NORMAL, for_entry=False)
                case LoopState.PRESS_REVERSE:
                    end.press(Points.REVERSE, for_entry=not self._taken(end))
                case LoopState.PRESS_CANCEL:
                    end.cancel()

    def statuses(self) -> tuple[LoopStatus, ...]:
        return tuple(
            LoopStatus(name, end.indicator, self._left_s(end), end.points is Points.FAILED, end.lie)
            for name, end in self.ends.items()
        )

    def _taken(self, end: End) -> bool:
        """A train is in the loop, or is promised it from the other end."""
        others = (other for other in self.ends.values() if other is not end)
        return self.holds_train or any(other.for_entry for other in others)

    def _left_s(self, end: End) -> float | None:
        return None if end.release_left_s is None else end.release_left_s / self._speed

    def view(self, end_name: str, silent: bool, *, yellow: bool) -> DeviceView:
        end = self.ends[end_name]
        approach = end.approach
        aspect = "yellow" if yellow else _ASPECTS[end.indicator, approach.practice]
        words = [aspect, f"points {end.points}"]
        notes = {
            "time release running": end.release_left_s is not None,
            "points obstructed": end.stuck,
            "box open": end.door_open,
        }
        locked = end.occupied or end.points is Points.FAILED
        lights = {"track occupied": end.door_open and locked, "points released": end.free}
        return DeviceView(
            f"{approach.name} {approach.end}",
            Kind.LOOP,
            approach.mli_m,
            approach.direction,
            end.indicator.value,
            ", ".join(words + [note for note, holds in notes.items() if holds]),
            silent,
            points=end.points.value,
            release_left_s=self._left_s(end),
            door_open=end.door_open,
            lights=tuple(light for light, lit in lights.items() if lit),
            yellow=yellow,
        )
