"""The second person, who walks to a loop's control box and sets the points for the order."""

from collections.abc import Mapping, Sequence
from math import inf

from cabunit.judge.orders import Grant
from cabunit.route.model import Approach
from cabunit.sim.plant import Plant
from cabunit.sim.wayside.loop import LoopState, Points

_WALK_M = 600.0
_STOOD_S = 10.0
_LOOK_S = 1.0


class Mate:
    """Leaves alone a box that is open, and points that are moving, failed or about to move."""

    def __init__(self, *, facing_too: bool = True) -> None:
        """Unless `facing_too`, only to let the train out of a loop or off the main beside it."""
        self._facing_too = facing_too
        self._look_s = -inf
        self._job: tuple[str, Points] | None = None

    @property
    def at_box(self) -> str:
        """The loop end whose box is being worked, if any."""
        return self._job[0] if self._job else ""

    def work(
        self, now_s: float, plant: Plant, grants: Sequence[Grant], in_loop: Mapping[str, bool]
    ) -> None:
        """`in_loop` is for each loop that the train is within."""
        if now_s < self._look_s:
            return
        self._look_s, wayside = now_s + _LOOK_S, plant.lineside.wayside
        if self._job:
            name, wanted = self._job
            view = wayside.view(name)
            if "points released" in view.lights:
                wayside.set_state(name, f"press_{wanted}")
            elif view.door_open and view.points != Points.FAILED:
                return
            wayside.set_state(name, LoopState.DOOR_CLOSED)
            self._job = None
        elif grants and plant.dynamics.stood_s >= _STOOD_S:
            self._begin(plant, grants[-1], in_loop)

    def _begin(self, plant: Plant, grant: Grant, in_loop: Mapping[str, bool]) -> None:
        train, wayside = plant.dynamics, plant.lineside.wayside
        for end in plant.route.approaches if grant.way == train.facing else ():
            ahead_m = train.facing * (end.points_m - train.front_m)
            if not (0 < ahead_m < _WALK_M and grant.from_m < end.points_m < grant.to_m):
                continue
            name, wanted = f"{end.name} {end.end}", self._wanted(end, grant, in_loop)
            view = wayside.view(name)
            wrong = (
                wanted and view.points in (Points.NORMAL, Points.REVERSE) and view.points != wanted
            )
            if wanted and wrong and not view.door_open and view.release_left_s is None:
                wayside.set_state(name, LoopState.DOOR_OPEN)
                wayside.set_state(
                    name, LoopState.PRESS_CANCEL
                )  # of an ICAPS command, if one stands
                self._job = name, wanted
                return

    def _wanted(self, end: Approach, grant: Grant, in_loop: Mapping[str, bool]) -> Points | None:
        if end.direction != grant.way:
            return Points.REVERSE if in_loop.get(end.name) else Points.NORMAL
        if not self._facing_too:
            return None
        return Points.REVERSE if end.name in grant.loops else Points.NORMAL
