"""The unit's use of the radio: one link, shared by everything that talks to the wayside."""

from collections.abc import Sequence
from enum import Enum, auto
from math import inf

from cabunit.core.link.auth import Signer
from cabunit.core.link.cab import CabLink
from cabunit.core.link.messages import Reply, Request, Sent
from cabunit.route.model import Settings

_UNANSWERED = 4  # transmissions in a row
_IDLE_S = 45.0


class Contact(Enum):
    ANSWERED = auto()
    UNANSWERED = auto()
    IDLE = auto()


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
        self._answered_s = self._sent_s = -inf
        self._unanswered = 0

    def contact(self, now_s: float) -> Contact:
        if self._unanswered >= _UNANSWERED and now_s - self._sent_s < _IDLE_S:
            return Contact.UNANSWERED
        return Contact.ANSWERED if now_s - self._answered_s < _IDLE_S else Contact.IDLE

    def receive(self, now_s: float, data: bytes) -> list[Reply]:
        replies = self._link.receive(now_s, data)
        if any(not reply.late for reply in replies):
            self._answered_s, self._unanswered = now_s, 0
        return replies

    def transmit(self, now_s: float, wants: Sequence[Request]) -> Sent | None:
        sent = self._link.transmit(now_s, wants)
        if sent:
            self._sent_s, self._unanswered = now_s, self._unanswered + 1
        return sent

    def take_verdicts(self) -> tuple[bool, ...]:
        verdicts, self._witness.verdicts = self._witness.verdicts, []
        return tuple(verdicts)
