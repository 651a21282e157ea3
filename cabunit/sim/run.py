"""What simulations, log replays and recordings have in common: a unit and its next step."""

from abc import ABC, abstractmethod

from msgspec import Struct

from cabunit.core.inputs import Input
from cabunit.core.unit import CabUnit, Output

STEP_S = 0.25


class Step(Struct, frozen=True):
    now_s: float
    inputs: tuple[Input, ...]
    output: Output


class Run(ABC):
    """Deterministic, and `copy.deepcopy` takes a snapshot of it."""

    def __init__(self, unit: CabUnit) -> None:
        self.unit = unit
        self.now_s = 0.0  # of the last step
        self._sent: list[Input] = []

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
        return Step(now_s, every, self.unit.step(now_s, every))
