"""How much air a direct-release brake has left, from its brake pipe or from the unit's demands.

An application draws on each wagon's reservoir, which fills again only slowly after the release.
"""

from math import exp, inf

from msgspec import Struct

from cabunit.core.braking.stop_table import stop_table
from cabunit.core.braking.train import Train
from cabunit.core.braking.weakened_brake import RECHARGE_S

_FULL_SERVICE = 0.29  # of the charged pressure: here reservoir and cylinder have equalised
_RELEASING = 0.02  # a pipe this much above the reservoirs has released the brake
_LEAST = 0.4  # what repeated emergency applications are taken to leave
_VENTED = 0.4  # the pipe, in an emergency application
_LEAST_CHARGED_KPA = 300.0  # below any railway's working pressure
_VENTED_DRAW_S = 1.0
_VENTS_OPEN_S = 120.0  # after an emergency application, nothing recharges for this long
_MISSED_S = 1.0  # a reading stands for this long: one lost line is not a release
_BRAKING_S = 8.0  # the part of a table's build-up time that is not the pipe's


class Air(Struct, frozen=True):
    """Air that is missing from the reservoirs, where 1 is a full service application."""

    spent: float = 0.0  # what the brake now lacks; its present application costs it nothing
    spent_if_released: float = 0.0
    demanded: bool = False  # the present application is the unit's own
    releasing: bool = False  # the pipe has just risen
    pipe_lost: bool = False  # it was being reported, and no longer is


class Reservoirs:
    def __init__(self) -> None:
        self._charged_kpa = 0.0  # the highest pipe pressure seen
        self._level = 1.0  # like the next, as a share of the charged pressure
        self._before_applying = 1.0
        self._last_s = inf
        self._demanded = self._releasing = self._has_let_go = False
        self._lowest = 1.0  # of the pipe, since it last rose
        self._read_s, self._read_kpa = -inf, 0.0
        self._vented_level, self._vented_until_s = 1.0, -inf  # by the unit's last emergency demand
        self._draw_s = 30.0  # the wagons follow the locomotive's pipe with this time constant

    def fit(self, train: Train) -> None:
        if train.table_brake:
            self._draw_s = max(stop_table(train.table_brake.stops).build_up_s - _BRAKING_S, 1.0)

    @property
    def air(self) -> Air:
        spent, if_released = 1 - self._before_applying, 1 - self._level
        lost = -inf < self._read_s < self._last_s - _MISSED_S and not self._demanded
        return Air(
            spent / _FULL_SERVICE,
            if_released / _FULL_SERVICE,
            self._demanded,
            self._releasing,
            lost,
        )

    def update(
        self, now_s: float, pipe_kpa: float | None, *, demanded: bool, emergency: bool = False
    ) -> None:
        elapsed_s, self._last_s = max(now_s - self._last_s, 0.0), now_s
        self._demanded, self._releasing = demanded, False
        if pipe_kpa is not None:
            self._read(now_s, pipe_kpa)
        elif now_s - self._read_s <= _MISSED_S:
            pipe_kpa = self._read_kpa
        equalised = max(self._before_applying * (1 - _FULL_SERVICE), _LEAST)
        if emergency:
            self._vented_level, self._vented_until_s = equalised, now_s + _VENTS_OPEN_S
        if not (self._charged_kpa or demanded) and now_s < self._vented_until_s:
            # However brief, it took the air. With no pipe to go by, the brake may be off already.
            self._level = self._before_applying = min(self._level, self._vented_level)
            return
        pipe = 1 - _FULL_SERVICE if demanded else 1.0
        if pipe_kpa is not None:
            # Until the unit has let go, the highest reading may be that of its own application.
            self._has_let_go |= not demanded
            read = pipe_kpa / max(self._charged_kpa, _LEAST_CHARGED_KPA)
            pipe = read if self._has_let_go else min(pipe, read)
        elif emergency:
            pipe = 0.0
        self._releasing = pipe > self._lowest + _RELEASING
        self._lowest = pipe if self._releasing else min(self._lowest, pipe)
        if pipe < self._level:
            drawn = 1 - exp(-elapsed_s / (_VENTED_DRAW_S if pipe < _VENTED else self._draw_s))
            self._level = max(self._level + drawn * (pipe - self._level), equalised)
            return
        self._level += (pipe - self._level) * (1 - exp(-elapsed_s / RECHARGE_S))
        if pipe > self._level + _RELEASING or self._level > self._before_applying:
            self._before_applying = self._level

    def _read(self, now_s: float, pipe_kpa: float) -> None:
        self._read_s, self._read_kpa = now_s, pipe_kpa
        if (
            not self._charged_kpa and pipe_kpa < _LEAST_CHARGED_KPA
        ):  # vented, for who knows how long
            self._level = self._before_applying = _LEAST
        elif pipe_kpa > self._charged_kpa:
            if self._charged_kpa:  # so the pipe was not charged before, nor are the reservoirs
                self._level = max(self._level * self._charged_kpa / pipe_kpa, _LEAST)
            self._charged_kpa = pipe_kpa
