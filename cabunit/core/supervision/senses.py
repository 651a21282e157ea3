"""From the receiver and the locomotive to the train's situation, and the faults of both."""

from msgspec.structs import replace

from cabunit.core.braking.reservoirs import Air, Reservoirs
from cabunit.core.braking.train import Train
from cabunit.core.inputs import Button
from cabunit.core.loco.interface import LocoInterface
from cabunit.core.loco.protocol import EMERGENCY, Selector
from cabunit.core.position.facing import UNDER_WAY_MPS
from cabunit.core.position.locator import Locator
from cabunit.core.position.model import Fix, GpsState
from cabunit.core.position.nmea import NmeaReader
from cabunit.core.supervision.bearings import Belief
from cabunit.core.supervision.findings import NOTHING, Findings, Raised
from cabunit.core.supervision.modes import SUPERVISED, Mode
from cabunit.core.supervision.orientation import Orientation
from cabunit.core.supervision.remembered import Remembered
from cabunit.core.supervision.roll_away import RollAway
from cabunit.core.supervision.sensor_faults import SensorFaults
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.speed_bound import SpeedBound
from cabunit.route.model import Route

_UNGAUGED = Air()


class Senses:
    def __init__(self, route: Route, loco: LocoInterface | None, *, has_radio: bool) -> None:
        self._loco, self._has_radio = loco, has_radio
        self._nmea = NmeaReader()
        self._locator = Locator(route.track)
        self.orientation = Orientation(route, linked=loco is not None)
        self._bearings = self.orientation.bearings
        self._faults = SensorFaults(route.settings.position_bound_m)
        self._speed_bound = SpeedBound(self.orientation.steepest_permille)
        self._roll_away = RollAway(route.settings.roll_away_m)
        self._reservoirs = Reservoirs()
        self._loco_heard = False
        self.first_fix_s: float | None = None
        self.last_fix: tuple[float, Fix] | None = None
        self.position = self._locator.position(0.0)
        self.situation = Situation(0.0, None, ())

    def read(self, now_s: float, gps: bytes, fixes: list[Fix], loco: bytes) -> list[Button]:
        """Returns the presses of the locomotive's own buttons."""
        timed = self._nmea.feed(now_s, gps)
        if fixes:
            timed += [(now_s, fix) for fix in fixes]
        for self.last_fix in timed:
            self._locator.add_fix(*self.last_fix)
            if self.first_fix_s is None:
                self.first_fix_s = self.last_fix[0]
        if self._loco is None:
            return []
        report, presses = self._loco.receive(now_s, loco)
        if report and report.wheel_mps is not None:
            self._locator.add_wheel_speed(now_s, report.wheel_mps)
        if last := self._loco.report:
            self._loco_heard = True
            pipe_kpa, vented = last.brake_pipe_kpa, bool(last.outputs & EMERGENCY)
            self._reservoirs.update(now_s, pipe_kpa, demanded=last.braking, emergency=vented)
        elif self._loco_heard:  # a link that has gone silent applies the brakes
            self._reservoirs.update(now_s, None, demanded=True, emergency=True)
        return presses

    def use_train(self, train: Train) -> None:
        self.orientation.set_train(train)
        self._reservoirs.fit(train)
        self.expect_train(train)

    def expect_train(self, train: Train) -> None:
        """Its driver may change ends before confirming it."""
        self._locator.use_train(train.length_m - 2 * train.antenna_m)
        self.orientation.antenna_m = train.antenna_m

    def doubt_facing(self) -> None:
        """The driver may have changed ends."""
        self._locator.doubt_facing()
        self._bearings.doubt()

    def recall(self, kept: Remembered) -> None:
        if kept.stand:
            self._bearings.recall(kept.stand)
        if self._loco:
            self._locator.wheels.recall(*kept.wheels)
        self._locator.recall(kept.gps_error)

    def remember(self, kept: Remembered) -> Remembered:
        wheels, error = self._locator.wheels.record, self._locator.known_error
        return replace(kept, stand=self._bearings.stand, wheels=wheels, gps_error=error)

    def situate(self, now_s: float, train: Train | None) -> Situation:
        position = self.position = self._locator.position(now_s)
        report = self._loco.report if self._loco else None
        lost = self._faults.too_wide(position)
        measured, by_gps_alone = position.motion, position.wheel_mps is None
        refinding = by_gps_alone and position.place and position.gps is not GpsState.OFF_ROUTE
        if lost and refinding and self.situation.motion is None:
            measured = None  # the first fixes after an outage are not judged on its bound
        motion = self._speed_bound.motion(now_s, measured, train, place_lost=lost)
        indication_m = self.orientation.indication_m(motion.speed_mps if motion else 0.0)
        bearings, selector = self._bearings, report.selector if report else None
        bearings.follow(position, motion, selector)
        believed = None if bearings.belief is Belief.GUESSED else bearings.facing
        self._locator.believe_facing(believed, proved=bearings.belief is Belief.PROVED)
        if selector in (Selector.FORWARD, Selector.REVERSE):
            self._locator.select(1 if selector is Selector.FORWARD else -1)
        gps_lost = position.gps in (GpsState.LOST, GpsState.SEARCHING)
        self.situation = Situation(
            now_s,
            motion,
            self.orientation.outlooks(position.place, gps_lost=gps_lost),
            train,
            indication_m,
            self._has_radio,
            self._loco is not None,
            bearings.sense < 0 or selector is Selector.REVERSE,
            self._reservoirs.air if self._loco else _UNGAUGED,
            position.ends.in_doubt,
            bearings.way_in_doubt,
            gps_lost,
            self._speed_bound.top_mps,
            bearings.belief is Belief.GUESSED,
            position.wheel_mps is not None,
        )
        return self.situation

    def findings(self, mode: Mode) -> Findings:
        loco_lost = self._loco is not None and self._loco.report is None
        faults = self._faults.present(self.position, self.situation, loco_lost=loco_lost)
        messages: list[Raised] = []
        for field in self.position.set_aside:
            messages.append((f"{field}_set_aside", ""))
        if self.position.ends.in_doubt:
            messages.append(("ends_in_doubt", ""))
        rolled_away = self._rolled_away(mode)
        if not (faults or messages or rolled_away):
            return NOTHING
        return Findings(faults=faults, messages=messages, rolled_away=rolled_away)

    def _rolled_away(self, mode: Mode) -> bool:
        if self._loco is None:
            return False
        report = self._loco.report
        selector = report.selector if report and mode in SUPERVISED else None
        if report and mode is Mode.DATA_ENTRY:  # no movement at all is allowed yet
            if self.situation.speed_mps > UNDER_WAY_MPS:  # so a restart leaves no gap in the brake
                return True
            selector = Selector.NEUTRAL
        situation, position = self.situation, self.position
        place, facing = position.place, self._bearings.facing_to_hold(position.place)
        return self._roll_away.rolled(
            situation.now_s, selector, position.wheel_mps, situation.motion, place, facing
        )
