"""Puts the path on the line, and remembers where the train may be instead.

After a jump nobody can tell whether the fixes went wrong or came right. So the place before it
lives on as a rival, carried along by the distance run, and the bound covers both.
"""

import math
from dataclasses import dataclass

from cabunit.core.position.tracker import Path
from cabunit.route.track import Foot, Track, unit_vector

JOIN_M = 200.0  # from the line
LEAVE_M = 250.0
_SAME_PLACE_M = 15.0
_SAME_OFFSET_M = 8.0  # passes of the line that are this equally near cannot be told apart
_RUN_ERROR = 0.03
_MOST_RIVALS = 4
_HOLD_S = 15.0  # for which the place before a jump stays the estimate
_HOLD_OFF_LINE_S = 30.0  # the same, when the jump was away from the line
_LEAVING_S = 3.0
_RIVAL_S = 90.0  # for which it stays inside the bound
_HUGE_JUMP_M = 600.0  # beyond any reflection or stale correction: the old place was simply wrong
_OFFSET_MEMORY_S = 30.0


@dataclass(slots=True)
class Rival:
    along_m: float
    doubt_m: float
    offset_m: float
    held_until_s: float
    until_s: float

    def carry(self, run_m: float) -> None:
        self.along_m += run_m
        self.doubt_m += _RUN_ERROR * abs(run_m)


class Matcher:
    """Times are on the receiver's clock."""

    def __init__(self, track: Track) -> None:
        self._track = track
        self.foot: Foot | None = None  # None while the path is off the route
        self.rivals: list[Rival] = []  # oldest first
        self.worst_offset_m = 0.0  # lately
        self.changed_pass = False  # at the last fix, of a line that doubles back

    def held(self, now_s: float) -> Rival | None:
        """The rival that is believed before the fixes."""
        for rival in self.rivals:
            if rival.held_until_s > now_s:
                return rival
        return None

    def tangent(self, rival: Rival) -> complex:
        return unit_vector(self._track.point_at(rival.along_m)[2])

    def follow(self, path: Path, forward_m: float, direction: int) -> None:
        """The path has gone on by `forward_m`, which is 0 at a stand."""
        run_m = direction * forward_m
        for rival in self._living(path.at_s):
            # The train may start or reverse meanwhile, so each takes its sense from the path.
            rising = (path.velocity / self.tangent(rival)).real > 0
            rival.carry(forward_m if rising else -forward_m)
        last = self.foot
        if last is None:
            self._settle(self._choose(path, JOIN_M, self._expected_m(), direction))
            return
        expected_m = last.along_m + run_m
        foot: Foot | None = self._track.follow(path.lon, path.lat, expected_m)
        assert foot
        backwards = run_m * direction > 0 and (foot.along_m - last.along_m) * direction < -0.5
        if backwards or foot.offset_m > last.offset_m + 5 + abs(run_m) / 10:
            foot = self._choose(path, LEAVE_M, expected_m, direction)
        if foot is None or foot.offset_m > LEAVE_M:
            until_s = path.at_s + _LEAVING_S
            self._add(Rival(expected_m, 0.0, last.offset_m, until_s, until_s))
            foot = None
        self.foot, self.changed_pass = foot, False
        if foot:
            self.changed_pass = (foot.tangent / last.tangent).real < -0.5
            faded_m = self.worst_offset_m * math.exp(-path.interval_s / _OFFSET_MEMORY_S)
            self.worst_offset_m = max(foot.offset_m, faded_m)

    def reconsider(self, path: Path) -> None:
        """Choose the pass again, now that the train has begun to move."""
        self.foot = self._choose(path, LEAVE_M, None, 0)

    def resume(
        self, path: Path, reckoned: tuple[float, float, float] | None, direction: int
    ) -> None:
        """A first path, or the first since an outage through which the place was reckoned."""
        offset_m = self.foot.offset_m if self.foot else 0.0
        self.rivals.clear()
        self._settle(self._choose(path, JOIN_M, reckoned[0] if reckoned else None, direction))
        if reckoned is None:
            return
        along_m, min_m, max_m = reckoned
        foot = self.foot
        if max_m - min_m < _HUGE_JUMP_M and not (foot and min_m <= foot.along_m <= max_m):
            self._doubt(path.at_s, Rival(along_m, (max_m - min_m) / 2, offset_m, 0.0, 0.0))

    def jump(self, path: Path, jump_m: float, run_m: float, direction: int) -> None:
        """The fixes have moved to a new path while the train ran about `run_m`."""
        for rival in self._living(path.at_s):
            rival.carry(run_m)
        last, worst_offset_m = self.foot, self.worst_offset_m
        expected_m = last.along_m + run_m if last else self._expected_m()
        self._settle(self._choose(path, LEAVE_M, expected_m, direction))
        if self._returned(jump_m):
            return
        if last and self.foot and (jump_m < _SAME_PLACE_M or _cornered(last, self.foot, run_m)):
            self.worst_offset_m = max(self.worst_offset_m, worst_offset_m)
        elif last:
            self._doubt(path.at_s, Rival(last.along_m + run_m, 0.0, last.offset_m, 0.0, 0.0))

    def _returned(self, jump_m: float) -> bool:
        """If the fixes are back at an earlier place, all that came between was error."""
        if foot := self.foot:
            for index, rival in enumerate(self.rivals):
                near_m = max(_SAME_PLACE_M, jump_m / 10) + rival.doubt_m
                near = abs(foot.along_m - rival.along_m) < near_m
                if near and foot.offset_m < rival.offset_m + _SAME_PLACE_M:
                    del self.rivals[index:]
                    return True
        return False

    def _doubt(self, now_s: float, rival: Rival) -> None:
        """Keep the place before a jump, for longer the more the line is on its side."""
        foot = self.foot
        if foot is None:
            hold_s, life_s = _HOLD_OFF_LINE_S, _RIVAL_S
        else:
            apart_m = abs(foot.along_m - rival.along_m)
            life_s = _HOLD_OFF_LINE_S if apart_m > _HUGE_JUMP_M else _RIVAL_S
            if foot.offset_m > rival.offset_m + _SAME_PLACE_M:
                hold_s = _HOLD_OFF_LINE_S
            elif foot.offset_m < rival.offset_m - _SAME_OFFSET_M:
                hold_s, life_s = 0.0, _HOLD_S
            else:
                hold_s = _HOLD_S if apart_m > 2 * _SAME_PLACE_M else 0.0
        rival.held_until_s, rival.until_s = now_s + hold_s, now_s + life_s
        self._add(rival)

    def _add(self, rival: Rival) -> None:
        self.rivals.append(rival)
        if len(self.rivals) > _MOST_RIVALS:
            del self.rivals[1]  # the oldest has the longest record

    def _living(self, now_s: float) -> list[Rival]:
        self.rivals = [rival for rival in self.rivals if rival.until_s > now_s]
        return self.rivals

    def _expected_m(self) -> float | None:
        return self.rivals[0].along_m if self.rivals else None

    def _settle(self, foot: Foot | None) -> None:
        self.foot, self.changed_pass = foot, False
        self.worst_offset_m = foot.offset_m if foot else 0.0

    def _choose(
        self, path: Path, within_m: float, expected_m: float | None, direction: int
    ) -> Foot | None:
        feet = self._track.passes(path.lon, path.lat, within_m)
        if len(feet) < 2:
            return feet[0] if feet else None
        nearest_m = min(foot.offset_m for foot in feet)
        moving = abs(path.velocity) > 2 * path.speed_sigma_mps

        def cost_m(foot: Foot) -> float:
            # With no memory, take a line that doubles back to be drawn in the order it is run.
            against = moving and (path.velocity / foot.tangent).real * (direction or 1) < 0
            cost = foot.offset_m - nearest_m + _SAME_OFFSET_M * against
            return (
                cost if expected_m is None else cost + min(abs(foot.along_m - expected_m), 1e3) / 8
            )

        return min(feet, key=cost_m)


def _cornered(last: Foot, foot: Foot, run_m: float) -> bool:
    """A sharp corner is a jump over the ground, but along the line the path has just run on."""
    aside_m = max(foot.offset_m - last.offset_m, 0.0)
    return math.hypot(foot.along_m - last.along_m - run_m, aside_m) < _SAME_OFFSET_M
