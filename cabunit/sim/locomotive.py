"""The locomotive's end of the brake link, as docs/locomotive.md asks of a microcontroller."""

from math import inf

from cabunit.core.loco.protocol import (
    EMERGENCY,
    SERVICE,
    SILENCE_S,
    TRACTION_CUT,
    LineReader,
    Report,
    Selector,
    encode_report,
)

_FAIL_SAFE = TRACTION_CUT | SERVICE | EMERGENCY


class Locomotive:
    def __init__(self) -> None:
        self._reader = LineReader()
        self._count: int | None = None
        self._heard_s = -inf
        self.outputs = _FAIL_SAFE
        self.buttons = 0
        self.unplugged = False
        self.stuck_relays = 0  # outputs that will not operate
        self.fault = False
        self.wheel_factor: float | None = 1.0  # None: no wheel sensor

    def hear(self, now_s: float, data: bytes) -> None:
        for demand in () if self.unplugged else self._reader.demands(data):
            if demand.count != self._count:  # a line that repeats is a unit that has hung
                self._count, self._heard_s, self.outputs = demand.count, now_s, demand.outputs
        if now_s - self._heard_s > SILENCE_S:
            self.outputs = _FAIL_SAFE
        self.outputs &= ~self.stuck_relays

    def report(self, selector: Selector, speed_mps: float, pipe_kpa: float | None = None) -> bytes:
        if self.unplugged:
            return b""
        wheel_mps = None if self.wheel_factor is None else speed_mps * self.wheel_factor
        count = self._count or 0
        return encode_report(
            Report(count, self.outputs, selector, wheel_mps, self.buttons, self.fault, pipe_kpa)
        )
