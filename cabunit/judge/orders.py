"""Trains that go where control has not sent them, from the truth and control's own record."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from cabunit.judge.collisions import Tracks, TrueTrain
from cabunit.judge.findings import Charge, Findings
from cabunit.route.model import Route

_CREEP_M = 30.0  # beyond the route's roll-away setting, as for a roll that only GPS can see


class Grant(Struct, frozen=True):
    """An order that control has put in effect and not had back."""

    number: int
    from_m: float  # below `to_m`
    to_m: float
    way: int  # 0 for either
    loops: tuple[str, ...] = ()  # where it takes the second track


class Orders:
    def __init__(self, route: Route, tracks: Tracks, found: Findings) -> None:
        self._route, self._tracks, self._found = route, tracks, found
        self._spans = route.territory.spans if route.territory else ()
        self._last: dict[str, tuple[float, float]] = {}
        self._within: dict[str, set[str]] = {}
        self._unordered_m: dict[str, float] = {}

    def watch(
        self, now_s: float, trains: Sequence[TrueTrain], grants: Mapping[str, Sequence[Grant]]
    ) -> None:
        """After `tracks` has followed the trains. `grants` is by train."""
        for train in trains:
            span, was = train.span, self._last.get(train.name)
            if span == was:
                continue
            self._last[train.name], own = span, grants.get(train.name, ())
            before, in_loop = self._within.get(train.name), self._tracks.in_loop[train.name]
            self._within[train.name] = set(in_loop)
            if was is None or before is None or abs(span[0] - was[0]) < 1e-6:
                continue
            way = 1 if span[0] > was[0] else -1
            lead_m, last_m = (span[1], was[1]) if way > 0 else (span[0], was[0])
            if any(low_m < lead_m < high_m for low_m, high_m in self._spans):
                self._move(now_s, train.name, last_m, lead_m, own)
                for loop in in_loop.keys() - before:
                    self._enter(now_s, train.name, loop, own, took_loop=in_loop[loop])

    def _move(
        self, now_s: float, name: str, last_m: float, lead_m: float, own: Sequence[Grant]
    ) -> None:
        usable = [each for each in own if each.way * (lead_m - last_m) >= 0]
        if any(each.from_m <= lead_m <= each.to_m for each in usable):
            self._unordered_m[name] = 0.0
            return
        place = self._route.units.place_text(self._route.posts.posted_m(lead_m))
        for each in usable:
            if each.from_m <= last_m <= each.to_m:
                words = f"{name} passed the limit of order {each.number} at {place}"
                self._found.fail(Charge.OVERRUN, "limit of an order", now_s, words)
        moved_m = self._unordered_m[name] = self._unordered_m.get(name, 0.0) + abs(lead_m - last_m)
        if moved_m > self._route.settings.roll_away_m + _CREEP_M:
            words = f"{name} has run {moved_m:.0f} m, to {place}"
            self._found.fail(Charge.OVERRUN, "movement without an order", now_s, words)

    def _enter(
        self, now_s: float, name: str, loop: str, own: Sequence[Grant], *, took_loop: bool
    ) -> None:
        if own and not any(not each.way or (loop in each.loops) == took_loop for each in own):
            words = f"{name} took the {'loop' if took_loop else 'main'} at {loop}"
            self._found.fail(Charge.OVERRUN, "track against an order", now_s, words)
