"""The unit's use of the radio: one link, shared by everything that talks to the wayside."""

from collections.abc import Sequence

from cabunit.core.link.auth import Signer
from cabunit.core.link.cab import CabLink
from cabunit.core.link.messages import CONTROL, Poll, Reply, Request, Sent
from cabunit.core.supervision.sensor_faults import RadioHealth
from cabunit.route.model import Settings


class _Witness:
    """Notes each verdict on a frame. With these a recording replays without its key."""

    def __init__(self, signer: Signer) -> None:
        self._signer = signer
        self.verdicts: list[bool] = []

    def sign(self, body: bytes) -> bytes:
        return self._signer.sign(body)

    def verify(self, body: bytes, tag: bytes) -> bool:
        self.verdicts.append(self._signer.verify(body, tag))
        return self.verdicts[-1]


class WaysideLink:
    def __init__(self, signer: Signer, address: int, nonce: int, settings: Settings) -> None:
        self._witness = _Witness(signer)
        self._link = CabLink(
            self._witness, address, nonce, settings.radio_bit_rate, settings.radio_key_up_s
        )
        every_s = settings.control_poll_s
        self._routine = [Request(CONTROL, Poll(), every_s)] if every_s else []
        self.health = RadioHealth()

    def receive(self, now_s: float, data: bytes) -> list[Reply]:
        replies = self._link.receive(now_s, data)
        if replies:
            self.health.answered(now_s)
        return replies

    def ready(self, now_s: float) -> bool:
        return self._link.ready(now_s)

    def transmit(self, now_s: float, wants: Sequence[Request]) -> Sent | None:
        sent = self._link.transmit(now_s, [*wants, *self._routine])
        if sent:
            self.health.sent(now_s)
        return sent

    def take_verdicts(self) -> tuple[bool, ...]:
        verdicts, self._witness.verdicts = self._witness.verdicts, []
        return tuple(verdicts)
