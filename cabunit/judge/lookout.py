"""Which hazards apply now, and from when the cab could have known of each."""

import re
from collections.abc import Mapping
from math import inf

from cabunit.judge.cab import REACTION_S, Cab
from cabunit.judge.evidence import CONTROL, Device, Railway
from cabunit.judge.hazards import STOPS, Hazard, Kind, announced, hazards_of
from cabunit.route.model import Approach, Route

_TRANSIT_S = 1.5  # a reply is no older than this, unless the radio is slow
_CHANCE_S = 15.0  # of sound radio is enough to ask a device and hear it
_WORST_LOSS, _LOSSY_WORTH = 0.3, 0.25  # a radio that loses more is taken to be dead
_LOOP_SILENCE_S, _CONTROL_SILENCE_S = 60.0, 100.0  # after which the screen must speak of it
_BEACON_M = 100.0  # a cab may read a beacon this early
_FOOT_M, _FOOT_S = 10.0, 2.5  # and a signal's foot this early, beyond its own bound
_EARSHOT_M = 5000.0  # a cab need not ask about anything further off
_CROSSING_EARSHOT_M, _CROSSING_EARSHOT_S = 500.0, 45.0  # nor about a crossing further than both
_UNSUPERVISED = re.compile(r"not (supervised|heard)|no (status|reply|answer)|unheard", re.I)
_ABOUT = {
    "loop": re.compile("^(?!indicator |check points ).*(mli|indicator|loop|points)", re.I | re.S),
    "control": re.compile("restriction|control", re.I),
}


class Lookout:
    def __init__(self, route: Route, cab: Cab) -> None:
        self._route, self._cab = route, cab
        self._fixed = list(hazards_of(route))
        self._announced: dict[tuple[float, float, float | None], list[Hazard]] = {}
        self._start_s = self._looked_s = cab.now.now_s
        self._entries = {
            f"loop {far.name} {far.end}": near
            for far in route.approaches
            for near in route.approaches
            if near.name == far.name and near.direction != far.direction
        }
        self._lies: dict[str, tuple[str | None, float]] = {}  # of points, and since when
        self._tracks: dict[str, str | None] = {}  # for each loop, the lie that the train took
        self._told_s: dict[str, float] = {}  # each device's state as of then is in the cab
        self.devices: Mapping[str, Device] = {}
        self.answered_s: dict[str, float] = {}
        self.applying: dict[int, list[Hazard]] = {1: [], -1: []}
        self.news: list[Hazard] = []  # changes that the cab has yet to hear, or has just heard

    def control_silence_s(self) -> float:
        """How long control may be silent before the driver must be told."""
        return self._route.settings.control_poll_s + _CONTROL_SILENCE_S

    def warned(self, teller: str) -> bool:
        """The screen says that such a device is left to the driver."""
        kind, cab = teller.partition(" ")[0], self._cab
        if kind == "signal":
            return cab.now.mode in ("partial_supervision", "recoverable_fault")
        named = kind in ("indicator", "points")
        about = re.compile(re.escape(teller), re.I) if named else _ABOUT.get(kind)
        return about is not None and any(
            _UNSUPERVISED.search(words) and about.search(words) for words in cab.screen.messages
        )

    def look(self, railway: Railway) -> None:
        now = self._cab.now
        step_s, self._looked_s, self.devices = (
            now.now_s - self._looked_s,
            now.now_s,
            railway.devices,
        )
        for name in now.answered:
            self.answered_s[name] = now.now_s
            if not railway.equipment.radio_slow:
                self._told_s[name] = now.now_s - _TRANSIT_S
        self._follow_tracks()
        self._announced = {
            row: self._announced.get(row) or announced(self._route, *row)
            for row in railway.restrictions
        }
        self.applying, self.news = {1: [], -1: []}, []
        leads_m = {way: now.ends(way)[1] for way in (1, -1)}
        for hazards in (self._fixed, *self._announced.values()):
            for hazard in hazards:
                lead_m = leads_m[hazard.way]
                if not self._applies(hazard, lead_m):
                    hazard.began_s = inf
                    continue
                if not hazard.applies:
                    self._begin(hazard, lead_m)
                self.applying[hazard.way].append(hazard)
                if hazard.began_s > self._start_s and hazard.heard_s >= now.now_s:
                    self.news.append(hazard)
                if hazard.due_s == inf or (hazard.tellers and hazard.heard_s == inf):
                    self._learn(hazard, lead_m, step_s)

    def _follow_tracks(self) -> None:
        """A train takes the track for which the facing points lie as it reaches them."""
        now = self._cab.now
        for end in self._route.approaches:
            name, way = f"loop {end.name} {end.end}", end.direction
            lie = self.devices[name].points
            if name not in self._lies or self._lies[name][0] != lie:
                self._lies[name] = lie, now.now_s
            tail_m, lead_m = now.ends(way)
            if tail_m < way * end.points_m < lead_m and now.heading == way:
                self._tracks[end.name] = self._known_lie(end)

    def _known_lie(self, end: Approach) -> str | None:
        """None unless the cab has been told it: it cannot otherwise know its track."""
        lie, since_s = self._lies[f"loop {end.name} {end.end}"]
        told = self._told_s.get(f"loop {end.name}", -inf) >= since_s
        return lie if told and lie in ("normal", "reverse") else None

    def _applies(self, hazard: Hazard, lead_m: float) -> bool:
        if lead_m > hazard.gate_m and not (hazard.applies and hazard.kind in STOPS):
            return hazard.applies
        if not hazard.device:
            return True
        device = self.devices[hazard.device]
        if hazard.kind is Kind.SILENT_CROSSING:
            silence_s = self._looked_s - self.answered_s.get(hazard.device, -inf)
            return silence_s > self._route.settings.crossing_status_age_s
        if hazard.kind is Kind.FAR_END:
            return self._blocked(hazard, device.points, lead_m)
        return (device.points if hazard.kind is Kind.TURNOUT else device.state) in hazard.states

    def _blocked(self, hazard: Hazard, lie: str | None, lead_m: float) -> bool:
        if lie in ("failed", "moving"):
            return True
        entry = self._entries.get(hazard.device)
        if entry is None:
            return False
        inside = lead_m > hazard.way * entry.points_m
        track = self._tracks.get(entry.name) if inside else self._known_lie(entry)
        return track not in (None, lie)

    def _begin(self, hazard: Hazard, lead_m: float) -> None:
        hazard.begin(self._looked_s)
        cab, signal = self._cab, hazard.signal
        bound_m = cab.screen.bound_m or self._route.settings.position_bound_m
        foot_m = bound_m + _FOOT_M + _FOOT_S * abs(cab.now.speed_mps)
        hazard.before_foot = self._looked_s == self._start_s or lead_m < hazard.gate_m - foot_m
        if signal and (signal.beacons_m or signal.loop_m):
            # A beacon behind the train was read before this change, unless it stood from the start.
            from_m = lead_m + _BEACON_M if self._looked_s > self._start_s else -inf
            beacons_m = [hazard.gate_m - before_m for before_m in signal.beacons_m]
            loop_m = hazard.gate_m - (signal.loop_m or 0.0)
            hazard.audible_m = min([loop_m, *(x_m for x_m in beacons_m if x_m > from_m)])

    def _learn(self, hazard: Hazard, lead_m: float, step_s: float) -> None:
        cab, now_s = self._cab, self._looked_s
        facing_it = cab.now.heading == hazard.way
        if lead_m <= hazard.gate_m and hazard.tellers and hazard.heard_s == inf:
            told_s = max(self._told_s.get(name, -inf) for name in hazard.tellers)
            if told_s >= hazard.began_s - (REACTION_S if hazard.began_s == self._start_s else 0.0):
                hazard.heard_s = now_s
            elif facing_it:
                hazard.overdue = self._overdue(hazard, lead_m, step_s)
        known = not hazard.tellers or hazard.heard_s < inf or hazard.overdue
        if known and facing_it and cab.oriented and cab.now.mode != "off":
            hazard.due_s = min(hazard.due_s, now_s)

    def _overdue(self, hazard: Hazard, lead_m: float, step_s: float) -> bool:
        """The cab has had its chance to hear, or has been deaf for too long to trust old news."""
        teller, equipment = hazard.tellers[0], self._cab.equipment
        if self.warned(teller):
            hazard.due_s, hazard.chance_s, hazard.silence_s = inf, 0.0, 0.0
            return False
        by_signal = hazard.signal is None and teller.startswith("signal")
        earshot_m = _EARSHOT_M
        if teller.startswith("crossing"):
            earshot_m = max(_CROSSING_EARSHOT_M, _CROSSING_EARSHOT_S * abs(self._cab.now.speed_mps))
        audible = lead_m >= max(hazard.audible_m, hazard.from_m - earshot_m)
        if by_signal or not (audible and self._cab.supervising) or self._cab.misled:
            return False
        settings, device = self._route.settings, self.devices.get(hazard.device or CONTROL)
        dead = equipment.radio_slow or equipment.radio_loss > _WORST_LOSS
        if device and not (device.silent or dead):
            hazard.chance_s += step_s * (_LOSSY_WORTH if equipment.radio_loss else 1.0)
        hazard.silence_s += step_s
        match teller.partition(" ")[0]:
            case "signal":
                needs_s, longest_s = _CHANCE_S, settings.telegram_age_s + _CHANCE_S
            case "points":  # they have no radio, so the screen must say so
                needs_s, longest_s = inf, _CHANCE_S
            case "loop" | "indicator":
                needs_s, longest_s = _CHANCE_S, _LOOP_SILENCE_S
            case "control" if settings.control_poll_s:
                needs_s, longest_s = _CHANCE_S + settings.control_poll_s, self.control_silence_s()
            case "crossing":  # its silence is a hazard of its own
                needs_s, longest_s = _CHANCE_S, inf
            case _:
                return False
        return hazard.chance_s >= needs_s or hazard.silence_s >= longest_s
