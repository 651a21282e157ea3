"""A small line, and cabs joined to its wayside directly or over a simulated channel."""

from cabunit.core.link.auth import KeySigner
from cabunit.core.link.cab import CabLink
from cabunit.core.link.messages import Device, Kind, Poll, Request
from cabunit.route.model import Approach, Crossing, Direction, Practice, Route, Settings, Signal
from cabunit.route.track import Track
from cabunit.route.zones import zone_along
from cabunit.sim.channel import Channel
from cabunit.sim.wayside import Wayside

SIGNER = KeySigner([bytes(range(32))])
TRACK = Track([(130.0, -30.0), (131.0, -30.0)])
ZONE = zone_along(TRACK, 2000, 4000, 60)

COOK = Device(Kind.LOOP, "COOK")
S1, S2 = Device(Kind.SIGNAL, "S1"), Device(Kind.SIGNAL, "S2")
MAIN_ST = Device(Kind.CROSSING, "Main St")


def line(practice=Practice.ANPR_749, release_s=120.0, **settings):
    """COOK's points at 10 and 12 km, indicators 100 m out; S1 at 20 km; Main St at 50 km."""
    up, down = Direction.INCREASING, Direction.DECREASING
    return Route(
        "test",
        TRACK,
        settings=Settings(**settings),
        approaches=(
            Approach("COOK", "WEST", up, 10_000, 9900, 2000, 4000, ZONE, practice, release_s),
            Approach("COOK", "EAST", down, 12_000, 12_100, 2e4, 18e3, ZONE, practice, release_s),
        ),
        signals=(Signal("S1", 20_000, up), Signal("S2", 30_000, down)),
        crossings=(Crossing("Main St", 50_000, 1000, 20),),
    )


def cab(address=1, nonce=11, signer=SIGNER, bit_rate=9600, key_up_s=0.05):
    return CabLink(signer, address, nonce, bit_rate, key_up_s)


def want(device, question=None, every_s=0.0, urgent=False):
    return Request(device, question or Poll(), every_s, urgent)


class Bench:
    """A wayside whose answers come back at once, so that its timers can be tested exactly."""

    def __init__(self, route=None, trains=(), **options):
        self.wayside = Wayside(route or line(), SIGNER, 22, **options)
        self.now_s = 0.0
        self.trains = list(trains)
        self.cabs = {1: cab(1), 2: cab(2, nonce=12)}
        self.deliver(b"")

    def deliver(self, data):
        return self.wayside.step(self.now_s, data, self.trains)

    def until(self, end_s):
        while self.now_s < end_s:
            self.now_s = min(end_s, self.now_s + 0.5)
            self.deliver(b"")

    def place(self, *trains):
        self.trains = list(trains)
        self.deliver(b"")

    def say(self, device, question=None, train=1):
        """What the cab puts on the air, for a test to deliver as it likes."""
        return self.cabs[train].transmit(self.now_s, [want(device, question)])

    def ask(self, device, question=None, train=1):
        """The answer, after fetching a challenge if need be; None for silence."""
        for _ in range(3):
            sent = self.say(device, question, train)
            if sent is None:
                return None
            for reply in self.cabs[train].receive(self.now_s, self.deliver(sent.frame)):
                if reply.question == (question or Poll()):
                    return reply.answer
        return None

    def set(self, name, *states):
        for state in states:
            self.wayside.set_state(name, state)

    def view(self, name):
        return next(view for view in self.wayside.views() if view.name == name)


class Air:
    """Cabs and a wayside on one channel, stepped as the simulator steps them."""

    def __init__(self, bit_rate=1200, key_up_s=0.3, cabs=1, seed=1, step_s=0.25, signer=SIGNER):
        self.channel = Channel(bit_rate, key_up_s, seed)
        self.wayside = Wayside(line(), signer, seed)
        self.cabs = [cab(n + 1, seed * 10 + n, signer, bit_rate, key_up_s) for n in range(cabs)]
        self.sent = [[] for _ in self.cabs]
        self.replies = [[] for _ in self.cabs]
        self.now_s = 0.0
        self.step_s = step_s

    def run(self, for_s, *wants):
        """`wants` has a list for each cab."""
        for _ in range(round(for_s / self.step_s)):
            now_s, channel = self.now_s, self.channel
            heard = channel.receive(now_s, "wayside")
            channel.send(now_s, "wayside", self.wayside.step(now_s, heard, ()))
            for n, link in enumerate(self.cabs):
                replies = link.receive(now_s, channel.receive(now_s, f"cab {n}"))
                self.replies[n] += [(now_s, reply) for reply in replies]
                if sent := link.transmit(now_s, wants[n]):
                    self.sent[n].append((now_s, sent))
                    channel.send(now_s, f"cab {n}", sent.frame)
            self.now_s += self.step_s
        return self

    def answered_s(self, device, n=0):
        return [at_s for at_s, reply in self.replies[n] if reply.device == device]
