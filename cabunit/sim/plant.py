"""Everything on the other side of the unit's three ports."""

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.core.link.auth import Signer
from cabunit.core.link.messages import Restriction
from cabunit.core.loco.protocol import EMERGENCY, SERVICE, TRACTION_CUT, Selector
from cabunit.route.model import Direction, Route
from cabunit.sim.antenna import Antenna
from cabunit.sim.beacon import DeadBeacon
from cabunit.sim.fault_table import Fault
from cabunit.sim.lineside import CAB, Lineside
from cabunit.sim.locomotive import Locomotive
from cabunit.sim.physics import Controls, Dynamics, Terrain, Vehicle
from cabunit.sim.vehicles import vehicle_of

# A run that starts at speed is led in at that speed while the unit tests itself and finds the
# train, and reaches its start at this time.
LEAD_IN_S = 8.0
_TRACTION_SIGNS = {Selector.FORWARD: 1, Selector.NEUTRAL: 0, Selector.REVERSE: -1}


class Start(Struct, frozen=True):
    along_m: float  # of the front
    direction: Direction = Direction.INCREASING
    speed_mps: float = 0.0
    in_loop: bool = False  # on the second track, where there are two

    def span(self, length_m: float) -> tuple[float, float]:
        """All that a train covers while it is led in, lower end first."""
        tail_m = self.led_in().along_m - self.direction * length_m
        return min(tail_m, self.along_m), max(tail_m, self.along_m)

    def led_in(self) -> "Start":
        """Where the lead-in begins."""
        return replace(self, along_m=self.along_m - self.direction * self.speed_mps * LEAD_IN_S)


class Levers(Struct, frozen=True):
    """All of a driver's controls at once. Only scripted drivers have the last three."""

    handle: float
    dynamic: float = 0.0
    emergency: bool = False
    independent: float = 0.0  # the locomotive's own friction brake
    stretch: float = 0.0  # power against the train's brake
    keeps_applied: bool = False  # the screen forbids a release

    @property
    def power(self) -> float:
        return 0.0 if self.emergency or self.dynamic else max(self.handle, self.stretch)


class Ports(Struct, frozen=True):
    """Bytes for the unit."""

    gps: bytes
    radio: bytes
    loco: bytes


class Plant:
    def __init__(
        self,
        route: Route,
        train: Train,
        start: Start,
        signer: Signer,
        seed: int,
        *,
        vehicle: Vehicle | None = None,
        has_loco: bool = True,
        gps_interval_s: float = 1.0,
        beside: tuple[Lineside, str] | None = None,
        from_s: float = 0.0,
    ) -> None:
        """`vehicle` is the real train, where it is not as its data says.

        `beside` is another plant's lineside, which that plant steps, and this one's name on it.
        """
        terrain, vehicle = Terrain(route.gradients), vehicle or vehicle_of(train)
        self.dynamics = Dynamics(vehicle, terrain, start.along_m, start.direction, start.speed_mps)
        self.antenna = Antenna(route.track, seed, gps_interval_s)
        self.lineside, self.station = beside or (Lineside(route, signer, seed), CAB)
        if beside:
            self.lineside.enter(self.station, self.dynamics)
        self.loco = Locomotive() if has_loco else None
        self.route, self.max_speed_mps = route, train.max_speed_mps
        # The faults in force, each with what it has put on the line.
        self.injected: dict[Fault, Restriction | DeadBeacon | None] = {}
        self.selector = Selector.FORWARD
        self.handle = 0.0  # 1 is full power, -1 full service brake
        self.emergency = False  # the driver's own emergency position
        self.dynamic_brake = 0.0  # 0 to 1; the motors cannot pull meanwhile
        self._scripted = Levers(0.0)
        self.cruising = False  # keeps its speed whatever happens, while a unit starts up
        self.reports_pipe = True
        self.sound_wheel_factor: float | None = 1.0  # with no fault; None where there is no sensor
        self._antenna_m = train.antenna_m
        self.from_s = self._last_s = from_s
        if not start.speed_mps:
            self.handle = -1.0
            self.dynamics.hold_brake()

    @property
    def levers(self) -> Levers:
        last = self._scripted
        if (last.handle, last.dynamic, last.emergency) == (
            self.handle,
            self.dynamic_brake,
            self.emergency,
        ):
            return last
        return Levers(self.handle, self.dynamic_brake, self.emergency)  # someone has taken over

    def work(self, levers: Levers) -> None:
        self.handle, self.dynamic_brake = levers.handle, levers.dynamic
        self.emergency, self._scripted = levers.emergency, levers

    def change_ends(self) -> None:
        """At a stand. The cab and its antenna are now at the other end, facing the other way."""
        train = self.dynamics
        train.front_m, train.facing = train.rear_m, -train.facing

    def hear(self, now_s: float, radio: bytes, loco: bytes) -> None:
        """Take what the unit sent."""
        if radio:
            self.lineside.channel.send(now_s, self.station, radio)
        if self.loco:
            self.loco.hear(now_s, loco)

    def step(self, now_s: float) -> Ports:
        train, step_s, self._last_s = self.dynamics, now_s - self._last_s, now_s
        if self.cruising:
            train.front_m += train.facing * train.speed_mps * step_s
        elif step_s > 0:
            train.step(step_s, self.controls())
        self.step_lineside(now_s)
        antenna_m = train.front_m - train.facing * self._antenna_m
        pipe_kpa = train.brake.pipe_kpa if train.vehicle.air and self.reports_pipe else None
        return Ports(
            self.antenna.sentences(now_s, antenna_m, train.facing * train.speed_mps),
            self.lineside.channel.receive(now_s, self.station),
            self.loco.report(self.selector, train.speed_mps, pipe_kpa) if self.loco else b"",
        )

    def step_lineside(self, now_s: float, *, seen: bool = True) -> None:
        """`seen` is false while the train is nowhere on the line."""
        front_m, wayside = self.dynamics.front_m, self.lineside.wayside
        for fault, effect in list(self.injected.items()):
            if isinstance(effect, DeadBeacon) and not effect.step(now_s, front_m, wayside):
                del self.injected[fault]
        if self.station == CAB:
            self.lineside.step(now_s, [(front_m, self.dynamics.rear_m)] if seen else [])

    def controls(self) -> Controls:
        outputs = self.loco.outputs if self.loco else 0
        levers = self.levers
        return Controls(
            levers.power * _TRACTION_SIGNS[self.selector],
            1.0 if outputs & SERVICE else max(-self.handle, 0.0),
            self.emergency or bool(outputs & EMERGENCY),
            bool(outputs & TRACTION_CUT),
            self.dynamic_brake,
            levers.independent,
        )
