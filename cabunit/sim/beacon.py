"""A beacon that fails once. Its signal is silent while the train passes it, and only then."""

from math import inf

from cabunit.sim.wayside import Wayside

_REACH_M = 100.0  # the cab asks early, by its error in position
_SILENT_S = 8.0  # longer than a cab waits for a telegram


class DeadBeacon:
    def __init__(self, signal_name: str, along_m: float, direction: int) -> None:
        self._signal_name = signal_name
        self._x_m, self._direction = direction * along_m, direction
        self._until_s = inf

    def step(self, now_s: float, front_m: float, wayside: Wayside) -> bool:
        """Whether it is still to be passed."""
        to_go_m = self._x_m - self._direction * front_m
        if to_go_m <= 0:
            self._until_s = min(self._until_s, now_s + _SILENT_S)
        if now_s >= self._until_s:
            self.mend(wayside)
        elif to_go_m <= _REACH_M:
            wayside.set_state(self._signal_name, "silent")
        return now_s < self._until_s

    def mend(self, wayside: Wayside) -> None:
        wayside.set_state(self._signal_name, wayside.aspect_set(self._signal_name))
