"""The demonstration: a train at speed near something worth seeing, and a word of coaching."""

from collections.abc import Sequence

from cabunit.core.braking.train import Train
from cabunit.core.protections.loops.passage import Passage
from cabunit.core.protections.loops.protection import Loops
from cabunit.core.protections.loops.texts import Phase
from cabunit.core.supervision.status import Status
from cabunit.route.model import Direction, Route
from cabunit.sim.cross import OPPOSING, Cross
from cabunit.sim.drivers import CarefulDriver, Hands
from cabunit.sim.order_work import may_take
from cabunit.sim.plant import Levers, Start
from cabunit.sim.run import Step
from cabunit.sim.traffic import OWN
from cabunit.sim.world import LEAD_IN_S, World

_SHARE_OF_LIMIT = 0.9
_BEFORE_ZONE_M = 200.0
_LONGEST_S = 3600.0
_STOOD_S = 20.0
_STUCK_S = 300.0  # longer than the local controls take
_HANDLES = {
    "power": Levers(1.0),
    "coast": Levers(0.0),
    "dynamic": Levers(0.0, dynamic=1.0),
    "brake": Levers(-1.0),
    "emergency": Levers(-1.0, emergency=True),
}
_COACHING = {
    Phase.OFFER: "Press SET FOR LOOP (or the L key)",
    Phase.CONFIRM: "Wait for the ring to fill, then press again",
    Phase.ACKNOWLEDGED: "The time release is running. FASTER speeds time up",
    Phase.LOOP_REPORTED: "The loop is set. Slow to the turnout speed",
    Phase.MISSED: "Too late for this loop. FASTER takes you on to the next",
}


class Demo(World):
    """The scripted driver has the handle until the user takes it."""

    def __init__(self, route: Route, trains: Sequence[Train], *, scripted: bool) -> None:
        """`scripted`: the driver works the screen too, and takes the first loop."""
        hands = Hands(takes_loops=scripted, acknowledges=scripted, accepts_orders=True)
        self._auto = CarefulDriver(hands)
        start = _start(route, trains[0])
        super().__init__(route, trains[0], start, driver=self._auto, stored=trains[1:])
        self._scripted = scripted
        self._loop_taken = False
        self._moved_s = 0.0
        self.handle = "auto"
        self.cross = Cross(self.traffic, start, trains) if route.territory else None

    def step(self) -> Step:
        step = super().step()
        if self.cross and self.driver is None:  # the second person sees to the orders
            self._sent += self._auto.hands.presses(step.now_s, self.unit)
        return step

    def take(self, handle: str) -> None:
        """`auto`, `power`, `coast`, `dynamic`, `brake` or `emergency`."""
        self.handle = handle
        self.driver = self._auto if handle == "auto" else None
        self.plant.work(_HANDLES.get(handle, self.plant.levers))

    @property
    def finished(self) -> bool:
        return super().finished or (self._scripted and self._script_over())

    def _script_over(self) -> bool:
        """Once the train is into a loop, or has come to the end of its run."""
        passage = self.unit.protection(Loops).current
        self._loop_taken |= passage is not None and passage.requested
        if any(plant.dynamics.speed_mps for plant in self.traffic.plants.values()):
            self._moved_s = self.now_s
        if self.cross:
            stuck = self.now_s - self._moved_s > _STUCK_S
            return self.cross.done or stuck or self.now_s > _LONGEST_S
        stood = self.now_s - self._moved_s > _STOOD_S and not self._loop_taken
        return stood or (self._loop_taken and passage is None) or self.now_s > _LONGEST_S

    @property
    def coaching(self) -> str:
        supervisor, passage = self.unit.supervisor, self.unit.protection(Loops).current
        if self.finished:
            return "End of the route"
        waiting = self.cross is not None and not self.plant.dynamics.speed_mps
        if self.handle != "auto" and supervisor.status is not Status.NORMAL and not waiting:
            return "Keep the needle inside the arc, or the unit will brake"
        if self.cross and (words := self._cross_coaching(self.cross, passage)):
            return words
        if passage and passage.phase in _COACHING:
            return _COACHING[passage.phase]
        if passage and passage.phase is Phase.BLANK:
            return "A strike-in zone is just ahead"
        return "AUTO is driving. POWER, COAST or BRAKE takes over" if self.driver else ""

    def _cross_coaching(self, cross: Cross, passage: Passage | None) -> str:
        if self.traffic.mates[OWN].at_box:
            return "The points are being set by hand. FASTER speeds time up"
        if passage and not may_take(passage.approach.name, self.unit):
            passage = None
        if passage and passage.phase in _COACHING:
            return ""
        if cross.location is None or cross.opposing == "gone":
            return "Go as far as the order allows"
        if cross.opposing == "passing":
            return f"Freight {OPPOSING} is passing on the main"
        away = f"{cross.opposing_m / 1000:.1f} km away"
        return f"Cross freight {OPPOSING} at {cross.location.name}. It is {away}"


def _start(route: Route, train: Train) -> Start:
    along_m, direction = route.demo_start_m, Direction.INCREASING
    if along_m is None and route.approaches:
        direction = route.approaches[0].direction
        along_m = route.approaches[0].zone_start_m - direction * _BEFORE_ZONE_M
    along_m = min(max(along_m or 0.0, 0.0), route.track.length_m)
    limits_mps = [
        limit.speed_mps
        for limit in (*route.speeds, *route.restrictions)
        if limit.from_m - 3000 <= along_m <= limit.to_m + 3000
        and limit.direction in (None, direction)
    ]
    speed_mps = _SHARE_OF_LIMIT * min([train.max_speed_mps, *limits_mps])
    if route.territory:  # it waits for its order
        speed_mps = 0.0
    # The lead-in must be on the track too.
    behind_m = along_m if direction is Direction.INCREASING else route.track.length_m - along_m
    shortfall_m = max(speed_mps * LEAD_IN_S + train.antenna_m - behind_m, 0.0)
    return Start(along_m + direction * shortfall_m, direction, speed_mps)
