"""Points against the order, and what the driver is told about ICAPS."""

from collections.abc import Iterator
from math import inf

from msgspec.structs import replace

from cabunit.core.link.messages import Device, Kind, Lie, LoopStatus, Poll, Reply, Request, lie_of
from cabunit.core.link.orders import Order
from cabunit.core.protections.orders.limits import stop_at
from cabunit.core.supervision.findings import Raised
from cabunit.core.supervision.situation import Whereabouts
from cabunit.core.supervision.targets import Stop
from cabunit.route.model import Approach, Route
from cabunit.route.signs import Territory, far_m

_FAILED_POLL_S = 30.0
Lies = dict[str, dict[str, Lie]]  # by loop and end: as last detected


class Points:
    def __init__(self, route: Route, territory: Territory) -> None:
        self._settings, self._territory = route.settings, territory
        self._index = {each.loop: n for n, each in enumerate(territory.locations) if each.loop}
        self._ends = {each.label: each for each in route.approaches}
        self._met = {(each.name, int(each.direction)): each for each in route.approaches}
        self.lies: Lies = {}
        self.failed: set[str] = set()  # the labels of ends that last reported failed points
        self.unsettled: dict[str, float] = {}  # ends that may be about to move, and since when
        self._requested = ""  # the loop that was last sent a request
        self._pressed_s = -inf

    def hear(self, reply: Reply) -> None:
        name = reply.device.name
        statuses = [each for each in reply.answer.statuses if isinstance(each, LoopStatus)]
        if name not in self._index or not statuses:
            return
        # An end at stop that tells no lie may have moved, so an older one is not kept.
        if not reply.late:
            self.lies[name] = {each.end: lie for each in statuses if (lie := lie_of(each))}
        for each in statuses:
            label = f"{name} {each.end} END".upper()
            if each.points_failed or not reply.late:
                self.failed = self.failed | {label} if each.points_failed else self.failed - {label}
            if not each.points_failed and (each.release_left_s or each.lie is Lie.UNDETECTED):
                self.unsettled.setdefault(label, reply.asked_s)
            elif not reply.late and reply.asked_s >= self.unsettled.get(label, inf):
                del self.unsettled[label]

    def note_request(self, now_s: float, loop: str, end: str) -> None:
        self._requested = loop
        self.unsettled[f"{loop} {end} END".upper()] = now_s

    def note_press(self, now_s: float) -> None:
        self._pressed_s = now_s

    def failed_behind(self, order: Order) -> list[Approach]:
        """Failed points that the train has come over, on track that it has given back."""
        ends = (self._ends[label] for label in sorted(self.failed) if label in self._ends)
        return [end for end in ends if order.direction * (end.points_m - order.from_m) < 0]

    def forget_behind(self, order: Order) -> None:
        """An order that starts beyond them shows that control has accounted for them."""
        self.failed -= {end.label for end in self.failed_behind(order)}

    def wants(self, order: Order) -> list[Request]:
        ends = self.failed_behind(order)
        return [Request(Device(Kind.LOOP, end.name), Poll(), _FAILED_POLL_S) for end in ends]

    def tracks(self, order: Order, *, written: bool) -> dict[str, bool]:
        """By loop: whether the order takes it. A written one does not say where the train stood."""
        if order.shunts:
            return {}
        low_m, high_m = order.span
        return {
            name: index in order.loops
            for name, index in self._index.items()
            if (points := self._territory.locations[index].points)
            and points[0] < high_m
            and low_m < points[1]
            and not (written and index != order.to and index not in order.loops)
        }

    def astray(self, order: Order, where: Whereabouts) -> bool:
        """The points are locked under the train, so they lie as it found them."""
        way = order.direction
        return any(
            where.rear_max_m < way * end.points_m < where.front.min_m and self._against(order, end)
            for end in self._facing(order, where)
        )

    def stops(self, order: Order, where: Whereabouts) -> Iterator[Stop]:
        way, front = order.direction, where.front
        for end in self._facing(order, where):
            mli_m, points_m, cause = way * end.mli_m, way * end.points_m, f"points {end.label}"
            if front.min_m > points_m:
                continue
            takes, lie = self._takes(order, end), self._lie(end)
            unheard = takes and lie is None
            # Beyond the MLI the train locks the points. Short of it, no mode may race them.
            may_move = end.label in self.unsettled and front.min_m <= mli_m and not unheard
            # Failed points are likelier to lead to the main, which another train may hold.
            if self._against(order, end) or may_move or (takes and lie is Lie.UNDETECTED):
                yield replace(
                    stop_at(points_m, cause), x_m=mli_m if front.min_m <= mli_m else points_m
                )
            elif unheard and front.min_m <= mli_m:
                # The driver must be able to pass what the unit cannot hear.
                release_mps = min(self._settings.release_mps, end.turnout_mps)
                yield Stop(
                    mli_m, points_m, f"MLI {end.label}", release_mps, name=f"MLI {end.label}"
                )

    def trailing_stops(
        self, order: Order, tracks: dict[str, bool], where: Whereabouts
    ) -> Iterator[Stop]:
        """At the clearance post, while the points beyond it do not lie for the ordered track."""
        way, front = where.front.direction, where.front
        for name, takes_loop in tracks.items() if way is order.direction else ():
            end, location = (
                self._met.get((name, -way)),
                self._territory.locations[self._index[name]],
            )
            if end is None or location.clearance is None or front.min_m > way * end.points_m:
                continue
            lie, post_m = self._lie(end), way * far_m(location.clearance, way)
            if post_m > min(way * order.limit_m - 1, front.max_m + where.horizon_m):
                continue
            if lie is Lie.UNDETECTED and front.min_m <= post_m:  # they may be secured by hand
                yield replace(stop_at(post_m, f"points {end.label}"), passable=True)
            elif lie is (Lie.NORMAL if takes_loop else Lie.REVERSE):
                x_m = post_m if front.min_m <= post_m else way * end.points_m
                yield stop_at(x_m, f"points {end.label}")

    def messages(self, order: Order | None, where: Whereabouts, now_s: float) -> Iterator[Raised]:
        way, front = where.front.direction, where.front
        near = where.line.approaches.between(front.x_m, front.x_m)
        if not near:
            self._requested = ""
        for end in near:
            if end.name not in self._index or front.min_m > way * end.points_m:
                continue
            takes = order is not None and self._takes(order, end)
            in_zone, asked = front.max_m < way * end.zone_end_m, self._requested == end.name
            if takes and self._lie(end) is not Lie.REVERSE and not asked:
                yield "order_says_loop" if in_zone else "order_needs_loop", end.name
            elif (
                not takes and in_zone and now_s - self._pressed_s <= self._settings.confirm_until_s
            ):
                yield "loop_not_ordered", end.name
            elif (
                order
                and not takes
                and end in self._facing(order, where)
                and self._against(order, end)
            ):
                yield "points_against_order", end.label

    def _facing(self, order: Order, where: Whereabouts) -> list[Approach]:
        """The facing points that the order runs over, from the rear to the horizon."""
        way = order.direction
        if order.shunts or where.front.direction is not way:
            return []
        ends = where.line.approaches.between(where.rear_m, where.front.max_m + where.horizon_m)
        return [
            end
            for end in ends
            if end.name in self._index
            and way * order.from_m < way * end.points_m < way * order.limit_m
        ]

    def _lie(self, end: Approach) -> Lie | None:
        return self.lies.get(end.name, {}).get(end.end)

    def _takes(self, order: Order, end: Approach) -> bool:
        return self._index[end.name] in order.loops

    def _against(self, order: Order, end: Approach) -> bool:
        return self._lie(end) is (Lie.NORMAL if self._takes(order, end) else Lie.REVERSE)
