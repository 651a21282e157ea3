"""A screen that says what is not so, or keeps quiet about what the driver must know."""

from math import inf

from cabunit.judge.cab import NOT_READY, REACTION_S, Cab
from cabunit.judge.evidence import CONTROL, RealTrain, Screen
from cabunit.judge.findings import Charge, Excuse, Findings
from cabunit.judge.hazards import STOPS, Kind
from cabunit.judge.lookout import Lookout
from cabunit.route.model import Route
from cabunit.units import KMH

_LASTING_S = 5.0  # a fault takes a few fixes to find
_ROUNDING_M = 1.0
_SPEED_MPS, _SPEED_SHARE, _SPEED_LAG_S = 1.0, 0.03, 1.5
_SETTLING_M = 50.0  # after a turn, while the antenna's place may stand for the front's
_NOT_OF_SENSORS = ("E01", "E04")
_BESIDE_A_STOP = "permitted speed beside a stop"
_OF_PLACE = ("place", _BESIDE_A_STOP)
_ALARM = "POINTS NOT SET"


class Lies:
    def __init__(
        self, route: Route, train: RealTrain, cab: Cab, lookout: Lookout, found: Findings
    ) -> None:
        self._route, self._train = route, train
        self._cab, self._lookout, self._found = cab, lookout, found
        self._since_s: dict[str, float] = {}
        self._last = cab.now
        self._turned_s, self._run_m = cab.turned_s, 0.0
        self._deaf_since_s = cab.now.now_s
        self._alarm_for, self._no_wheels_s = "", -inf
        uphill = max((abs(row.permille) for row in route.gradients), default=0.0)
        self._hardest_mps2 = train.best_brake_mps2 + 9.81 * uphill / 1000 + 0.05

    def look(self, screen: Screen) -> None:
        cab, now = self._cab, self._cab.now
        if cab.turned_s != self._turned_s:
            self._turned_s, self._run_m = cab.turned_s, 0.0
        self._run_m += abs(now.speed_mps) * (now.now_s - self._last.now_s)
        # A sensor fault on the screen withdraws the figures' claim to be right.
        doubted = any(_is_code(key) and key not in _NOT_OF_SENSORS for key in screen.alerts)
        lies = {
            "place": "" if doubted else self._place(screen),
            "speed": "" if doubted else self._speed(screen),
            _BESIDE_A_STOP: self._permitted(screen),
            "permitted speed after a trip": self._after_trip(screen),
            "brake not shown": self._brake(screen),
            "silence not shown": self._silence(screen),
            "alarm hidden": self._hidden_alarm(screen),
        }
        self._last = now
        self._since_s = {key: self._since_s.get(key, now.now_s) for key in lies if lies[key]}
        if cab.equipment.wheels != "true":
            self._no_wheels_s = now.now_s
        blind_to_speed = now.now_s - self._no_wheels_s < _LASTING_S
        backwards_unseen = cab.equipment.brake == "absent" and min(now.selector, now.speed_mps) < 0
        for subject, since_s in self._since_s.items():
            if now.now_s - since_s < _LASTING_S:
                continue
            if cab.misled and (subject in _OF_PLACE or (subject == "speed" and blind_to_speed)):
                self._found.excused.add((Excuse.SENSOR, subject))
            elif backwards_unseen and subject == _BESIDE_A_STOP:
                self._found.excused.add((Excuse.BRAKE, subject))
            else:
                story = "; ".join((lies[subject], now.mode, *cab.equipment.faults))
                self._found.fail(Charge.LIE, subject, now.now_s, story)

    def _place(self, screen: Screen) -> str:
        cab, now = self._cab, self._cab.now
        if screen.front_m is None or screen.bound_m is None or not cab.oriented:
            return ""
        error_m = abs(screen.front_m - now.front_m)
        settling = self._run_m < _SETTLING_M or now.mode in NOT_READY
        if now.selector < 0 or now.speed_mps < 0 or settling:
            error_m = min(error_m, abs(screen.front_m - now.rear_m))  # the rear may be what leads
        if settling or now.speed_mps < 0 or cab.equipment.brake == "absent":
            error_m -= 2 * self._train.antenna_m
        if error_m <= screen.bound_m + _ROUNDING_M:
            return ""
        return f"{error_m:.0f} m out, with ±{screen.bound_m:.0f} m shown"

    def _speed(self, screen: Screen) -> str:
        now, last = self._cab.now, self._last
        if screen.speed_mps is None or now.now_s == last.now_s:
            return ""
        true_mps = abs(now.speed_mps)
        change_mps2 = abs(now.speed_mps - last.speed_mps) / (now.now_s - last.now_s)
        allowed_mps = _SPEED_MPS + _SPEED_SHARE * true_mps + _SPEED_LAG_S * change_mps2
        if abs(screen.speed_mps - true_mps) <= allowed_mps:
            return ""
        return f"{screen.speed_mps / KMH:.0f} km/h shown at {true_mps / KMH:.0f}"

    def _permitted(self, screen: Screen) -> str:
        """Against the hardest stop that this train could make anywhere, with no delay."""
        cab, now = self._cab, self._cab.now
        if not screen.permitted_mps or cab.override:
            return ""
        lead_m = now.ends(now.heading)[1]
        needs_m = screen.permitted_mps**2 / (2 * self._hardest_mps2)
        for stop in self._lookout.applying[now.heading]:
            known = now.now_s > stop.due_s + REACTION_S and (stop.heard_s < inf or not stop.tellers)
            known &= stop.excuse is None  # authority to pass its indicator has ended it
            if stop.kind in STOPS and known and stop.to_m - needs_m < lead_m < stop.from_m:
                return (
                    f"{screen.permitted_mps / KMH:.0f} km/h is permitted "
                    f"{stop.from_m - lead_m:.0f} m from {stop.kind} {stop.name}"
                )
        return ""

    def _after_trip(self, screen: Screen) -> str:
        shown_mps = screen.permitted_mps if "trip" in screen.alerts else None
        return f"{shown_mps / KMH:.0f} km/h is permitted" if shown_mps else ""

    def _brake(self, screen: Screen) -> str:
        cab = self._cab
        told = screen.brake_shown or any("is braking" in words for words in screen.messages)
        hidden = cab.equipment.link_out and cab.supervising and not told
        return "the locomotive is braking with its link out" if hidden else ""

    def _silence(self, screen: Screen) -> str:
        cab, lookout = self._cab, self._lookout
        if not (self._route.settings.control_poll_s and cab.supervising):
            self._deaf_since_s = cab.now.now_s
        silence_s = cab.now.now_s - max(self._deaf_since_s, lookout.answered_s.get(CONTROL, -inf))
        hidden = silence_s > lookout.control_silence_s() and not lookout.warned(CONTROL)
        return f"control has not been heard for {silence_s:.0f} s" if hidden else ""

    def _hidden_alarm(self, screen: Screen) -> str:
        """An alarm about the next points may not give way to news of others."""
        now, lookout = self._cab.now, self._lookout
        lead_m = now.ends(now.heading)[1]
        failed = [
            (each.from_m, each.device)
            for each in lookout.applying[now.heading]
            if each.kind is Kind.INDICATOR
            and each.from_m > lead_m
            and lookout.devices[each.device].points == "failed"
        ]
        nearest = min(failed)[1] if failed else ""
        others = (f"{each.name} {each.end}" for each in self._route.approaches)
        news = any(name in screen.panel and f"loop {name}" != nearest for name in others)
        if any(_ALARM in words for words in screen.messages):
            self._alarm_for = "" if news else nearest  # it may be of points just reached
            return ""
        if nearest != self._alarm_for or not self._cab.supervising:
            self._alarm_for = ""
        return f"{screen.panel!r} hides {_ALARM}" if self._alarm_for and news else ""


def _is_code(key: str) -> bool:
    return key[:1] in "EF" and key[1:].isdigit()
