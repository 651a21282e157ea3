"""What goes wrong in a random run: statuses that worsen and recover, and faults of equipment."""

from random import Random

from msgspec import Struct
from msgspec.structs import replace

from cabunit.campaign.layouts import Layout, Mark
from cabunit.campaign.trains import between
from cabunit.sim.fault_table import FAULTS, RELAYS
from cabunit.training.scenario.format import Pattern, Trigger

_CROSSING_FAULTS = [name for name in FAULTS if name.startswith("crossing_")]
_EQUIPMENT = {  # each with its weight
    "gps_loss": 5,
    "gps_jump": 2,
    "gps_drift": 2,
    "radio_loss": 5,
    "radio_delay": 1,
    "reply_loss": 1,
    "wheel_sensor": 5,
    "poor_adhesion": 1,
    "brake_link_unplugged": 1,
    "relay_stuck": 1,
    "internal_fault": 0.5,
}
_RESTRICTIONS = ("temporary_restriction", "emergency_restriction")
_WORST = {
    "signal": "signal_put_back",
    "junction": "signal_put_back",
    "near end": "points_failed",
    "far end": "points_failed",
    "crossing": "crossing_unhealthy",
}
_CUES: tuple[Pattern, ...] = (
    {"event": "brake"},
    {"event": "target", "speed": 0.0},
    {"event": "status", "status": "indication"},
)
_GRANTED: Pattern = {"event": "icaps", "text": "REQUEST ACKNOWLEDGED*"}
_BOX_TIMER_S = 92.0
_BESIDE_M = 120.0


class Lull(Struct, frozen=True):
    """A moment at a stand: the train waits or has set back, or the unit is off or overridden."""

    index: int  # of the driver's next trigger
    stand_m: float


class Mishaps:
    """Each is a trigger, perhaps followed by others that wait for it."""

    def __init__(
        self, dice: Random, layout: Layout, start_m: float, time_s: float, *, takes_loops: bool
    ) -> None:
        self._takes_loops = takes_loops
        self._dice, self._layout, self._start_m, self._time_s = dice, layout, start_m, time_s
        self._spoken_for: set[Mark] = (
            set()
        )  # their stories are written, so they are otherwise sound

    def in_a_lull(self, driving: list[Trigger], lulls: list[Lull]) -> list[Trigger]:
        """The driver's chain, with bad news of the line just ahead of the standing train."""
        dice, layout = self._dice, self._layout
        if not lulls or dice.random() < 0.3:
            return driving
        lull = dice.choice(lulls)
        beside = [
            mark
            for mark in layout.marks
            if mark.forward and mark.kind in _WORST and abs(mark.at_m - lull.stand_m) < _BESIDE_M
        ]
        if beside and not (layout.control_poll_s and dice.random() < 0.4):
            mark = dice.choice(beside)
            news = Trigger(fault=_WORST[mark.kind], device=mark.name)
        elif layout.control_poll_s:
            name = dice.choice((*_RESTRICTIONS, _RESTRICTIONS[1]))
            news = self._restriction(name, lull.stand_m + dice.uniform(30, 200))
        else:
            return driving
        self._spoken_for.update(beside)
        return [*driving[: lull.index], replace(news, then=True), *driving[lull.index :]]

    def way_out(self, loop: str) -> list[Trigger]:
        """For a train that takes this loop, the crew sets its far end."""
        self._spoken_for.update(
            mark for mark in self._layout.marks if mark.name.startswith(f"{loop} ")
        )
        return local_control(self._dice, f"{loop} FAR", Trigger())

    def of_devices(self, *, turns: bool) -> list[Trigger]:
        """`turns`: the train will change ends, and may then have no beacon ahead."""
        dice, triggers = self._dice, []
        for mark in self._layout.marks:
            if mark in self._spoken_for:
                continue
            for _ in range(dice.choice((0, 1, 1, 1, 1, 1, 2))):
                triggers += self._of_device(mark)
            for beacon_m in mark.beacons_m:
                if beacon_m > self._start_m + 150 and not turns and dice.random() < 0.15:
                    at = self._layout.km(beacon_m - 140)
                    triggers.append(Trigger(at=at, fault="missed_beacon", device=mark.name))
        return triggers + (self._of_control() if self._layout.control_poll_s else [])

    def of_equipment(self, *, brake_link: bool, wheels: bool) -> list[Trigger]:
        dice, triggers = self._dice, []
        names = [
            name
            for name in _EQUIPMENT
            if (brake_link or not FAULTS[name].needs_loco) and (wheels or name != "wheel_sensor")
        ]
        weights = [_EQUIPMENT[name] for name in names]
        drawn = dice.choices(names, weights, k=dice.choice((0, 1, 1, 2, 2, 3)))
        if "wheel_sensor" in names and dice.random() < 0.2:  # each sensor is the other's check
            drawn = ["wheel_sensor", "gps_loss"]
        for name in drawn:
            fault = Trigger(fault=name, value=self._value(name))
            # Wheels wear and radios are poor for a whole journey. Nothing could find out a
            # receiver that was wrong from its first fix.
            always = {"wheel_sensor": 0.5, "radio_loss": 0.15}.get(name, 0.0)
            triggers += self._for_a_time(self._timed(fault, always=always), lasting=0.4 + always)
        return triggers

    def alone(self) -> list[Trigger]:
        """One mishap, to the first device ahead, so that nothing else can explain what follows."""
        ahead = [mark for mark in self._layout.marks if mark.forward and mark.at_m > self._start_m]
        free = [mark for mark in ahead if mark not in self._spoken_for]
        return self._of_device(free[0]) if free else []

    def meanwhile(self, driving: list[Trigger], *, wheels: bool) -> list[Trigger]:
        """The driver's chain, with something going wrong in the very midst of it."""
        dice, layout = self._dice, self._layout
        links = [index for index, trigger in enumerate(driving) if trigger.then]
        if not links or dice.random() < 0.5:
            return driving
        choices = [Trigger(fault="gps_loss"), Trigger(fault="radio_loss")]
        choices += [
            Trigger(fault=fault, device=mark.name)
            for mark in layout.marks
            if (fault := _WORST.get(mark.kind))
        ]
        if wheels:
            choices += [Trigger(fault="wheel_sensor", value=pct) for pct in (0.0, 0.0, 50.0)]
        if layout.control_poll_s:
            choices += [self._restriction(name) for name in _RESTRICTIONS * 2]
        index = dice.choice(links[: dice.choice((4, len(links)))])
        return [*driving[:index], replace(dice.choice(choices), then=True), *driving[index:]]

    def _value(self, name: str) -> float | str | None:
        dice, sign = self._dice, self._dice.choice((-1, 1))
        match name:
            case "gps_jump":
                return sign * dice.choice((between(dice, 50, 300), between(dice, 300, 3000)))
            case "gps_drift":
                return sign * between(dice, 0.5, 3)
            case "radio_loss":
                return dice.choice((30.0, 60.0, 100.0, 100.0, 100.0))
            case "radio_delay":
                return between(dice, 0.5, 12)
            case "wheel_sensor":
                return dice.choice(
                    (0.0, between(dice, 40, 90), between(dice, 90, 98), between(dice, 102, 150))
                )
            case "poor_adhesion":
                return between(dice, 50, 90)
        return dice.choice(tuple(RELAYS)) if name == "relay_stuck" else None

    def _of_device(self, mark: Mark) -> list[Trigger]:
        dice, name = self._dice, mark.name
        if mark.kind in ("limit", "buffer stop"):
            return []
        if mark.kind == "siding":
            lie = dice.choice(("reverse", "unlocked", "failed"))
            wrong = Trigger(fault="points_left_wrong", device=f"{name} SIDING", value=lie)
            own = Trigger(fault=dice.choice(("indicator_dark", "indicator_silent")), device=name)
            fault_of = dice.choice((wrong, wrong, own))
            return self._for_a_time(self._timed(fault_of, mark, always=0.4), lasting=0.75)
        if mark.kind == "near end" and self._takes_loops and dice.random() < 0.3:
            delay_s = between(dice, 1, 15)
            return [Trigger(when=_GRANTED, delay_s=delay_s, fault="points_failed", device=name)]
        if dice.random() < 0.1:
            device, sound = name.split()[0], "proceed" if name.startswith("S") else "ok"
            silence = self._timed(Trigger(device=device, state="silent"), mark, always=0.3)
            return self._for_a_time(silence, Trigger(device=device, state=sound))
        if mark.kind == "crossing":
            fault = dice.choice((*_CROSSING_FAULTS, *["crossing_switch_open"] * 8))
        elif mark.kind in ("near end", "far end"):
            fault = dice.choice(("points_failed", "points_failed", "points_stuck", "box_open", ""))
            if not fault:
                return local_control(dice, name, Trigger())
        else:
            aspects = ("occupied", *(("diverging",) * 3 if mark.kind == "junction" else ()))
            if dice.random() < 0.2 + 0.1 * len(aspects):
                shown = Trigger(fault="signal_aspect", device=name, value=dice.choice(aspects))
                return self._for_a_time(self._timed(shown, mark, always=0.6), lasting=0.8)
            fault = "signal_put_back"
        worsening = self._timed(Trigger(fault=fault, device=name), mark, always=0.4)
        if dice.random() < 0.25:  # and the radio fails just as the cab needs it
            outage = Trigger(fault="radio_loss")
            outage = dice.choice((self._timed(outage, mark), replace(outage, then=True)))
            return [worsening, *self._for_a_time(outage, lasting=0.25)]
        return self._for_a_time(worsening, lasting=0.75)

    def _of_control(self) -> list[Trigger]:
        dice, triggers = self._dice, []
        for name in _RESTRICTIONS:
            if dice.random() < 0.3:
                triggers += self._for_a_time(self._timed(self._restriction(name)), lasting=0.8)
        if dice.random() < 0.2:
            silence = self._timed(Trigger(device="CONTROL", state="silent"), always=0.3)
            triggers += self._for_a_time(silence, Trigger(device="CONTROL", state="ok"))
        return triggers

    def _restriction(self, name: str, at_m: float | None = None) -> Trigger:
        dice, layout = self._dice, self._layout
        if at_m is None:
            at_m = dice.uniform(self._start_m + 50, max(layout.last_m, self._start_m + 300))
        return Trigger(
            fault=name,
            value=dice.choice((20.0, 40.0, 60.0)) if name == _RESTRICTIONS[0] else None,
            place=layout.km(at_m),
            length_m=between(dice, 50, 500),
        )

    def _timed(self, trigger: Trigger, mark: Mark | None = None, always: float = 0.0) -> Trigger:
        """From before the start, or at a time, near a device, at a stand, or as the cab reacts."""
        dice, layout = self._dice, self._layout
        if dice.random() < always:
            return trigger
        mark = mark or dice.choice(layout.marks)
        places_m = (mark.at_m, mark.circuit_m or mark.at_m, *mark.beacons_m)
        near_m = dice.choice(places_m) - dice.choice(
            (10 * 200 ** dice.random(), dice.uniform(0, 700))
        )
        match dice.randrange(8):
            case 0 | 1 | 2 | 5 if near_m > self._start_m + 5:
                return replace(trigger, at=layout.km(near_m))
            case 3:
                return replace(trigger, at_stand=True, delay_s=between(dice, 0, 20))
            case 4:
                return replace(trigger, when=dice.choice(_CUES), delay_s=between(dice, 1, 10))
        return replace(trigger, at_s=round(1 + 0.6 * self._time_s * dice.random() ** 2, 1))

    def _for_a_time(
        self, trigger: Trigger, ending: Trigger | None = None, lasting: float = 0.4
    ) -> list[Trigger]:
        dice = self._dice
        if dice.random() < lasting:
            return [trigger]
        ending = ending or Trigger(clear=trigger.fault, device=trigger.device)
        delay_s = dice.choice((between(dice, 1, 12), between(dice, 12, 90)))
        return [trigger, replace(ending, then=True, delay_s=delay_s)]


def local_control(dice: Random, end: str, moment: Trigger) -> list[Trigger]:
    """The crew opens the box, waits out its timer and throws the points."""
    button = dice.choice(("press_reverse", "press_reverse", "press_reverse", "press_normal"))
    triggers = [
        replace(moment, device=end, state="door_open"),
        Trigger(then=True, delay_s=_BOX_TIMER_S, device=end, state=button),
    ]
    if dice.random() < 0.5:
        last = dice.choice(("door_closed", "door_closed", "press_cancel"))
        triggers.append(Trigger(then=True, delay_s=between(dice, 1, 8), device=end, state=last))
    return triggers
