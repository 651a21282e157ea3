"""Whether crossing traffic fits the radio: two trains at 110 mph, meeting on the prairie route."""

from dataclasses import replace as replace_route

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.braking.train import Train
from cabunit.core.inputs import GpsBytes, HostChecks, RadioBytes
from cabunit.core.supervision.status import Status
from cabunit.core.unit import CabUnit, Setup
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.route.model import Direction, Route
from cabunit.sim.antenna import Antenna
from cabunit.sim.lineside import Lineside, simulated_signer
from cabunit.sim.run import STEP_S
from cabunit.units import MPH

_SPEED_MPS = 109.5 * MPH
_FROM_THE_END_M = 300.0


class Traffic(Struct, frozen=True):
    busy_pct: float
    journeys: int
    slowed: int  # journeys on which the permitted speed fell below the train's


class _Journey:
    def __init__(self, route: Route, train: Train, way: Direction, seed: int) -> None:
        address = 1 if way is Direction.INCREASING else 2
        setup = Setup(route, (train,), confirmed=True, address=address, nonce=2 * seed + address)
        self._unit = CabUnit(setup, simulated_signer(seed))
        self._unit.step(0.0, [HostChecks()])
        self._antenna = Antenna(route.track, setup.nonce)
        self._station, self._way, self._length_m = f"train {address}", way, train.length_m
        self._front_m = _FROM_THE_END_M if way > 0 else route.track.length_m - _FROM_THE_END_M
        self.slowed = False

    @property
    def span_m(self) -> tuple[float, float]:
        return self._front_m, self._front_m - self._way * self._length_m

    def step(self, now_s: float, lineside: Lineside) -> None:
        self._front_m += self._way * _SPEED_MPS * STEP_S
        gps = self._antenna.sentences(now_s, self._front_m, self._way * _SPEED_MPS)
        heard = lineside.channel.receive(now_s, self._station)
        output = self._unit.step(now_s, [GpsBytes(gps), RadioBytes(heard)])
        lineside.channel.send(now_s, self._station, output.radio)
        self.slowed |= self._unit.supervisor.status not in (Status.NORMAL, Status.INDICATION)


def measure_traffic(bit_rate: int, key_up_s: float, loss: float, seeds: int) -> Traffic:
    route, train = load_route("prairie"), load_train("passenger")
    settings = replace(route.settings, radio_bit_rate=bit_rate, radio_key_up_s=key_up_s)
    route = replace_route(route, settings=settings)
    steps = int((route.track.length_m - 2 * _FROM_THE_END_M) / _SPEED_MPS / STEP_S)
    busy_s, slowed = 0.0, 0
    for seed in range(seeds):
        lineside = Lineside(route, simulated_signer(seed), seed)
        lineside.channel.loss = loss
        journeys = [_Journey(route, train, way, seed) for way in Direction]
        for step in range(1, steps):
            lineside.step(step * STEP_S, [journey.span_m for journey in journeys])
            for journey in journeys:
                journey.step(step * STEP_S, lineside)
        busy_s += lineside.channel.busy_s
        slowed += sum(journey.slowed for journey in journeys)
    return Traffic(100 * busy_s / (seeds * steps * STEP_S), 2 * seeds, slowed)
