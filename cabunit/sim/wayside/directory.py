"""The names that a route's devices answer to, and the states that each can be given."""

from difflib import get_close_matches

from msgspec import Struct

from cabunit.core.link.messages import CONTROL, Aspect, Device, Kind
from cabunit.errors import InputError
from cabunit.files.text import folded, shown
from cabunit.route.indicators import LineIndicator
from cabunit.route.model import Route
from cabunit.sim.wayside.crossing import CrossingState
from cabunit.sim.wayside.indicators import IndicatorState, PointsState
from cabunit.sim.wayside.loop import LoopState

SILENT = "silent"
STATES: dict[Kind, tuple[str, ...]] = {
    Kind.SIGNAL: (*(state.value for state in Aspect), SILENT),
    Kind.CROSSING: (*(state.value for state in CrossingState), SILENT),
    Kind.LOOP: (*(state.value for state in LoopState), SILENT),
    Kind.CONTROL: ("ok", SILENT),
    Kind.POINTS: tuple(state.value for state in PointsState),
}
_WHOLE_LOOP = (LoopState.OK.value, LoopState.POINTS_STUCK.value, SILENT)
_NAMES_SHOWN = 12


class Named(Struct, frozen=True):
    name: str
    device: Device
    end: str | None = None
    states: tuple[str, ...] = ()  # where its kind alone does not say


class Directory:
    def __init__(self, route: Route) -> None:
        named = [Named(CONTROL.name, CONTROL)]
        for approach in route.approaches:
            loop = Device(Kind.LOOP, approach.name)
            named += [
                Named(approach.name, loop),
                Named(f"{approach.name} {approach.end}", loop, approach.end),
                Named(approach.label, loop, approach.end),
            ]
        named += [Named(each.name, Device(Kind.SIGNAL, each.name)) for each in route.signals]
        named += [Named(each.name, Device(Kind.CROSSING, each.name)) for each in route.crossings]
        named += [Named(each.name, Device(Kind.POINTS, each.name)) for each in route.points]
        named += [
            Named(each.name, Device(Kind.INDICATOR, each.name), states=indicator_states(each))
            for each in route.indicators
        ]
        self.devices = tuple(dict.fromkeys(each.device for each in named))
        deaf = {each.name for each in route.indicators if not each.kind.reports}
        self.on_the_radio = tuple(
            each
            for each in self.devices
            if each.kind is not Kind.POINTS
            and not (each.kind is Kind.INDICATOR and each.name in deaf)
        )
        self._named: dict[str, list[Named]] = {}
        for each in dict.fromkeys(named):
            self._named.setdefault(folded(each.name), []).append(each)

    def __deepcopy__(self, memo: object) -> "Directory":
        return self  # never changed

    def find(self, name: str) -> list[Named]:
        candidates = self._named.get(folded(name))
        if candidates is None:
            raise InputError(f"the route has no device {shown(name)}; it has {self._like(name)}")
        return candidates

    def resolve(self, name: str, state: str) -> tuple[list[Named], str]:
        """The devices of that name that have that state, and the state's own spelling."""
        candidates = self.find(name)
        spelled = folded(state.replace("-", " ")).replace(" ", "_")
        if found := [each for each in candidates if spelled in _states(each)]:
            return found, spelled
        first = candidates[0]
        if first.device.kind is Kind.LOOP and spelled in STATES[Kind.LOOP]:
            ends = [each for (each, *_) in self._named.values() if each.device == first.device]
            raise InputError(f"{spelled} needs one end of the loop, as in {ends[1].name!r}")
        valid = ", ".join(dict.fromkeys(one for each in candidates for one in _states(each)))
        raise InputError(
            f"{first.device.kind} {first.name} has no state {shown(state)}; use {valid}"
        )

    def _like(self, name: str) -> str:
        names = list(dict.fromkeys(device.name for device in self.devices))
        if len(names) <= _NAMES_SHOWN:
            return ", ".join(names)
        close = get_close_matches(folded(name), map(folded, names), _NAMES_SHOWN, cutoff=0)
        shown = ", ".join(self._named[each][0].name for each in close)
        return f"{shown} and {len(names) - len(close)} more"


def _states(named: Named) -> tuple[str, ...]:
    whole_loop = named.device.kind is Kind.LOOP and named.end is None
    return _WHOLE_LOOP if whole_loop else named.states or STATES[named.device.kind]


def indicator_states(indicator: LineIndicator) -> tuple[str, ...]:
    """It may have no lamp, no radio, or no buttons."""
    states: list[str] = [IndicatorState.OK]
    states += [IndicatorState.DARK] * (not indicator.kind.mechanical)
    states += [IndicatorState.PRESS_CLEAR, IndicatorState.PRESS_CANCEL] * bool(indicator.road)
    return tuple(map(str, states + [SILENT] * indicator.kind.reports))
