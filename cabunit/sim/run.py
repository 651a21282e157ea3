"""What simulations, log replays and recordings have in common: a unit and its next step."""

from abc import ABC, abstractmethod

from msgspec import Struct
from msgspec.structs import replace

from cabunit.core.inputs import HostChecks, Input, Restart
from cabunit.core.link.auth import Signer
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.unit import CabUnit, Output, Setup

STEP_S = 0.25


class Step(Struct, frozen=True):
    now_s: float
    inputs: tuple[Input, ...]
    output: Output


def setup_after_restart(unit: CabUnit) -> Setup:
    """All that outlives the unit's being switched off."""
    nonce = (unit.setup.nonce + 1) % 2**64
    return replace(unit.setup, confirmed=False, nonce=nonce, remembered=unit.remembered())


class Run(ABC):
    """Deterministic, and `copy.deepcopy` takes a snapshot of it."""

    def __init__(self, unit: CabUnit, signer: Signer | None = None) -> None:
        """`signer` is for the unit that follows a `Restart`."""
        self.unit = unit
        self.now_s = 0.0  # of the last step
        self._sent: list[Input] = []
        self._restart_signer = signer
        self._on_at_s: float | None = None  # while the unit is switched off
        self._restarted = False
        self._zero_s: float | None = None  # of the events' clock, which outlives a restart

    @property
    def is_off(self) -> bool:
        return self._on_at_s is not None

    def send(self, item: Input) -> None:
        """Give the unit this at its next step."""
        self._sent.append(item)

    @property
    @abstractmethod
    def finished(self) -> bool: ...

    @abstractmethod
    def step(self) -> Step: ...

    def _step_unit(self, now_s: float, inputs: list[Input]) -> Step:
        every, self._sent = (*inputs, *self._sent), []
        self.now_s = now_s
        for item in every:
            if isinstance(item, Restart):
                if not self.is_off:
                    self.unit = CabUnit(setup_after_restart(self.unit), self._restart_signer)
                self._on_at_s, self._restarted = now_s + item.off_s, True
        if self._on_at_s is None:
            output = self.unit.step(now_s, every)
        elif now_s < self._on_at_s:
            output = Output(b"", b"", Brake.NONE, (), ())
        else:
            self._on_at_s, output = None, self.unit.step(now_s, [HostChecks()])
        if self._zero_s is None and output.reading.t:
            self._zero_s = now_s - output.reading.t
        return Step(now_s, every, self._on_first_clock(output) if self._restarted else output)

    def _on_first_clock(self, output: Output) -> Output:
        t = 0.0 if self._zero_s is None else self.now_s - self._zero_s
        return replace(
            output,
            events=tuple(replace(event, t=round(t, 3)) for event in output.events),
            reading=replace(output.reading, now_s=self.now_s, t=t),
        )
