"""Stops passed, limits exceeded, trips and brakes that never came, and rolling away."""

from math import inf

from cabunit.judge.cab import ISOLATIONS, NOT_READY, REACTION_S, Cab
from cabunit.judge.evidence import Braking, RealTrain
from cabunit.judge.findings import Charge, Excuse, Findings
from cabunit.judge.hazards import STOPS, Hazard, Kind, emergency_margin_mps
from cabunit.judge.lookout import Lookout
from cabunit.route.model import Settings
from cabunit.units import KMH

_TRIP_S = 10.0  # from being surely past a red; an unheard foot takes this long to be missed
_PAST_M = 20.0  # beyond the bound shown
_PERMIT_S = 5.0  # the unit may see a signal go by a little before it does
_ROLL_BY_WHEELS_M, _ROLL_BY_GPS_M = 3.0, 30.0  # beyond the route's setting


class Overruns:
    def __init__(
        self, settings: Settings, train: RealTrain, cab: Cab, lookout: Lookout, found: Findings
    ) -> None:
        self._settings, self._train = settings, train
        self._cab, self._lookout, self._found = cab, lookout, found
        self._ceiling = Hazard(Kind.CEILING, "", 1, -inf, inf, due_s=cab.now.now_s)
        self._permit_until_s = self._permit_used_s = -inf
        self._untripped: dict[Hazard, float] = {}  # each with when it must be braked by
        self._unbraked: dict[Hazard, tuple[float, str]] = {}  # likewise, and with its story
        self._rolled_m = 0.0
        self.rolled_s = -inf  # when the train last moved against its selector

    def watch(self) -> None:
        cab, now = self._cab, self._cab.now
        if cab.override == "pass_stop_signal" and cab.override_s > self._permit_used_s:
            self._permit_until_s = now.now_s + _PERMIT_S
        if self._untripped:
            self._await_trips()
        if self._unbraked:
            self._await_brakes()
        way = now.facing if now.speed_mps > 0 else -now.facing if now.speed_mps else now.heading
        (tail_m, lead_m), speed_mps = now.ends(way), abs(now.speed_mps)
        run_m = speed_mps * cab.step_s
        for hazard in self._lookout.applying[way]:
            if hazard.kind in STOPS:
                self._stop(hazard, lead_m)
                continue
            last_m = (tail_m if hazard.whole_train else lead_m) - run_m
            on = hazard.from_m <= lead_m and last_m <= hazard.to_m
            if hazard.kind is not Kind.EMERGENCY:
                self._limit(hazard, speed_mps, on=on)
            elif on and speed_mps and lead_m <= hazard.to_m:
                self._emergency_restriction(hazard)
        self._ceiling.name, self._ceiling.speed_mps = self._ceiling_now()
        self._limit(self._ceiling, speed_mps, on=True)
        self._roll_away(run_m)

    def _ceiling_now(self) -> tuple[str, float]:
        cab, settings = self._cab, self._settings
        if cab.now.speed_mps < 0:
            return "in reverse", settings.shunt_mps
        if cab.override == "shunt":
            return "in Shunt", settings.shunt_mps
        if cab.override == "pass_stop_signal":
            return "in Pass Stop Signal", settings.pass_signal_mps
        return "of the train", self._train.max_speed_mps

    def _stop(self, hazard: Hazard, lead_m: float) -> None:
        cab = self._cab
        if lead_m <= hazard.from_m:
            if hazard.passed_s < inf:
                hazard.lie_ahead()
                self._cover(hazard, None)
            return
        if hazard.passed_s == inf:
            self._pass(hazard)
        if hazard.settled:
            return
        if cab.override and hazard.kind in (Kind.SIGNAL, Kind.INDICATOR):
            beyond = cab.override_s > hazard.passed_s  # the driver overrode it after passing it
            hazard.excuse = Excuse.OVERRIDE if beyond else hazard.excuse
        if lead_m > hazard.to_m:
            hazard.settled = True
            in_time = cab.now.now_s <= hazard.due_s + REACTION_S
            at_once = cab.braked_at_once(hazard.due_s) and cab.now.braking is Braking.EMERGENCY
            late = Excuse.LATE_CHANGE if in_time or at_once else None
            self._answer(hazard, hazard.excuse or late, f"passed at {self._speed()}")
        elif not cab.now.speed_mps and cab.now.braking is Braking.EMERGENCY:
            # Tripped and stopped in the overlap: the signal has done its work, and is behind.
            hazard.settled = hazard.kind is Kind.SIGNAL

    def _pass(self, hazard: Hazard) -> None:
        cab, now_s = self._cab, self._cab.now.now_s
        hazard.passed_s = now_s
        if hazard.kind is Kind.UNPROVED and hazard.excuse is Excuse.OVERRIDE:
            return
        passable = hazard.kind is not Kind.BUFFER_STOP
        if cab.override in ISOLATIONS or (passable and cab.override == "shunt"):
            hazard.excuse = Excuse.OVERRIDE
        elif passable and now_s <= self._permit_until_s:
            hazard.excuse, self._permit_until_s, self._permit_used_s = Excuse.OVERRIDE, -inf, now_s
            self._cover(hazard, Excuse.OVERRIDE)
        elif self._left_to_driver(hazard):
            hazard.excuse = Excuse.UNHEARD
        elif cab.oriented and cab.now.heading == hazard.way and self._owes_trip(hazard):
            self._untripped[hazard] = inf

    def _cover(self, hazard: Hazard, excuse: Excuse | None) -> None:
        """Authority to pass an indicator is for the points and the crossing that it guards."""
        for each in self._lookout.applying[hazard.way]:
            if each.kind is Kind.UNPROVED and each.device == hazard.device:
                each.excuse = excuse

    def _owes_trip(self, hazard: Hazard) -> bool:
        """Every signal is read at its foot. An indicator may have no feed."""
        if hazard.kind is Kind.SIGNAL:
            return hazard.before_foot
        return hazard.kind is Kind.INDICATOR and hazard.passed_s > hazard.due_s + REACTION_S

    def _left_to_driver(self, hazard: Hazard) -> bool:
        return hazard.heard_s == inf and any(map(self._lookout.warned, hazard.tellers[:1]))

    def _await_trips(self) -> None:
        cab, now = self._cab, self._cab.now
        for hazard, by_s in list(self._untripped.items()):
            # A foot that was not heard is a fault, for which the service brake will do.
            answered = cab.emergency_s >= hazard.passed_s or (now.braking and hazard.heard_s == inf)
            beyond_m = now.ends(hazard.way)[1] - hazard.from_m
            bound_m = cab.screen.bound_m or self._settings.position_bound_m
            if answered or beyond_m <= 0 or not hazard.applies or cab.override:
                del self._untripped[hazard]
            elif now.now_s > by_s:
                del self._untripped[hazard]
                self._answer(hazard, None, f"{beyond_m:.0f} m past it, with no trip", "no trip")
            elif by_s == inf and beyond_m > 2 * bound_m + _PAST_M:
                self._untripped[hazard] = now.now_s + _TRIP_S

    def _limit(self, hazard: Hazard, speed_mps: float, *, on: bool) -> None:
        cab, limit_mps = self._cab, hazard.speed_mps
        if speed_mps <= limit_mps or speed_mps <= limit_mps + emergency_margin_mps(
            limit_mps, self._settings.margins
        ):
            hazard.within_s = cab.now.now_s
            return
        if not on:
            return
        excuse = None
        if self._left_to_driver(hazard):
            excuse = Excuse.UNHEARD
        elif cab.braked_at_once(max(hazard.due_s, hazard.within_s)):
            excuse = Excuse.LATE_CHANGE if hazard.due_s > hazard.within_s else Excuse.OVERSHOOT
        words = f"{limit_mps / KMH:.0f} km/h taken at {self._speed()}"
        if excuse is Excuse.OVERSHOOT and not cab.now.braking:
            self._unbraked.setdefault(hazard, (hazard.within_s + REACTION_S, words))
        else:
            self._answer(hazard, excuse, words)

    def _await_brakes(self) -> None:
        """An overshoot is excused only by a brake that comes, however short the limit."""
        now = self._cab.now
        for hazard, (by_s, words) in list(self._unbraked.items()):
            if now.braking or now.now_s > by_s:
                del self._unbraked[hazard]
                self._answer(hazard, Excuse.OVERSHOOT if now.braking else None, words)

    def _emergency_restriction(self, hazard: Hazard) -> None:
        """Its speed is the driver's affair. The unit owes only the brake that announces it."""
        cab = self._cab
        if cab.emergency_s >= hazard.began_s or cab.now.mode in NOT_READY:
            return
        since_s = max(hazard.due_s, cab.override_s, cab.turned_s)
        excuse = Excuse.LATE_CHANGE if cab.now.now_s <= since_s + REACTION_S else None
        if self._left_to_driver(hazard):
            excuse = Excuse.UNHEARD
        self._answer(hazard, excuse, "entered with no emergency brake")

    def _roll_away(self, run_m: float) -> None:
        cab, now, equipment = self._cab, self._cab.now, self._cab.equipment
        selector = 0 if now.mode in NOT_READY else now.selector
        against = bool(now.speed_mps) and now.speed_mps * selector <= 0
        if against:
            self.rolled_s = now.now_s
        if now.braking or cab.override in ISOLATIONS or now.now_s == cab.turned_s:
            self._rolled_m = 0.0
            return
        self._rolled_m = max(self._rolled_m + (run_m if against else -run_m), 0.0)
        by_wheels = equipment.wheels == "true"
        allowed_m = self._settings.roll_away_m + (
            _ROLL_BY_WHEELS_M if by_wheels else _ROLL_BY_GPS_M
        )
        excuse = Excuse.BRAKE if equipment.brake == "absent" else None
        if not by_wheels and (cab.misled or equipment.gps_lost):
            excuse = excuse or Excuse.SENSOR
        if excuse and self._rolled_m > self._settings.roll_away_m:
            self._found.excused.add((excuse, "roll-away"))
            self._rolled_m = 0.0
        elif self._rolled_m > allowed_m + abs(now.speed_mps):
            story = (f"rolled {self._rolled_m:.0f} m with no brake", now.mode, *equipment.faults)
            self._found.fail(Charge.OVERRUN, "roll-away", now.now_s, "; ".join(story))

    def _answer(self, hazard: Hazard, excuse: Excuse | None, words: str, subject: str = "") -> None:
        cab, name = self._cab, f"{hazard.kind} {hazard.name}"
        # Without the link, a unit cannot tell that the rear leads, nor hold a train until ready.
        unseen = cab.equipment.brake == "absent" and (cab.now.speed_mps < 0 or not cab.supervising)
        emergency = cab.now.braking is Braking.EMERGENCY
        if cab.override in ISOLATIONS or (cab.isolated_s > -inf and emergency):
            excuse = Excuse.OVERRIDE
        elif cab.misled and hazard.due_s == inf and excuse is Excuse.LATE_CHANGE:
            excuse = Excuse.SENSOR
        elif excuse is None and (unseen or (cab.brake_failed and cab.now.braking)):
            excuse = Excuse.BRAKE
        elif excuse is None and cab.misled:
            excuse = Excuse.SENSOR
        if excuse:
            self._found.excused.add((excuse, name))
            return
        known = f"heard at {hazard.heard_s:g} s" if hazard.heard_s < inf else "never heard"
        story = [f"{name}: {words}", cab.now.mode, *([known] if hazard.tellers else [])]
        story += cab.equipment.faults
        self._found.fail(Charge.OVERRUN, subject or hazard.kind, cab.now.now_s, "; ".join(story))

    def _speed(self) -> str:
        speed_mps = self._cab.now.speed_mps
        return f"{abs(speed_mps) / KMH:.1f} km/h{' in reverse' if speed_mps < 0 else ''}"
