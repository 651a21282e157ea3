"""The unit on a GPS log, against the simulated wayside. The logged train ignores its brakes."""

from collections.abc import Iterable, Sequence
from math import inf

from cabunit.core.braking.train import Train
from cabunit.core.inputs import Button, HostChecks, Input, Press, RadioBytes
from cabunit.core.unit import CabUnit, Setup
from cabunit.route.model import Route
from cabunit.sim.lineside import CAB, Lineside, simulated_signer
from cabunit.sim.run import STEP_S, Run, Step
from cabunit.sim.script import Script

_LONG_GAP_S = 600.0  # into a gap in the log, nothing is left to happen


class LogRun(Run):
    def __init__(
        self,
        route: Route,
        trains: Sequence[Train],
        log: Iterable[tuple[float, Input]],
        *,
        confirmed: bool,
        presses_s: Sequence[float] = (),
        statuses: Sequence[tuple[float, str, str]] = (),
    ) -> None:
        """Times are seconds after the log's first fix, and the log's never decrease.

        Statuses are (time, device, state).
        """
        signer = simulated_signer(0)
        super().__init__(CabUnit(Setup(route, tuple(trains), confirmed), signer))
        self.lineside = Lineside(route, signer, 0)
        script = self._script = Script(log)
        self.end_s = script[len(script) - 1][0] if script else 0.0
        self._presses_s = sorted((at_s for at_s in presses_s if at_s <= self.end_s), reverse=True)
        self._statuses = list(reversed(statuses))
        self._index = 0
        self._logged_s = script[0][0] if script else inf  # of the input at that index
        self.now_s = self._input_s = self._next_s = self._due_s() if script else 0.0
        self.send(HostChecks())

    @property
    def finished(self) -> bool:
        # One step beyond the last input lets the reader close its last epoch.
        return self._logged_s == inf and self.now_s > self.end_s

    def step(self) -> Step:
        now_s = self._next_s
        inputs = self._take_inputs(now_s)
        if inputs:
            self._input_s = now_s
        while self._statuses and self._statuses[-1][0] <= now_s:
            self.lineside.wayside.set_state(*self._statuses.pop()[1:])
        self.lineside.step(now_s, self._trains())
        if heard := self.lineside.channel.receive(now_s, CAB):
            inputs.append(RadioBytes(heard))
        step = self._step_unit(now_s, inputs)
        if step.output.radio:
            self.lineside.channel.send(now_s, CAB, step.output.radio)
        due_s = self._due_s()
        idle = now_s - self._input_s > _LONG_GAP_S and due_s < inf
        self._next_s = due_s if idle else min(due_s, round(now_s + STEP_S, 6))
        return step

    def _due_s(self) -> float:
        return min(self._logged_s, self._presses_s[-1]) if self._presses_s else self._logged_s

    def _take_inputs(self, now_s: float) -> list[Input]:
        script = self._script
        inputs: list[Input] = []
        while self._logged_s <= now_s:
            inputs.append(script[self._index][1])
            self._index += 1
            self._logged_s = script[self._index][0] if self._index < len(script) else inf
        while self._presses_s and self._presses_s[-1] <= now_s:
            self._presses_s.pop()
            inputs.append(Press(Button.SET_FOR_LOOP))
        return inputs

    def _trains(self) -> list[tuple[float, float]]:
        """The log is the only truth there is, so the wayside goes by the unit's estimate."""
        where = self.unit.situation.where
        if where is None:
            return []
        way, x_m = where.front.direction, where.front.x_m
        return [(way * x_m, way * (x_m - max(where.train_length_m, 20.0)))]
