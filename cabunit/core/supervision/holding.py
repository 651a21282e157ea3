"""Holding a train that no braking curve could protect. Acknowledge ends none of this."""

from collections.abc import Callable, Iterable, Sequence
from math import ceil

from cabunit.core.braking.margins import margins_at
from cabunit.core.supervision.bearings import PROVING_MPS
from cabunit.core.supervision.findings import Raised
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.monitor.verdict import Ceiling
from cabunit.core.supervision.remembered import KnownTarget, Remembered
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import (
    JUST_BEHIND_M,
    Barred,
    Front,
    Passing,
    Stop,
    Target,
    place_of,
    speed_of,
)
from cabunit.route.direction import Direction
from cabunit.units import KMH

# A train can move this far from a stand before it is seen to move and is stopped again.
_RESTART_M = 15.0
_ROLL_M = 5.0  # the same, if only gravity starts it
_STEEP_PERMILLE = 10.0  # a train that turns back up this may fail to start, and roll on
_EITHER_WAY_M = 500.0  # kept from a stop that no curve is drawn to
_LONGEST_BLIND_M, _BLIND_STEP_M = 500.0, 100.0  # enough to leave a roof
_NO_SPEED: Raised = "held_blind", "no speed to supervise"
_NO_DATA: Raised = "held_no_data", "no train data"
UNPROVED_MPS = 15 * KMH  # a run at this speed proves the direction
_UNPROVED = UNPROVED_MPS, "direction not proved"
_NO_ROOM_ONE_WAY = 5 * KMH, "direction not known"

Lowest = tuple[float, str]  # m/s, and the cause


def no_room(targets: Sequence[Target], front: Front, room_m: float = _RESTART_M) -> str:
    """A stop that a train could overrun as it started. A given release speed allows that."""
    for stop in targets:
        if isinstance(stop, Stop) and not stop.release_mps and stop.danger_m - front.max_m < room_m:
            return stop.cause
    return ""


def new_stop(targets: Sequence[Target], before: Sequence[Target], where: Whereabouts) -> str:
    """One that has just been reported. With no speed, it may be inside braking distance."""
    reach_m = where.front.max_m + where.horizon_m / 2
    stops = (each for each in targets if isinstance(each, Stop) and not each.assumed)
    return next((each.cause for each in stops if each.x_m < reach_m and each not in before), "")


def _under(where: Whereabouts) -> list[float]:
    """The gradients under the train, rising the way that it looks."""
    rows = where.line.gradients.between(where.rear_m, where.front.max_m)
    return [permille for _, _, permille in rows]


class Holding:
    def __init__(self, lines: Sequence[Line], barred: Callable[[], Iterable[Barred]]) -> None:
        self._lines, self._barred = lines, barred
        self._too_close: tuple[int, str] | None = None  # the way, and the stop's cause
        self._known: Sequence[Target] = ()  # when the train could last be placed
        self._way: Direction | None = None  # in which those lie
        self._elsewhere: Sequence[KnownTarget] = ()  # known before the train turned or restarted
        self._recalled: Lowest | None = None
        self.passed_while_off = ""  # a stop that has yet to have its trip
        self._blind_m = 0.0  # run since a restart, with no place
        self.rolled: set[Direction] = set()  # away; until there is room behind, looking that way
        self.either_way: Sequence[Target] = ()  # since, with no direction

    @property
    def lowest_known(self) -> Lowest | None:
        """What binds a train that cannot be placed at all: it may be anywhere among them."""
        return min(self._all_known(), default=None)

    def _all_known(self) -> list[Lowest]:
        targets = (*self._known, *self.either_way)
        known = [(speed_of(each), each.cause) for each in targets if not each.assumed]
        known += [(each.speed_mps, each.cause) for each in self._elsewhere]
        return [*known, self._recalled] if self._recalled else known

    @property
    def slowest(self) -> tuple[KnownTarget, ...]:
        """The nearest of the slowest targets that are known, each way."""
        ahead = [each for each in self._known if not each.assumed]
        if not (ahead and self._way):
            return tuple(self._elsewhere)
        first = min(ahead, key=lambda each: (speed_of(each), place_of(each)))
        trips = first.name if isinstance(first, Stop) and first.passing is Passing.TRIPS else ""
        known = KnownTarget(self._way, speed_of(first), place_of(first), first.cause, trips)
        return *self._elsewhere, known

    @property
    def blind_m(self) -> float:
        """Coarse, since it is saved at each change."""
        return ceil(self._blind_m / _BLIND_STEP_M) * _BLIND_STEP_M

    def recall(self, kept: Remembered) -> None:
        self._recalled, self._elsewhere, self._blind_m = kept.lowest, kept.slowest, kept.blind_m
        self.rolled = set(kept.rolled)

    def run_blind(self, run_m: float) -> None:
        """What was known before a restart says nothing of the line further on."""
        self._blind_m += run_m if self._recalled else 0.0

    def know(self, targets: Sequence[Target], where: Whereabouts) -> None:
        """Looking the other way ends no target: only running out of its reach does."""
        way, x_m = where.front.direction, where.front.x_m
        for each in self._elsewhere if self._way is None else ():
            if each.trips and each.way is way and 0 < where.front.min_m - each.x_m <= JUST_BEHIND_M:
                self.passed_while_off = each.trips
        if before := (self._elsewhere if way is self._way else self.slowest):
            self._elsewhere = [
                each for each in before if each.way is not way and each.x_m + x_m < where.horizon_m
            ]
        self._known, self._way, self._recalled, self.either_way = targets, way, None, ()
        self._blind_m = 0.0

    def ceiling(self, situation: Situation) -> Ceiling | None:
        """For a train whose targets cannot be supervised, or may lie the other way."""
        if situation.where and not situation.way_in_doubt:
            return None
        lowest = self.lowest_known
        stop_known = lowest is not None and not lowest[0]
        if situation.unplaced:
            limits = [each for each in self._all_known() if each[0]]  # for a stop it is held
            limits += [_UNPROVED] if situation.outlooks or self._blind(situation) else []
            return Ceiling(*min(limits)) if limits else None
        if not (situation.way_in_doubt or (stop_known and situation.speed_mps < PROVING_MPS)):
            return None
        limit = _NO_ROOM_ONE_WAY if self._stop_either_way(situation, _RESTART_M) else _UNPROVED
        return Ceiling(*limit, lapses=not (stop_known or situation.gps_lost))

    def _blind(self, situation: Situation) -> bool:
        return self._recalled is not None and situation.gps_lost and not situation.outlooks

    def _stop_either_way(self, situation: Situation, room_m: float) -> str:
        """With no direction: one that is no further off than this."""
        near = (
            stop.cause
            for where in situation.outlooks
            for stop in self.either_way
            if isinstance(stop, Stop)
            and not stop.assumed
            and where.front.min_m <= stop.danger_m
            and stop.x_m < where.front.max_m + room_m
        )
        return next(near, "")

    def stopped_too_close(self, front: Front, cause: str) -> None:
        self._too_close = front.direction, cause

    def rolled_away(self) -> None:
        self.rolled = set(Direction)

    def _close_behind(self, way: Direction, from_m: float, to_m: float) -> str:
        """A stop between these places, for a train that looks this way and moves the other."""
        causes = [
            stop.cause
            for line in self._lines
            if line.direction is not way
            for stop in line.buffer_stops.between(-to_m, -from_m)
        ]
        causes += (
            each.cause
            for each in self._elsewhere
            if not each.speed_mps and from_m <= -each.x_m <= to_m
        )
        causes += (
            each.cause
            for each in self._barred()
            if from_m - each.clear_m <= way * each.along_m <= to_m
        )
        return causes[0] if causes else ""

    def _for_a_move_back(self, situation: Situation, where: Whereabouts) -> Raised | None:
        """One that nothing would stop in time: another roll, or any start with no link."""
        front, way = where.front, where.front.direction
        if self.rolled and situation.facing_guessed and not situation.has_wheels:
            return "held_unsensed", "direction not known"  # the next roll would pass for a start
        turned = where.rear_leads or not where.proved
        steep = turned and max(_under(where), default=0.0) > _STEEP_PERMILLE
        if way in self.rolled or (steep and situation.standing):
            room_m = _ROLL_M if situation.has_wheels and way not in self.rolled else 2 * _RESTART_M
            if cause := self._close_behind(way, where.rear_m - room_m, where.rear_max_m):
                return "held_rolling", cause
            self.rolled.discard(way)
        elif situation.speed_mps > PROVING_MPS:
            self.rolled.clear()
        unseen = not (situation.has_brake or where.place.under_way)
        # If the train has only set back, the cab's end is on the other side of the antenna.
        end_m = front.min_m - 2 * (situation.train.antenna_m if situation.train else 0.0)
        if unseen and (cause := self._close_behind(way, end_m - _RESTART_M, front.max_m)):
            return "held_either_way", cause
        return None

    def before_data_entry(
        self, situation: Situation, held: Raised | None, *, at_risk: bool
    ) -> Raised | None:
        """Nothing is supervised yet, so the train may neither move unseen nor creep on in steps."""
        where = situation.where
        if at_risk or held == _NO_DATA or (where and no_room(self._known, where.front)):
            return _NO_DATA
        return _NO_SPEED if situation.has_brake and situation.motion is None else None

    def reason(
        self, situation: Situation, supervised: Sequence[Target], own: Ceiling, *, speed_lost: bool
    ) -> Raised | None:
        where = situation.where
        if where and self._too_close and self._too_close[0] == where.front.direction:
            # Or a driver could creep on, a few metres for each Acknowledge.
            if no_room(supervised, where.front, 2 * _RESTART_M) == self._too_close[1]:
                return "held_short", self._too_close[1]
            self._too_close = None
        cause = no_room(supervised, where.front, _ROLL_M) if where else ""
        if where and cause and min(_under(where), default=0.0) < 0:
            return "held_short", cause  # cutting the power is not enough
        if where and (held := self._for_a_move_back(situation, where)):
            return held
        if situation.ends_in_doubt and situation.reversing and situation.has_brake:
            return "held_ends", "which cab?"  # setting back could take the train either way
        lowest = self.lowest_known if situation.motion is None or situation.unplaced else None
        near = lowest[1] if lowest and not lowest[0] else ""
        if near and situation.motion and situation.outlooks:  # it has a place, though no direction
            near = self._stop_either_way(situation, max(situation.indication_m, _EITHER_WAY_M))
        if near:
            return "held_blind", f"{near} may be near"
        if self._blind_m > _LONGEST_BLIND_M and self._blind(situation):
            return "held_blind", "no position since the restart"
        # A unit that only advises does not cry wolf in every tunnel.
        limit_mps = min(own.speed_mps, lowest[0] if lowest else own.speed_mps)
        too_fast = situation.top_mps > limit_mps + margins_at(limit_mps).emergency_mps
        return _NO_SPEED if speed_lost and (situation.has_brake or too_fast) else None
