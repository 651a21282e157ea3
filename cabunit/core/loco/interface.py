"""The unit's end of the locomotive link: the heartbeat, its proof, and the physical buttons."""

from collections import deque
from math import inf

from cabunit.core.gestures import Gestures
from cabunit.core.inputs import Button, Check
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.loco.protocol import (
    BUTTON_BITS,
    EMERGENCY,
    HEARTBEAT_S,
    SERVICE,
    SILENCE_S,
    TRACTION_CUT,
    Demand,
    LineReader,
    Report,
    encode_demand,
)

_ECHO_S = 1.5  # a report must answer a heartbeat at most this old
_FOLLOW_S = 2.0  # for the relays to take up a demand
_TEST_S = 5.0
# Each brake alone, which also proves that the other releases.
_TEST_OUTPUTS = (TRACTION_CUT | SERVICE, TRACTION_CUT | EMERGENCY)
_BRAKE_OUTPUTS = {Brake.NONE: 0, Brake.SERVICE: SERVICE, Brake.EMERGENCY: SERVICE | EMERGENCY}


class LocoInterface:
    def __init__(self) -> None:
        self._reader = LineReader()
        self._gestures = Gestures()
        self._sent: deque[tuple[int, int, float]] = deque(maxlen=64)  # count, outputs, time
        self._count = 0
        self._heard_s = -inf
        self._buttons: int | None = None
        self._ignored_since_s = inf
        self._to_prove: tuple[int, ...] = ()
        self._test_ends_s = inf
        self.report: Report | None = None  # None while the link is down
        self.failure = ""

    def receive(self, now_s: float, data: bytes) -> tuple[Report | None, list[Button]]:
        """The newest fresh report in these bytes, and the presses they complete."""
        newest, presses = None, []
        for report in self._reader.reports(data):
            answered = self._answered(now_s, report)
            if answered is not None:
                newest, self.report, self._heard_s = report, report, now_s
                self._check_outputs(now_s, report, answered)
                presses += self._read_buttons(now_s, report.buttons)
        if self.report and now_s - self._heard_s > SILENCE_S:
            self.report, self._buttons, self._ignored_since_s = None, None, inf
            self._gestures = Gestures()
        if self._buttons:
            presses += self._gestures.poll(now_s)
        return newest, presses

    def _answered(self, now_s: float, report: Report) -> int | None:
        for count, outputs, sent_s in reversed(self._sent):
            if count == report.count and now_s - sent_s <= _ECHO_S:
                return outputs
        return None

    def _check_outputs(self, now_s: float, report: Report, demanded: int) -> None:
        if self._to_prove and report.outputs == demanded == self._to_prove[0]:
            self._to_prove = self._to_prove[1:]
        ignored = demanded & ~report.outputs
        self._ignored_since_s = min(self._ignored_since_s, now_s) if ignored else inf
        if report.fault:
            self.failure = "it reports a fault"
        elif now_s - self._ignored_since_s > _FOLLOW_S:
            self.failure = "it does not follow the demand"

    def _read_buttons(self, now_s: float, buttons: int) -> list[Button]:
        # A button found already down when the link comes up may be stuck, so it is no press.
        changed = 0 if self._buttons is None else buttons ^ self._buttons
        self._buttons = buttons
        presses = []
        for button, bit in BUTTON_BITS.items() if changed else ():
            if changed & bit & buttons:
                self._gestures.down(now_s, button)
            elif changed & bit and self._gestures.up(now_s, button):
                presses.append(button)
        return presses

    def begin_test(self, now_s: float) -> None:
        self._to_prove, self._test_ends_s, self.failure = _TEST_OUTPUTS, now_s + _TEST_S, ""

    def test_result(self, now_s: float) -> Check | None:
        """None while the test runs."""
        if self._to_prove and now_s < self._test_ends_s:
            return None
        problem = self.failure
        if self._to_prove:
            brake = "service" if self._to_prove[0] & SERVICE else "emergency"
            problem = f"{brake} brake not read back" if self.report else "no reply"
        self._to_prove = ()
        return Check("Brake output", not problem, problem or "both brakes read back", vital=True)

    def heartbeat(self, now_s: float, brake: Brake, *, traction_cut: bool) -> bytes:
        """Sent at once when the demand changes, and regularly when it does not."""
        outputs = _BRAKE_OUTPUTS[brake] | (TRACTION_CUT if traction_cut else 0)
        if self._to_prove and brake is Brake.NONE:
            outputs = self._to_prove[0]
            if self._ignored_since_s < inf:  # the brake on test has not come, so both are demanded
                outputs |= _BRAKE_OUTPUTS[Brake.EMERGENCY]
        if self._sent:
            _, last_outputs, last_s = self._sent[-1]
            if outputs == last_outputs and now_s - last_s < HEARTBEAT_S:
                return b""
        self._count = (self._count + 1) % 256
        self._sent.append((self._count, outputs, now_s))
        return encode_demand(Demand(self._count, outputs))
