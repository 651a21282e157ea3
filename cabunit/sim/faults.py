"""Injecting faults by name into a simulation, and clearing them."""

from difflib import get_close_matches

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.inputs import EquipmentFault
from cabunit.core.link.messages import Kind, Restriction
from cabunit.errors import InputError
from cabunit.files.text import folded, shown
from cabunit.route.model import Route
from cabunit.sim.beacon import DeadBeacon
from cabunit.sim.crewed import CrewedTrain
from cabunit.sim.fault_table import (
    FAULTS,
    RELAYS,
    STRETCH_AHEAD_M,
    STRETCH_LENGTH,
    Choice,
    Fault,
    FaultKind,
    Number,
)
from cabunit.sim.places import along_m
from cabunit.sim.plant import Plant

__all__ = ["FAULTS", "ClearOne", "Clearance", "Injection"]

_MENDED = {"points_stuck": "ok", "points_failed": "ok", "box_open": "door_closed"}
_SOUND = {Kind.SIGNAL: "proceed", Kind.CROSSING: "ok", Kind.INDICATOR: "ok", Kind.POINTS: "normal"}
_SOME = {Kind.POINTS: "points.csv", Kind.INDICATOR: "an electrical indicator"}
_NAMES_SHOWN = 12


class Injection(Fault, frozen=True):
    """Call it on a world or a plant. `plant.injected` lists those in force, defaults filled in.

    A fault replaces one of the same name and device, except that restrictions add up.
    """

    def __post_init__(self) -> None:
        kind = fault_kind(self.name)
        takes = {
            "device": kind.device is not None,
            "value": kind.value is not None,
            "place": kind.stretch,
            "length_m": kind.stretch,
        }
        for argument, taken in takes.items():
            if not taken and getattr(self, argument) is not None:
                raise InputError(f"{self.name} takes no {argument}")
        _check_value(self.name, "value", kind.value, self.value)
        _check_value(self.name, "length_m", STRETCH_LENGTH, self.length_m)

    def __call__(self, target: CrewedTrain | Plant) -> None:
        plant, kind = _plant_of(target), FAULTS[self.name]
        self.check(plant.route, has_loco=plant.loco is not None)
        if self.name == "internal_fault":
            if not isinstance(target, CrewedTrain):
                raise InputError("internal_fault is inside the unit, out of reach of its ports")
            target.send(EquipmentFault("injected fault"))
        fault = replace(self, device=self._device_in(plant), value=self._value_or_default())
        if kind.stretch:
            restriction = _restriction(fault, plant)
            fault = replace(fault, place=_start_km(plant, restriction))
            if fault not in plant.injected:
                plant.injected[fault] = restriction
                plant.lineside.wayside.restrictions.append(restriction)
            return
        beacon = _dead_beacon(plant, fault) if self.name == "missed_beacon" else None
        for other in list(plant.injected):
            if (other.name, other.device) == (fault.name, fault.device):
                del plant.injected[other]
        plant.injected[fault] = beacon
        _apply(plant, fault)

    def check(self, route: Route, *, has_loco: bool) -> None:
        """Raise what calling it would raise wherever the train was."""
        kind = FAULTS[self.name]
        if kind.needs_loco and not has_loco:
            raise InputError(f"{self.name} needs a train with a brake link")
        if kind.needs_orders and route.territory is None:
            raise InputError(f"{self.name} needs a route with yard limits")
        if kind.stretch and not (route.signals or route.settings.control_poll_s):
            raise InputError(f"{self.name} needs a route with signals or with control_poll_s")
        if kind.device and not _devices(route, kind.device):
            raise InputError(
                f"{self.name} needs a route with {_SOME.get(kind.device, f'a {kind.device}')}"
            )
        if kind.device and self.device is not None:
            _spelled(route, kind.device, self.device)

    def _value_or_default(self) -> float | str | None:
        takes = FAULTS[self.name].value
        if takes is None or self.value is not None:
            return self.value
        return takes.default if isinstance(takes, Number) else takes.choices[0]

    def _device_in(self, plant: Plant) -> str | None:
        kind, train = FAULTS[self.name].device, plant.dynamics
        if kind is None:
            return None
        if self.device is not None:
            return _spelled(plant.route, kind, self.device)
        places = (
            _beacons(plant.route) if self.name == "missed_beacon" else _devices(plant.route, kind)
        )
        ahead = [
            (train.facing * at_m, name)
            for name, at_m, way in places
            if way in (None, train.facing) and train.facing * (at_m - train.front_m) > 0
        ]
        if not ahead:
            raise InputError(f"{self.name}: there is no {kind} ahead of the train for it")
        return min(ahead)[1]


class Clearance(Struct, frozen=True):
    """Ends the faults of this name and device; with neither, all. Clearing nothing is no error.

    A crossing is repaired and reset. A unit that has failed stays failed.
    """

    name: str | None = None
    device: str | None = None

    def __post_init__(self) -> None:
        if self.device is not None and self.name is None:
            raise InputError("name the fault to clear at that device")
        if self.name is not None:
            Injection(self.name, self.device)

    def __str__(self) -> str:
        return " ".join(word for word in ("clear", self.name or "all", self.device) if word)

    def __call__(self, target: CrewedTrain | Plant) -> None:
        plant, device = _plant_of(target), self.device
        if self.name and device is not None and (kind := FAULTS[self.name].device):
            device = _spelled(plant.route, kind, device)
        _clear(
            plant,
            [
                f
                for f in plant.injected
                if self.name in (None, f.name) and device in (None, f.device)
            ],
        )


class ClearOne(Struct, frozen=True):
    """Ends one entry of `plant.injected`, such as one restriction among several."""

    fault: Fault

    def __call__(self, target: CrewedTrain | Plant) -> None:
        plant = _plant_of(target)
        _clear(plant, [fault for fault in plant.injected if fault == self.fault])


def fault_kind(name: str) -> FaultKind:
    if name not in FAULTS:
        close = get_close_matches(str(name).lower(), FAULTS, 1)
        hint = f" (is it {close[0]}?)" if close else ""
        raise InputError(f"no fault is called {shown(str(name))}{hint}; use {', '.join(FAULTS)}")
    return FAULTS[name]


def _check_value(fault: str, argument: str, takes: Number | Choice | None, value: object) -> None:
    if takes is None or value is None:
        return
    if isinstance(takes, Choice):
        good, wanted = value in takes.choices, " or ".join(takes.choices)
    else:
        number = isinstance(value, int | float) and takes.low <= value <= takes.high
        good, wanted = number and not isinstance(value, bool), f"{takes.low:g} to {takes.high:g}"
    if not good:
        raise InputError(
            f"{fault}: {argument} ({takes.meaning}) is {shown(str(value))}; use {wanted}"
        )


def _plant_of(target: CrewedTrain | Plant) -> Plant:
    return target.plant if isinstance(target, CrewedTrain) else target


def device_names(route: Route, kind: Kind) -> list[str]:
    return [name for name, _, _ in _devices(route, kind)]


def _devices(route: Route, kind: Kind) -> list[tuple[str, float, int | None]]:
    if kind is Kind.LOOP:
        return [(f"{a.name} {a.end}", a.points_m, a.direction) for a in route.approaches]
    if kind is Kind.SIGNAL:
        return [(signal.name, signal.along_m, signal.direction) for signal in route.signals]
    if kind is Kind.POINTS:
        return [(each.name, each.along_m, None) for each in route.points]
    if kind is Kind.INDICATOR:
        return [(e.name, e.along_m, e.direction) for e in route.indicators if e.kind.reports]
    return [(crossing.name, crossing.along_m, None) for crossing in route.crossings]


def _beacons(route: Route) -> list[tuple[str, float, int | None]]:
    return [
        (signal.name, signal.along_m - signal.direction * before_m, signal.direction)
        for signal in route.signals
        for before_m in signal.beacons_m
    ]


def _spelled(route: Route, kind: Kind, device: str) -> str:
    names = {folded(name): name for name, _, _ in _devices(route, kind)}
    text = folded(str(device))
    if found := names.get(text) or (kind is Kind.LOOP and names.get(text.removesuffix(" end"))):
        return found
    close = ", ".join(names[name] for name in get_close_matches(text, names, _NAMES_SHOWN, 0))
    what = "loop end" if kind is Kind.LOOP else kind
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    raise InputError(
        f"the route has no {what} {shown(str(device))}; it has {close or 'none'}{more}"
    )


def _restriction(fault: Injection, plant: Plant) -> Restriction:
    route, train = plant.route, plant.dynamics
    start_m = train.front_m + train.facing * STRETCH_AHEAD_M
    if fault.place is not None:
        start_m = along_m(route, fault.place, train.facing)
    end_m = start_m + train.facing * (fault.length_m or STRETCH_LENGTH.default)
    from_m, to_m = sorted((start_m, end_m))
    if from_m >= route.track.length_m or to_m <= 0:
        raise InputError(f"{fault.name}: the route ends within {STRETCH_AHEAD_M:g} m; give a place")
    speed_mps = None if fault.value is None else route.units.to_mps(float(fault.value))
    return Restriction(max(from_m, 0.0), min(to_m, route.track.length_m), speed_mps)


def _start_km(plant: Plant, restriction: Restriction) -> float:
    start_m = restriction.from_m if plant.dynamics.facing > 0 else restriction.to_m
    return round(plant.route.posts.posted_m(start_m) / 1000, 3)


def _dead_beacon(plant: Plant, fault: Injection) -> DeadBeacon:
    train = plant.dynamics
    ahead = [
        (train.facing * at_m, name)
        for name, at_m, way in _beacons(plant.route)
        if name == fault.device and way == train.facing and way * (at_m - train.front_m) > 0
    ]
    if not ahead:
        raise InputError(f"missed_beacon: {fault.device} has no beacon ahead of the train")
    x_m, name = min(ahead)
    return DeadBeacon(name, train.facing * x_m, train.facing)


def _apply(plant: Plant, fault: Fault) -> None:
    kind = FAULTS[fault.name]
    if fault.device is None:
        _set_equipment(plant, fault.name, fault.value, on=True)
    elif state := kind.state or fault.value:
        plant.lineside.wayside.set_state(fault.device, str(state))


def _clear(plant: Plant, faults: list[Fault]) -> None:
    wayside = plant.lineside.wayside
    for fault in faults:
        effect, kind = plant.injected.pop(fault), FAULTS[fault.name]
        if isinstance(effect, Restriction):
            wayside.restrictions = [each for each in wayside.restrictions if each != effect]
        elif isinstance(effect, DeadBeacon):
            effect.mend(wayside)
        elif fault.device is None or kind.device is None:
            _set_equipment(plant, fault.name, fault.value, on=False)
        else:
            wayside.set_state(fault.device, _MENDED.get(fault.name) or _SOUND[kind.device])
            for other in plant.injected:  # a reset takes these with it
                if other.device == fault.device:
                    _apply(plant, other)


def _set_equipment(plant: Plant, name: str, value: float | str | None, *, on: bool) -> None:
    antenna, channel, loco = plant.antenna, plant.lineside.channel, plant.loco
    amount = value if on and isinstance(value, int | float) else 0.0
    share = amount / 100 if on else 1.0
    match name:
        case "gps_loss":
            antenna.lost = on
        case "gps_jump":
            antenna.jump_m = plant.dynamics.facing * amount
        case "gps_drift":
            antenna.drift_mps = plant.dynamics.facing * amount
            antenna.offset_m *= on
        case "radio_loss":
            channel.loss = amount / 100
        case "radio_delay":
            channel.delay_s = amount
        case "reply_loss":
            channel.deaf = channel.deaf | {plant.station} if on else channel.deaf - {plant.station}
        case "poor_adhesion":
            plant.dynamics.adhesion = share
        case "brake_link_unplugged" if loco:
            loco.unplugged = on
        case "relay_stuck" if loco:
            loco.stuck_relays = RELAYS[str(value)] if on else 0
        case "wheel_sensor" if loco and plant.sound_wheel_factor is not None:
            loco.wheel_factor = share if on else plant.sound_wheel_factor
