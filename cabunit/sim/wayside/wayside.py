"""All of a route's devices behind one radio."""

from bisect import bisect_left, bisect_right
from collections import Counter

from cabunit.core.link.auth import Signer
from cabunit.core.link.freshness import Rejection
from cabunit.core.link.messages import (
    CONTROL,
    AdvanceStart,
    Answer,
    Aspect,
    Device,
    IndicatorStatus,
    Kind,
    Restriction,
    SetLoop,
    SignalStatus,
    Withdraw,
)
from cabunit.core.link.responder import Heard, Responder
from cabunit.core.link.words import names_by_address
from cabunit.errors import InputError
from cabunit.route.model import Approach, Route
from cabunit.sim.wayside.blocks import Blocks
from cabunit.sim.wayside.crossing import CrossingState, LevelCrossing
from cabunit.sim.wayside.directory import SILENT, Directory
from cabunit.sim.wayside.indicators import Indicators
from cabunit.sim.wayside.loop import Loop, LoopState, Points
from cabunit.sim.wayside.restrictions import beyond, fitted
from cabunit.sim.wayside.view import DeviceView, Trains


class Wayside:
    """Only devices with something to do are stepped, so a long route costs no more than a short.

    `speed` hastens the loops' timers and nothing else.
    """

    def __init__(self, route: Route, signer: Signer, nonce: int, speed: float = 1.0) -> None:
        self.restrictions: list[Restriction] = []
        self._directory = Directory(route)
        self._responder = Responder(signer, nonce, self._directory.on_the_radio)
        self.device_names = names_by_address(self._directory.devices)  # for `words.describe`
        self._signals = {signal.name: signal for signal in route.signals}
        self._aspects: dict[str, Aspect] = {}
        self._route = route
        self._blocks: Blocks | None = None
        self._put_back: set[str] = set()  # signals with a train in their block
        ends: dict[str, list[Approach]] = {}
        for approach in route.approaches:
            ends.setdefault(approach.name, []).append(approach)
        self._loops = {name: Loop(approaches, speed) for name, approaches in ends.items()}
        placed = sorted(route.crossings, key=lambda crossing: crossing.along_m)
        self._in_order = [LevelCrossing(crossing, route.settings) for crossing in placed]
        self._crossings = dict(zip((each.name for each in placed), self._in_order, strict=True))
        self.indicators = Indicators(route, self._loops, self._crossings)
        self._crossings_m = [crossing.along_m for crossing in placed]
        self._reach_m = max((max(each.approach_m, each.island_m) for each in placed), default=0.0)
        self._busy: dict[Loop | LevelCrossing, None] = {}  # an ordered set
        self._stirred: dict[Loop | LevelCrossing, None] = {}  # busy since they were last taken
        self._all_stirred = False
        self._devices: dict[Loop | LevelCrossing, Device] = {
            **{loop: Device(Kind.LOOP, name) for name, loop in self._loops.items()},
            **{each: Device(Kind.CROSSING, name) for name, each in self._crossings.items()},
        }
        self._silent: set[Device] = set()
        self._start_s: float | None = None
        self._now_s = 0.0  # since the first step
        self._trains: Trains = ()

    @property
    def rejected(self) -> Counter[Rejection]:
        return self._responder.rejected

    def step(self, now_s: float, data: bytes, trains: Trains) -> bytes:
        """Take what the radio heard and where the trains are; return what to transmit."""
        if self._start_s is None:
            self._start_s = now_s
        self._now_s = now_s = now_s - self._start_s
        self._trains = trains
        if self._blocks and (put_back := self._blocks.occupied(trains)) != self._put_back:
            self._put_back, self._all_stirred = put_back, True
        if self._crossings_m:
            self._step_indicators()
            self._wake_crossings()
        if self._busy:
            self._stirred |= self._busy
            for machine in list(self._busy):
                machine.step(now_s, trains)
                if machine.idle:
                    del self._busy[machine]
        sent = b""
        for heard in self._responder.receive(now_s, data, self._silent) if data else ():
            sent += self._responder.answer(now_s, heard, self._answer(heard))
        return sent

    def set_state(self, device_name: str, state: str) -> None:
        """Takes effect as of the last step."""
        found, state = self._directory.resolve(device_name, state)
        self._all_stirred = True
        for named in found:
            device = named.device
            if state == SILENT:
                self._silent.add(device)
                continue
            self._silent.discard(device)
            if device.kind is Kind.SIGNAL:
                self._aspects[device.name] = Aspect(state)
            elif device.kind is Kind.LOOP:
                self._wake(loop := self._loops[device.name])
                loop.set_state(LoopState(state), named.end)
                self._wake(loop)
            elif device.kind is Kind.CROSSING:
                self._wake(crossing := self._crossings[device.name])
                crossing.set_state(CrossingState(state))
                self._wake(crossing)
            elif device.kind in (Kind.INDICATOR, Kind.POINTS):
                self.indicators.set_state(device, state)
                self._step_indicators()

    def work_blocks(self) -> None:
        """From now on trains put signals back. A train alone finds them as they were set."""
        self._blocks = self._blocks or Blocks(self._route)

    def stable_train(self, loop_name: str) -> None:
        """A train begins on that loop's second track."""
        self._loops[loop_name].holds_train = True
        self._busy[self._loops[loop_name]] = None

    def aspect(self, signal_name: str) -> Aspect:
        aspect = self.aspect_set(signal_name)
        # A subsidiary aspect is the signaller's leave to enter a block that is occupied.
        put_back = signal_name in self._put_back and aspect is not Aspect.OCCUPIED
        return Aspect.DANGER if put_back else aspect

    def aspect_set(self, signal_name: str) -> Aspect:
        """What it shows while its block is clear."""
        return self._aspects.get(signal_name, Aspect.PROCEED)

    def reversed_points(self) -> set[tuple[str, str]]:
        """Each loop's name and end whose points lie for the loop."""
        return {
            (end.approach.name, end.approach.end)
            for machine in self._busy
            if isinstance(machine, Loop)
            for end in machine.ends.values()
            if end.points is Points.REVERSE
        }

    def views(self) -> list[DeviceView]:
        """In order of place, then control."""
        views = []
        for name in self._loops:
            views += self.indicators.loop_views(name, Device(Kind.LOOP, name) in self._silent)
        for name, signal in self._signals.items():
            aspect, silent = self.aspect(name).value, Device(Kind.SIGNAL, name) in self._silent
            place = signal.along_m, signal.direction
            views.append(DeviceView(name, Kind.SIGNAL, *place, aspect, aspect, silent))
        for name, crossing in self._crossings.items():
            views.append(crossing.view(Device(Kind.CROSSING, name) in self._silent))
        views += self.indicators.views(self._silent)
        views.sort(key=lambda view: view.along_m or 0.0)
        words, silent = f"restrictions: {len(self.restrictions)}", CONTROL in self._silent
        return [*views, DeviceView(CONTROL.name, Kind.CONTROL, None, None, "ok", words, silent)]

    def take_stirred_views(self) -> list[DeviceView]:
        """Of every device that may have changed since the last call, but for control's count."""
        stirred, self._stirred = self._stirred | self._busy, {}
        if self._all_stirred:
            self._all_stirred = False
            return self.views()
        stirred |= {self._loops[name]: None for name in self.indicators.loops_following(stirred)}
        views: list[DeviceView] = []
        for machine in stirred:
            device = self._devices[machine]
            if isinstance(machine, Loop):
                views += self.indicators.loop_views(device.name, device in self._silent)
            else:
                views.append(machine.view(device in self._silent))
        return views + self.indicators.views_following(stirred, self._silent)

    def view(self, device_name: str) -> DeviceView:
        """Of any device but a whole loop."""
        named = self._directory.find(device_name)[0]
        name = f"{named.device.name} {named.end}" if named.end else named.device.name
        views = [view for view in self.views() if view.kind is named.device.kind]
        for view in views:
            if view.name == name:
                return view
        end = next(view.name for view in views if view.name.startswith(f"{name} "))
        raise InputError(f"name one end of the loop, as in {end!r}")

    def _step_indicators(self) -> None:
        for crossing in self.indicators.step(self._now_s, self._trains):
            self._wake(crossing)

    def _wake_crossings(self) -> None:
        for front_m, rear_m in self._trains:
            least_m, most_m = (rear_m, front_m) if rear_m < front_m else (front_m, rear_m)
            first = bisect_left(self._crossings_m, least_m - self._reach_m)
            last = bisect_right(self._crossings_m, most_m + self._reach_m, first)
            for crossing in self._in_order[first:last]:
                self._busy[crossing] = None

    def _wake(self, machine: Loop | LevelCrossing) -> None:
        """Bring a device up to now: before a change, and after it for its effects."""
        self._busy[machine] = None
        machine.step(self._now_s, self._trains)

    def _answer(self, heard: Heard) -> Answer | None:
        if heard.age_s is None:
            return None
        name = heard.device.name
        match heard.device.kind:
            case Kind.LOOP:
                return self._loop_answer(self._loops[name], heard)
            case Kind.CROSSING:
                return self._crossing_answer(self._crossings[name], heard, heard.age_s)
            case Kind.SIGNAL:
                ahead = fitted(beyond(self._signals[name], self.restrictions))
                return Answer((SignalStatus(self.aspect(name)), *ahead))
            case Kind.INDICATOR:
                return Answer((IndicatorStatus(self.indicators.showing(name)),))
            case Kind.POINTS:
                return None
            case Kind.CONTROL:
                return Answer(tuple(fitted(self.restrictions)))

    def _loop_answer(self, loop: Loop, heard: Heard) -> Answer:
        self._wake(loop)
        refusal = None
        if isinstance(heard.question, SetLoop):
            refusal = loop.set_loop(heard.train, heard.question.end)
        return Answer(loop.statuses(), refusal)

    def _crossing_answer(self, crossing: LevelCrossing, heard: Heard, age_s: float) -> Answer:
        self._wake(crossing)
        if heard.live:
            crossing.hear(heard.train)
        if isinstance(heard.question, AdvanceStart):
            crossing.advance_start(heard.train, heard.question.arrival_s - age_s)
        elif isinstance(heard.question, Withdraw):
            crossing.withdraw(heard.train)
        self._wake(crossing)
        return Answer((crossing.status(heard.train),))
