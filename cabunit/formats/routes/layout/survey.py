"""What the rules share: the route's items found by place, and the train's braking."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from math import isfinite
from typing import Protocol, TypeVar

from cabunit.core.braking.stopping_distance import service_distance_m
from cabunit.core.braking.train import Train
from cabunit.formats.routes.profile import Profile
from cabunit.formats.routes.report import Report
from cabunit.route.model import Direction, Route
from cabunit.route.signs import Location, Sign, SignKind

ADJACENT_M = 50.0  # our reading of "adjacent" and "back to back"
WARNING_M = 2000.0
OVERLAP_M = 500.0
_ROUNDING_M = 0.5


class _Placed(Protocol):
    @property
    def along_m(self) -> float: ...


_Item = TypeVar("_Item", bound=_Placed)


def between(items: Sequence[_Item], one_m: float, other_m: float) -> Sequence[_Item]:
    """`items` are in order of place."""
    low_m, high_m = sorted((one_m, other_m))
    first = bisect_left(items, low_m, key=lambda item: item.along_m)
    return items[first : bisect_right(items, high_m, key=lambda item: item.along_m)]


def short_of(given_m: float, least_m: float) -> bool:
    return given_m < least_m - _ROUNDING_M


class Survey:
    def __init__(self, route: Route, report: Report, train: Train) -> None:
        self.route, self.train, self._report = route, train, report
        self._profile = Profile(route)
        self._own: dict[str, list[Sign]] = {}
        for sign in route.signs:
            self._own.setdefault(sign.location.casefold(), []).append(sign)
        self.locations = route.territory.locations if route.territory else ()

    def breach(self, item: object, clause: str, cause: str) -> None:
        self._report.warn(item, f"{cause} (ESS-08-02 {clause})")

    def apart(self, item: object, clause: str, what: str, given_m: float, least_m: float) -> None:
        """`what` reads as in "{} is 300 m from the points"."""
        if short_of(given_m, least_m):
            cause = f"{what.replace('{}', f'{given_m:,.0f} m', 1)}; the least is {least_m:,.0f} m"
            self.breach(item, clause, cause)

    def braking_apart(self, sign: Sign, clause: str, what: str, to_m: float) -> None:
        """The greater of 2,000 m and the service braking distance from line speed at the sign."""
        way, train = sign.direction, self.train
        speed_mps = self._profile.speed_mps(sign.along_m, way, train.max_speed_mps)
        permille = self._profile.mean_permille(sign.along_m, to_m, way)
        braking_m = service_distance_m(train, speed_mps, permille)
        given_m = way * (to_m - sign.along_m)
        if short_of(given_m, max(braking_m, WARNING_M)):
            speed = self.route.units.speed_text(speed_mps)
            need = f"the least is {WARNING_M:,.0f} m"
            if not isfinite(braking_m):
                need = f"{train.name} may not stop from {speed} on that gradient"
            elif braking_m > WARNING_M:
                need = f"{train.name} needs {braking_m:,.0f} m to stop from {speed}"
            self.breach(sign, clause, f"{what.replace('{}', f'{given_m:,.0f} m', 1)}; {need}")

    def signs_of(self, location: Location, *kinds: SignKind) -> list[Sign]:
        return [sign for sign in self._own[location.name.casefold()] if sign.kind in kinds]

    def signs_near(self, along_m: float, kind: SignKind, reach_m: float = ADJACENT_M) -> list[Sign]:
        near = between(self.route.signs, along_m - reach_m, along_m + reach_m)
        return [sign for sign in near if sign.kind is kind]

    def location_at(self, along_m: float) -> Location | None:
        index = bisect_right(self.locations, along_m, key=lambda each: each.yard[0]) - 1
        found = self.locations[index] if index >= 0 else None
        return found if found and along_m <= found.yard[1] else None

    def approached(self, along_m: float, way: Direction) -> bool:
        """A train can come to that place that way under an order."""
        before_m, territory = along_m - way * ADJACENT_M, self.route.territory
        on_track = 0 <= before_m <= self.route.track.length_m
        stops = territory.stops if territory else ()
        barred = any(
            s.direction is not way and abs(s.along_m - along_m) < ADJACENT_M for s in stops
        )
        return bool(on_track and not barred and territory and territory.touches(before_m, before_m))
