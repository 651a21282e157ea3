"""The targets of one loop, as met in one direction: its MLI, its turnouts and its far end."""

from collections.abc import Iterator
from math import inf

from msgspec.structs import replace

from cabunit.core.link.messages import Indicator, Lie, LoopStatus
from cabunit.core.protections.loops.reports import (
    FRESH_S,
    ON_THE_MAIN,
    TRACK_OF,
    LoopFacts,
    Road,
    Track,
    lie_of,
)
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import JUST_BEHIND_M, Front, Limit, Passing, Stop, Target
from cabunit.route.model import Approach, Settings
from cabunit.units import KMH

LEAST_CLEARANCE_M = 60.0  # from the points to where a train is clear of the other track
_TURNOUT_M = 100.0  # where the loop's length is not known
_NO_TURNOUT_MPS = 20 * KMH  # so far over the turnout speed, a train can only be on the main


class LoopTargets:
    def __init__(
        self, entry: Approach, far: Approach | None, loop: LoopFacts, settings: Settings
    ) -> None:
        way = entry.direction
        self._entry, self._far, self._loop, self._settings = entry, far, loop, settings
        self.mli_m, self._points_m = way * entry.mli_m, way * entry.points_m
        self.far_points_m = self._points_m + (entry.loop_length_m or _TURNOUT_M)
        self._clearance_m = self.far_points_m
        if far:
            self.far_points_m = way * far.points_m
            between_m = self.far_points_m - self._points_m
            spare_m = between_m - (far.loop_length_m or between_m)
            self._clearance_m = self.far_points_m - max(spare_m / 2, LEAST_CLEARANCE_M)
        name = f"MLI {entry.label}"
        self._mli = Stop(self.mli_m, self._points_m, name, name=name, passing=Passing.TRIPS)
        self._turnouts = [
            Limit(self._points_m, self._clearance_m, entry.turnout_mps, f"turnout {entry.label}")
        ]
        if far:
            ends_m = self._clearance_m, self.far_points_m
            self._turnouts.append(Limit(*ends_m, far.turnout_mps, f"turnout {far.label}"))
        self._told: LoopStatus | None = None  # to this train, while it was short of the MLI
        self._told_s = self._short_until_s = -inf
        self._reached_s = inf
        self._heard_lately = False

    @property
    def status(self) -> LoopStatus | None:
        """What the MLI shows to this train, or showed as it passed."""
        told = self._told
        stale = self._short_until_s - self._told_s > FRESH_S
        return None if told and stale and told.indicator is not Indicator.STOP else told

    def note_report(self) -> None:
        end = self._entry.end
        told, asked_s = self._loop.statuses.get(end), self._loop.asked_s.get(end, -inf)
        if asked_s > self._short_until_s or told is None or told is self._told:
            return
        # A passing train puts the MLI to stop, with nothing else changed.
        last = self.status
        own_doing = (
            asked_s >= self._reached_s
            and last is not None
            and told.release_left_s is None
            and told.lie in (None, lie_of(last))
            and not told.points_failed
            and told.indicator is Indicator.STOP
        )
        self._told, self._told_s = last if own_doing else told, asked_s
        if self._told and self._told.indicator is Indicator.STOP:
            self._loop.met_at_stop.add(told.end)
        else:
            self._loop.met_at_stop.discard(told.end)

    def follow(self, front: Front, situation: Situation) -> None:
        self._heard_lately = self._loop.fresh(situation.now_s)
        if front.min_m > self.mli_m:
            return
        drawn_up = situation.standing and front.x_m < self.mli_m
        reached = front.max_m >= self.mli_m and not drawn_up
        self._reached_s = min(self._reached_s, situation.now_s) if reached else inf
        self._short_until_s = situation.now_s
        self.note_report()

    def choose_road(self, where: Whereabouts, situation: Situation, *, requested: bool) -> None:
        """The entry points decide, as they lie when the front goes over them."""
        loop, front = self._loop, where.front
        road, status = loop.road, loop.statuses.get(self._entry.end)
        track, fresh = TRACK_OF.get(lie_of(status) or Lie.UNDETECTED), loop.fresh(situation.now_s)
        if front.min_m > self._points_m:
            if road is None:
                fast = situation.speed_mps > self._entry.turnout_mps + _NO_TURNOUT_MPS
                loop.road = ON_THE_MAIN if fast else Road()
            elif road.detected:
                return
            elif track and fresh and where.rear_max_m < self._points_m:
                loop.road = Road(track, sure=True)  # they are locked under the train
            elif road.presumed and fresh and track and road.track not in (None, track):
                loop.road = Road(disputed=not road.sure)
            elif road.track is None and fresh and where.rear_m < self._points_m:
                loop.road = Road(track)
            return
        if track and fresh:
            set_for = Road(track, sure=True)
        elif requested:
            set_for = Road(Track.LOOP)
        elif status is None or status.indicator is Indicator.MAIN:
            set_for = replace(ON_THE_MAIN, presumed=True)
        else:
            set_for = Road(track, presumed=True)
        if road is None or front.max_m < self._points_m:
            loop.road = set_for
        elif (set_for.track, set_for.sure) != (road.track, road.sure):
            # They changed, or fell silent, with the front perhaps on them.
            short = front.x_m < self._points_m
            loop.road = Road((set_for.track if short else road.track) or road.track)

    def doubt_road(self, front: Front) -> None:
        """With no direction, points that move may be taken unseen."""
        road, status = self._loop.road, self._loop.statuses.get(self._entry.end)
        track = TRACK_OF.get(lie_of(status) or Lie.UNDETECTED)
        moved = road and road.track and track not in (None, road.track)
        if moved and front.min_m <= self._points_m <= front.max_m:
            self._loop.road = Road(disputed=True)

    def targets(self, where: Whereabouts, *, requested: bool) -> Iterator[Target]:
        front, road = where.front, self._loop.road or Road()
        status = self.status
        at_stop = status is not None and status.indicator is Indicator.STOP
        if front.min_m <= self._points_m + JUST_BEHIND_M:
            yield from self._entry_stops(front, requested=requested)
        if where.rear_m < self.far_points_m and (
            not (road.track is Track.MAIN and road.sure)
            or (at_stop and front.min_m <= self._points_m)
        ):
            yield from self._turnouts
        elif front.max_m > self._clearance_m and where.rear_m < self.far_points_m:
            far = self._loop.statuses.get(self._far.end) if self._far else None
            if lie_of(far) not in (None, Lie.NORMAL):  # an override may take the train over them
                yield self._turnouts[-1]
        if self._far and front.min_m <= self.far_points_m:
            yield from self._far_stops(self._far, front, road)

    def _entry_stops(self, front: Front, *, requested: bool) -> Iterator[Stop]:
        status, stop = self.status, self._mli
        shows = status.indicator if status else None
        if shows is Indicator.STOP:
            yield stop
        elif front.min_m <= self.mli_m and shows is not Indicator.LOOP:
            lapsed = self._told is not None and self._told.indicator is Indicator.LOOP
            if requested or lapsed or (status is None and self._settings.unheard_mli == "stop"):
                yield self._released(stop, self._entry)
        now = self._loop.statuses.get(self._entry.end)
        # After a restart only a fresh report can show that a red is this train's own doing.
        passed_red = self._entry.end in self._loop.met_at_stop
        passed_red |= not (self._told or self._heard_lately)
        still_red = passed_red and now is not None and now.indicator is Indicator.STOP
        if self.mli_m < front.x_m and (still_red or lie_of(now) is Lie.UNDETECTED):
            yield from self._short_of_points(stop, self._points_m, self._entry, front)

    def _far_stops(self, far: Approach, front: Front, road: Road) -> Iterator[Stop]:
        status, name = self._loop.statuses.get(far.end), f"points {far.label}"
        lie, x_m = lie_of(status), self._clearance_m
        stop = Stop(x_m, x_m, name, name=name, passing=Passing.TRIPS)
        lapsed = lie is Lie.REVERSE and road.track is not Track.MAIN and not self._heard_lately
        against = road.disputed or road.track not in (None, TRACK_OF.get(lie or Lie.UNDETECTED))
        if lapsed or (lie is None and road.track is not Track.MAIN):
            # An MLI at stop may be for points set for this very departure.
            if (status or road.track) and front.min_m <= x_m:
                yield self._released(replace(stop, danger_m=self.far_points_m), far)
        elif status and (lie not in TRACK_OF or against):
            yield stop
            if x_m < front.x_m:
                yield from self._short_of_points(stop, self.far_points_m, far, front)

    def exit_against(self, front: Front) -> tuple[Approach, LoopStatus] | None:
        """The far end, while its points are known to lie for the other track."""
        far, road = self._far, self._loop.road
        status = self._loop.statuses.get(far.end) if far else None
        lies_for = TRACK_OF.get(lie_of(status) or Lie.UNDETECTED)
        against = road and road.track and lies_for not in (None, road.track)
        inside = self._points_m < front.min_m <= self.far_points_m
        return (far, status) if far and status and against and inside else None

    def _released(self, stop: Stop, end: Approach) -> Stop:
        """The driver must be able to pass what the unit cannot hear."""
        release_mps = min(self._settings.release_mps, end.turnout_mps)
        return replace(stop, release_mps=release_mps, passing=Passing.FREE)

    @staticmethod
    def _short_of_points(stop: Stop, x_m: float, end: Approach, front: Front) -> Iterator[Stop]:
        """Acknowledging a trip does not make the points safe."""
        if front.min_m <= x_m:
            cause = f"points {end.label}"
            yield replace(stop, x_m=x_m, danger_m=x_m, cause=cause, passing=Passing.FREE)
