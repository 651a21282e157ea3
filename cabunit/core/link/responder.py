"""The wayside's end of the link: which questions to believe, and how to answer them."""

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass

from msgspec import Struct

from cabunit.core.link import codec
from cabunit.core.link.auth import Signer
from cabunit.core.link.codec import Ask, Packet, Tell
from cabunit.core.link.freshness import COMMAND_LIFE_S, Rejection, ahead_by, scatter
from cabunit.core.link.messages import Answer, Device, Poll, Question, SetLoop

_TRAINS_PER_DEVICE = 32  # forgetting one is safe: its next command is challenged afresh
_SAME_RUN = 1 << 32  # tickets closer than this come from one run of a cab


class Heard(Struct, frozen=True):
    """An authentic question."""

    device: Device
    train: int
    question: Question
    age_s: float | None  # of a command, at most. None: not fresh, so not to be obeyed
    live: bool  # the train is known to be there now; a lone Poll could be a recording
    sequence: int
    body: bytes


@dataclass
class _Run:
    """One run of one cab, from its start, as one device has heard it."""

    ticket: int
    since_ms: int  # no command stamped before this belongs to it
    live: bool = False


class Responder:
    """Serves many devices on one radio. `now_s` counts from this end's start."""

    def __init__(self, signer: Signer, nonce: int, devices: Iterable[Device]) -> None:
        self.rejected: Counter[Rejection] = Counter()
        self._signer = signer
        self._first_stamp = scatter(nonce)
        self._deframer = codec.Deframer()
        self._runs: dict[Device, dict[int, _Run]] = {}
        self._devices: dict[int, list[Device]] = {}
        for device in devices:
            self._devices.setdefault(codec.address_of(device), []).append(device)

    def receive(self, now_s: float, data: bytes, deaf: Container[Device] = ()) -> list[Heard]:
        heard = []
        for packet in self._deframer.packets(data, self.rejected):
            ask = packet.message
            if not isinstance(ask, Ask):
                continue
            device = self._addressee(packet)
            if device is None or device in deaf:
                continue
            if question := self._judge(_ms(now_s), device, ask, packet.body):
                heard.append(question)
        return heard

    def answer(self, now_s: float, heard: Heard, answer: Answer | None) -> bytes:
        """With no answer, the frame only renews the challenge."""
        stamp = (self._first_stamp + _ms(now_s)) % codec.STAMPS
        address = codec.address_of(heard.device)
        body = codec.encode(Tell(heard.train, address, heard.sequence, stamp, answer))
        tag = self._signer.sign(codec.signed_text(heard.device, heard.body, body))
        return codec.frame(body, tag)

    def _addressee(self, packet: Packet) -> Device | None:
        candidates = self._devices.get(packet.message.device, [])
        for device in candidates:
            if self._signer.verify(codec.signed_text(device, packet.body), packet.tag):
                return device
        if candidates:
            self.rejected[Rejection.NOT_AUTHENTIC] += 1
        return None

    def _judge(self, now_ms: int, device: Device, ask: Ask, body: bytes) -> Heard | None:
        runs = self._runs.setdefault(device, {})
        run = runs.get(ask.train)
        if run is None or abs(ahead_by(ask.ticket, run.ticket, codec.TICKETS)) >= _SAME_RUN:
            run = _Run(ask.ticket, now_ms)
        elif ahead_by(ask.ticket, run.ticket, codec.TICKETS) <= 0:
            self.rejected[Rejection.OUT_OF_ORDER] += 1
            return None
        run.ticket = ask.ticket
        runs.pop(ask.train, None)
        runs[ask.train] = run
        if len(runs) > _TRAINS_PER_DEVICE:
            del runs[next(iter(runs))]
        age_s: float | None = 0.0
        if not isinstance(ask.question, Poll):
            age_s = self._age_s(now_ms, ask, run)
            run.live |= age_s is not None
        if age_s is None:
            self.rejected[Rejection.STALE] += 1
        sequence = ask.ticket % codec.SEQUENCES
        return Heard(device, ask.train, ask.question, age_s, run.live, sequence, body)

    def _age_s(self, now_ms: int, ask: Ask, run: _Run) -> float | None:
        age_ms = ahead_by(self._first_stamp + now_ms, ask.stamp, codec.STAMPS)
        life_s = COMMAND_LIFE_S
        if isinstance(ask.question, SetLoop):
            life_s = min(life_s, ask.question.valid_s)
        fresh = 0 <= age_ms <= min(life_s * 1000, now_ms - run.since_ms)
        return age_ms / 1000 if fresh else None


def _ms(now_s: float) -> int:
    return int(now_s * 1000)
