"""The simulated wayside at the far end of a simulated radio channel."""

from collections.abc import Sequence
from hashlib import sha256

from cabunit.core.link.auth import KeySigner, Signer
from cabunit.route.model import Route
from cabunit.sim.channel import Channel
from cabunit.sim.physics import Dynamics
from cabunit.sim.wayside import Wayside

CAB, _WAYSIDE = "cab", "wayside"


def simulated_signer(seed: int) -> Signer:
    """For a radio that never leaves this process. It is no secret, so no port may use it."""
    return KeySigner([sha256(b"simulated radio %d" % seed).digest()])


class Lineside:
    def __init__(self, route: Route, signer: Signer, seed: int) -> None:
        settings = route.settings
        self.wayside = Wayside(route, signer, seed % 2**64)
        self.channel = Channel(settings.radio_bit_rate, settings.radio_key_up_s, seed)
        self.channel.join(CAB)
        self.channel.join(_WAYSIDE)
        self._others: dict[str, Dynamics] = {}

    def enter(self, station: str, train: Dynamics) -> None:
        """Another train, which the wayside detects from now on."""
        self.channel.join(station)
        self._others[station] = train
        self.wayside.work_blocks()

    def leave(self, station: str) -> None:
        self.channel.leave(station)
        del self._others[station]

    def step(self, now_s: float, trains: Sequence[tuple[float, float]]) -> None:
        """Each train is its front's and its rear's `along_m`. Those that entered are added."""
        if self._others:
            trains = [*trains, *((each.front_m, each.rear_m) for each in self._others.values())]
        answer = self.wayside.step(now_s, self.channel.receive(now_s, _WAYSIDE), trains)
        if answer:
            self.channel.send(now_s, _WAYSIDE, answer)
