"""The air in a train's brake: pipe, reservoirs and cylinders. docs/braking.md has the sources."""

from collections import deque
from math import exp

from msgspec import Struct

CHARGED_KPA = 620.0
_VOLUMES = 2.5  # of an auxiliary reservoir, in cylinders
_EMERGENCY_VOLUMES = 3.5
_FULL_KPA = CHARGED_KPA * _VOLUMES / (_VOLUMES + 1)  # where reservoir and cylinder equalise
FULL_REDUCTION_KPA = 180.0
EMERGENCY_GAIN = 1.2  # in the cylinder, over full service
_LEAST_REDUCTION_KPA = 41.0  # of a direct-release brake
_SPRING_KPA = 34.0  # in the cylinder before the shoes touch
_APPLIES_KPA, _RELEASES_KPA = 7.0, 10.0  # across a triple valve
_EXHAUST_KPA_PER_S = 12.8
_RECHARGE_S = 190.0
_VENTS_OPEN_S = 120.0
_SERVICE_MPS, _EMERGENCY_MPS = 152.0, 274.0  # along the pipe
_HEAD_LAG_S, _VENT_LAG_S, _EMERGENCY_FILL_S = 4.0, 0.7, 4.0
_SECTIONS = 6


class Pneumatics(Struct, frozen=True):
    direct_release: bool
    length_m: float
    slowness: float = 1.0  # on the times that are usual for this length
    emergency_as_service: bool = False  # valves that gain nothing when the pipe is vented

    @property
    def propagation_s(self) -> float:
        """Until the last wagon feels a service application."""
        return self.slowness * self.length_m / _SERVICE_MPS

    @property
    def lag_s(self) -> float:
        """The time constant of the pipe's fall at each wagon."""
        return self.slowness * max(0.032 * self.length_m - 0.5, 1.5)

    @property
    def service_s(self) -> float:
        """A sudden brake that came on after this long would do as much in the end."""
        return self.propagation_s / 2 + self.lag_s

    @property
    def emergency_s(self) -> float:
        return self.propagation_s / 2 * _SERVICE_MPS / _EMERGENCY_MPS + self.emergency_fill_s

    @property
    def emergency_fill_s(self) -> float:
        return min(_EMERGENCY_FILL_S, 0.8 * self.lag_s)


class _Section:
    """Some wagons, whose valves act together."""

    __slots__ = (
        "applied",
        "cylinder_kpa",
        "delay_s",
        "emergency_kpa",
        "order_kpa",
        "orders",
        "pipe_kpa",
        "reservoir_kpa",
    )

    def __init__(self, delay_s: float) -> None:
        self.delay_s = delay_s
        self.orders: deque[tuple[float, float]] = deque()  # on their way: when due, and kPa
        self.order_kpa = self.pipe_kpa = self.reservoir_kpa = self.emergency_kpa = CHARGED_KPA
        self.cylinder_kpa = 0.0
        self.applied = False


class AirBrake:
    """`level` is the force on the shoes, where 1 is full service from charged reservoirs."""

    def __init__(self, pneumatics: Pneumatics) -> None:
        self.direct_release = pneumatics.direct_release
        self.level = 0.0
        self.pipe_kpa = CHARGED_KPA  # at the locomotive
        self.order_kpa = CHARGED_KPA  # what the driver's valve is bringing the pipe to
        self._vents = not pneumatics.emergency_as_service
        self._fall_s, self._fill_s = pneumatics.lag_s, pneumatics.emergency_fill_s
        # A table's margins slow the application, but the compressor is what it is.
        self._rise_s = self._fall_s / max(pneumatics.slowness, 1.0)
        if not self.direct_release:
            self._rise_s /= 3  # its reservoirs are not filled from the pipe first
        each_s = pneumatics.propagation_s / _SECTIONS
        self._sections = [_Section((index + 0.5) * each_s) for index in range(_SECTIONS)]
        self._now_s = self._vented_until_s = 0.0
        self._at_rest = True

    @property
    def reservoir_kpa(self) -> float:
        return sum(section.reservoir_kpa for section in self._sections) / _SECTIONS

    @property
    def is_short_of_air(self) -> bool:
        """Air that is in the cylinders is not lost until they are released."""
        rear = self._sections[-1]
        kept_kpa = rear.cylinder_kpa / _VOLUMES if rear.applied else 0.0
        return rear.reservoir_kpa + kept_kpa < CHARGED_KPA - 2

    def settled_level(self, brake: float) -> float:
        """Where `level` would end if the handle were put here now, with the air that is left."""
        pipe_kpa, force_kpa = self._valve_kpa(brake), 0.0
        if not self.direct_release:
            return _level(_graduated_kpa(pipe_kpa))
        for section in self._sections if brake else ():
            reservoir_kpa, cylinder_kpa = section.reservoir_kpa, section.cylinder_kpa
            drawn_kpa = min(
                reservoir_kpa - pipe_kpa, (reservoir_kpa - cylinder_kpa) / (_VOLUMES + 1)
            )
            if section.applied or drawn_kpa > _APPLIES_KPA:
                force_kpa += _level(cylinder_kpa + _VOLUMES * max(drawn_kpa, 0.0))
        return force_kpa / _SECTIONS

    def handle_for(self, level: float) -> float:
        """The least application that would settle at this level, or else full service."""
        low, high = 0.0, 1.0
        for _ in range(7):
            middle = (low + high) / 2
            low, high = (middle, high) if self.settled_level(middle) < level else (low, middle)
        return high

    def settle(self, level: float) -> None:
        """As if it had long been applied."""
        brake = self.handle_for(level)
        for _ in range(12):
            self.step(self._fall_s / 2, brake, emergency=False)

    def step(self, step_s: float, brake: float, emergency: bool) -> None:
        """`brake` is from 0, release, to 1, full service."""
        if self._at_rest and not (brake or emergency):
            return
        if emergency and self.order_kpa and self.direct_release:
            self._vented_until_s = self._now_s + _VENTS_OPEN_S
        vented = emergency or self._now_s < self._vented_until_s
        order_kpa = 0.0 if vented else self._valve_kpa(brake)
        if order_kpa != self.order_kpa:
            self._send(order_kpa)
        head_s = min(_VENT_LAG_S if vented else _HEAD_LAG_S, self._fall_s)
        self.pipe_kpa = order_kpa + (self.pipe_kpa - order_kpa) * exp(-step_s / head_s)

        self._now_s += step_s
        force_kpa, lowest_kpa = 0.0, order_kpa
        valve = self._triple_valve if self.direct_release else self._distributor
        for section in self._sections:
            left_s = step_s
            while section.orders and section.orders[0][0] < self._now_s:
                due_s, due_kpa = section.orders.popleft()
                self._flow(section, left_s - (self._now_s - due_s))
                section.order_kpa, left_s = due_kpa, self._now_s - due_s
            self._flow(section, left_s)
            valve(section, step_s)
            if section.cylinder_kpa > _SPRING_KPA:
                force_kpa += section.cylinder_kpa - _SPRING_KPA
            if section.reservoir_kpa < lowest_kpa:
                lowest_kpa = section.reservoir_kpa
        self.level = force_kpa / (_SECTIONS * (_FULL_KPA - _SPRING_KPA))
        self._at_rest = min(lowest_kpa, self.pipe_kpa) > CHARGED_KPA - 0.4 and not any(
            each.orders or each.cylinder_kpa for each in self._sections
        )

    def _valve_kpa(self, brake: float) -> float:
        if not brake:
            return CHARGED_KPA
        least_kpa = _LEAST_REDUCTION_KPA if self.direct_release else _SPRING_KPA / _VOLUMES
        kpa = CHARGED_KPA - least_kpa - brake * (FULL_REDUCTION_KPA - least_kpa)
        # Any rise in the pipe would release the whole of a direct-release brake.
        return min(kpa, self.order_kpa) if self.direct_release else kpa

    def _send(self, order_kpa: float) -> None:
        self.order_kpa, share = order_kpa, 1.0
        if not order_kpa and self._vents:
            share = _SERVICE_MPS / _EMERGENCY_MPS
        elif not order_kpa:
            order_kpa = CHARGED_KPA - FULL_REDUCTION_KPA
        for section in self._sections:
            due_s = self._now_s + share * section.delay_s
            while section.orders and section.orders[-1][0] >= due_s:  # overtaken
                section.orders.pop()
            section.orders.append((due_s, order_kpa))

    def _flow(self, section: _Section, step_s: float) -> None:
        order_kpa = section.order_kpa
        over_kpa = section.pipe_kpa - order_kpa
        lag_s = self._fall_s if over_kpa > 0 else self._rise_s
        if not order_kpa:
            lag_s = min(_VENT_LAG_S, lag_s)
        section.pipe_kpa = order_kpa + over_kpa * exp(-step_s / lag_s)

    def _triple_valve(self, section: _Section, step_s: float) -> None:
        pipe_kpa, reservoir_kpa = section.pipe_kpa, section.reservoir_kpa
        if pipe_kpa < reservoir_kpa - _APPLIES_KPA:
            section.applied = True
        elif pipe_kpa > reservoir_kpa + _RELEASES_KPA or pipe_kpa > CHARGED_KPA - 1:
            section.applied = False
        if not section.applied:
            if section.cylinder_kpa:
                section.cylinder_kpa = max(section.cylinder_kpa - _EXHAUST_KPA_PER_S * step_s, 0.0)
            share = step_s / (_RECHARGE_S + step_s)
            section.reservoir_kpa += share * (pipe_kpa - reservoir_kpa)
            if pipe_kpa > section.emergency_kpa:
                section.emergency_kpa += share * (pipe_kpa - section.emergency_kpa)
        elif not section.order_kpa:  # both reservoirs equalise with the cylinder
            air = _VOLUMES * reservoir_kpa + _EMERGENCY_VOLUMES * section.emergency_kpa
            even_kpa = (air + section.cylinder_kpa) / (_VOLUMES + _EMERGENCY_VOLUMES + 1)
            share = self._emergency_share(step_s)
            section.cylinder_kpa += share * (even_kpa - section.cylinder_kpa)
            section.reservoir_kpa += share * (even_kpa - reservoir_kpa)
            section.emergency_kpa += share * (even_kpa - section.emergency_kpa)
        elif pipe_kpa < reservoir_kpa:
            to_even_kpa = (reservoir_kpa - section.cylinder_kpa) / (_VOLUMES + 1)
            drawn_kpa = min(reservoir_kpa - pipe_kpa, to_even_kpa)
            section.reservoir_kpa -= drawn_kpa
            section.cylinder_kpa += _VOLUMES * drawn_kpa

    def _distributor(self, section: _Section, step_s: float) -> None:
        """The cylinder follows the pipe both ways, and the air never runs out."""
        goal_kpa = _graduated_kpa(section.pipe_kpa)
        if not section.order_kpa:
            rising_kpa = self._emergency_share(step_s) * (
                EMERGENCY_GAIN * _FULL_KPA - section.cylinder_kpa
            )
            goal_kpa = section.cylinder_kpa + rising_kpa
        section.cylinder_kpa = goal_kpa if goal_kpa > 1 else 0.0

    def _emergency_share(self, step_s: float) -> float:
        return 1 - exp(-step_s / self._fill_s)


def _graduated_kpa(pipe_kpa: float) -> float:
    return min(_VOLUMES * (CHARGED_KPA - pipe_kpa), _FULL_KPA)


def _level(cylinder_kpa: float) -> float:
    return max(cylinder_kpa - _SPRING_KPA, 0.0) / (_FULL_KPA - _SPRING_KPA)
