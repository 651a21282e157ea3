"""The cab's end of the link: which question goes next, and which answers to believe."""

import math
from collections import Counter, deque
from collections.abc import Sequence

from msgspec import Struct

from cabunit.core.link import codec
from cabunit.core.link.auth import Signer
from cabunit.core.link.codec import Ask, Packet, Tell
from cabunit.core.link.freshness import (
    ANSWER_LIFE_S,
    BAD_NEWS_LIFE_S,
    CHALLENGE_LIFE_S,
    Rejection,
    scatter,
)
from cabunit.core.link.messages import (
    Answer,
    Device,
    Poll,
    Question,
    Reply,
    Request,
    Sent,
    SetLoop,
    is_bad_news,
)
from cabunit.core.link.peer import COMMAND, HURRIED, HURRIED_TRIES, PATIENCE, URGENT, Peer

_TURNAROUND_S = 0.7  # for both ends to notice a frame and get on the air
_GAP_S = 0.1  # of quiet inside a frame before the channel counts as free
_SLOT_S = 0.25
_SLOTS = 3  # to choose among while another train is about
_COMPANY_S = 30.0  # for how long a train once heard is taken to be about
_LONGEST_BACK_OFF_S = 6.0
_LONGEST_QUIET_S = 4.0
_FEW, _ROUND_TRIPS = 3, 16  # remembered, to know when an answer is overdue
_GAG_BREAK_S = 0.5  # then the cab may talk for this long, whatever it hears


class _Asked(Struct, frozen=True):
    number: int
    device: Device
    question: Question
    body: bytes
    at_s: float


class CabLink:
    """Nothing here depends on the bytes of a key or a tag, so a run replays without its key."""

    def __init__(
        self, signer: Signer, address: int, nonce: int, bit_rate: int, key_up_s: float
    ) -> None:
        if not 0 <= address <= 0xFFFF:
            raise ValueError("a train's address has 16 bits")
        self.rejected: Counter[Rejection] = Counter()
        self.sent = 0
        self.answered = 0
        self._signer = signer
        self._address = address
        self._bit_rate = bit_rate
        self._key_up_s = key_up_s
        self._first_ticket = scatter(nonce)
        self._dice = scatter(self._first_ticket ^ address)
        self._answer_wait_s = self._air_s(codec.USUAL_ANSWER_BYTES) + _TURNAROUND_S
        self._deframer = codec.Deframer()
        self._peers: dict[Device, Peer] = {}
        self._recent: dict[int, _Asked] = {}  # by sequence number
        self._awaited: _Asked | None = None
        self._after_silence = False  # the last question went unanswered
        self._timeout_s = -math.inf
        self._quiet_s = -math.inf  # others have the channel until then
        self._quiet_since_s = -math.inf
        self._company_s = -math.inf
        self._round_trips_s: deque[float] = deque(maxlen=_ROUND_TRIPS)

    def receive(self, now_s: float, data: bytes) -> list[Reply]:
        if not data:
            return []
        replies = []
        for packet in self._deframer.packets(data, self.rejected):
            if packet.message.train != self._address:
                self._give_way(now_s, packet.message)
            elif isinstance(packet.message, Tell) and (
                reply := self._take(now_s, packet.message, packet)
            ):
                replies.append(reply)
        if self._deframer.inside_frame:
            self._keep_quiet(now_s, max(self._quiet_s, now_s + _GAP_S))
        return replies

    def ready(self, now_s: float) -> bool:
        """Whether our last exchange is over and the channel is free."""
        return now_s >= self._timeout_s and now_s >= self._quiet_s

    def transmit(self, now_s: float, wants: Sequence[Request]) -> Sent | None:
        if not self.ready(now_s):
            return None
        if self._awaited is not None:
            self._back_off(now_s, self._peers[self._awaited.device])
            self._awaited, self._after_silence = None, True
        want = self._choose(now_s, wants)
        return None if want is None else self._send(now_s, want)

    def _choose(self, now_s: float, wants: Sequence[Request]) -> Request | None:
        best: tuple[int, float, float] | None = None
        chosen = None
        command_waits = False
        for want in wants:
            peer = self._peers.get(want.device) or self._meet(now_s, want.device)
            peer.note_want(now_s, want.question)
            due_s = peer.due_s(want)
            if due_s > now_s or self._too_late(want.question):
                continue
            rank = peer.rank(want, self._after_silence)
            if rank == HURRIED and self._alone(now_s):
                # Taking turns, so that one dead device does not cost the others their telegrams.
                place = rank, float(peer.failures), due_s
            elif peer.retry_s > now_s:
                command_waits |= rank == COMMAND and peer.failures < PATIENCE
                continue
            else:  # an urgent question keeps its place through its retries; others go to the back
                place = (
                    rank,
                    due_s if rank in (HURRIED, URGENT) else max(due_s, peer.retry_s),
                    peer.retry_s,
                )
            if best is None or place < best:
                best, chosen = place, want
        # Keep the channel clear for a command's first retries.
        return None if command_waits and best and best[0] != COMMAND else chosen

    def _alone(self, now_s: float) -> bool:
        return now_s >= self._company_s

    def _too_late(self, question: Question) -> bool:
        if not isinstance(question, SetLoop):
            return False
        body = codec.encode(Ask(self._address, 0, 0, question))
        return not question.valid_s >= self._air_s(codec.frame_bytes(body))

    def _meet(self, now_s: float, device: Device) -> Peer:
        self._peers = {
            known: peer
            for known, peer in self._peers.items()
            if now_s - peer.wanted_s <= CHALLENGE_LIFE_S
        }
        self._peers[device] = Peer()
        return self._peers[device]

    def _send(self, now_s: float, want: Request) -> Sent:
        device = want.device
        stamp = self._peers[device].stamp(now_s)
        question = Poll() if stamp is None else want.question
        ticket = (self._first_ticket + self.sent) % codec.TICKETS
        ask = Ask(self._address, codec.address_of(device), ticket, question, stamp or 0)
        body = codec.encode(ask)
        recent = self._recent  # oldest first
        while recent and now_s - recent[oldest := next(iter(recent))].at_s > BAD_NEWS_LIFE_S:
            del recent[oldest]
        self._awaited = _Asked(self.sent, device, question, body, now_s)
        self._recent[ticket % codec.SEQUENCES] = self._awaited
        self._timeout_s = now_s + self._air_s(codec.frame_bytes(body)) + self._answer_wait_s
        # With the channel to itself, the cab need wait no longer than answers have been taking.
        quick = self._alone(now_s) and self._peers[device].failures < HURRIED_TRIES
        if quick and len(self._round_trips_s) >= _FEW and not isinstance(question, SetLoop):
            self._timeout_s = min(self._timeout_s, now_s + max(self._round_trips_s) - 1e-6)
        self.sent += 1
        tag = self._signer.sign(codec.signed_text(device, body))
        return Sent(device, question, codec.frame(body, tag))

    def _take(self, now_s: float, tell: Tell, packet: Packet) -> Reply | None:
        asked = self._recent.get(tell.sequence)
        if asked is None or not 0 <= now_s - asked.at_s <= BAD_NEWS_LIFE_S:
            self.rejected[Rejection.STALE] += 1
            return None
        text = codec.signed_text(asked.device, asked.body, packet.body)
        if not self._signer.verify(text, packet.tag):
            self.rejected[Rejection.NOT_AUTHENTIC] += 1
            return None
        peer = self._peers[asked.device]
        if asked.number <= peer.newest:
            self.rejected[Rejection.OUT_OF_ORDER] += 1
            return None
        peer.newest = asked.number
        if now_s - asked.at_s > ANSWER_LIFE_S:
            self.rejected[Rejection.STALE] += 1
            bad = tuple(filter(is_bad_news, tell.answer.statuses if tell.answer else ()))
            return Reply(asked.device, Poll(), asked.at_s, Answer(bad), late=True) if bad else None
        self._round_trips_s.append(now_s - asked.at_s)
        peer.note_challenge(now_s, tell.stamp)
        if self._awaited is not None and self._awaited.number == asked.number:
            self._awaited, self._after_silence = None, False
            self._timeout_s = now_s + self._pause_s(now_s)
        if tell.answer is None:
            self._note_not_obeyed(now_s, peer)
            return None
        self.answered += 1
        peer.note_answer(now_s, asked.question)
        return Reply(asked.device, asked.question, asked.at_s, tell.answer)

    def _note_not_obeyed(self, now_s: float, peer: Peer) -> None:
        """Once is a restart, mended by the new challenge. More is a link too slow to use."""
        if peer.failures:
            self._back_off(now_s, peer)
        else:
            peer.failures = 1

    def _give_way(self, now_s: float, message: Ask | Tell) -> None:
        """Another train's question books the channel for its answer, which frees it."""
        self._company_s = now_s + _COMPANY_S
        wait_s = self._answer_wait_s if isinstance(message, Ask) else 0.0
        self._keep_quiet(now_s, now_s + wait_s + self._pause_s(now_s))

    def _keep_quiet(self, now_s: float, until_s: float) -> None:
        """Endless noise or chatter must not gag the cab, so there is a limit to giving way."""
        if now_s > self._quiet_s + _GAG_BREAK_S:
            self._quiet_since_s = now_s
        self._quiet_s = min(until_s, self._quiet_since_s + _LONGEST_QUIET_S)

    def _back_off(self, now_s: float, peer: Peer) -> None:
        peer.failures += 1
        exchange_s = self._answer_wait_s + self._key_up_s
        if peer.failures < PATIENCE:
            wait_s = exchange_s * self._draw()
        else:
            wait_s = min(4 * exchange_s, _LONGEST_BACK_OFF_S) * (1 + self._draw()) / 2
        peer.retry_s = now_s + wait_s

    def _pause_s(self, now_s: float) -> float:
        """Trains that all wait for the same silence must not all speak as it starts."""
        return int(self._draw() * _SLOTS) * _SLOT_S if now_s < self._company_s else 0.0

    def _draw(self) -> float:
        self._dice += 1
        return (scatter(self._dice) >> 11) / (1 << 53)

    def _air_s(self, length: int) -> float:
        return codec.air_time_s(length, self._bit_rate, self._key_up_s)
