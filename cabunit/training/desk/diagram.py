"""The geometry of control's track diagram, in pixels. `along_m` rises to the right.

It is not to scale: every loop is wide enough to click, however long the sections between.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate

from cabunit.control.track import Piece, touch
from cabunit.control.view import TrainRow
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal, Location, Territory, near_m

Point = tuple[float, float]

HEIGHT, LOOP_Y, MAIN_Y = 138, 58, 88
MARGIN = 10
_BESIDE = 14  # a train is drawn off its track, so that both can be clicked
_REACH = 9  # of a click
_LEAST_TRAIN = 9
_SECTION, _LINE_END, _THROAT, _TURNOUT, _ROAD, _BLOCK = 24, 14, 17, 11, 46, 20


class Diagram:
    def __init__(self, territory: Territory, length_m: float, width: float, at_m: float) -> None:
        """A line too long for the width is shown round `at_m`."""
        self.territory, self.width = territory, width
        knots = [(0.0, 0.0)]
        for location in territory.locations:
            for along_m, gap in _knots(location):
                if along_m > knots[-1][0]:
                    knots.append((along_m, gap if len(knots) > 1 else _LINE_END))
        knots.append((max(length_m, knots[-1][0] + 1), _LINE_END))
        self._places_m = [along_m for along_m, _ in knots]
        xs, room = list(accumulate(gap for _, gap in knots)), width - 2 * MARGIN
        self.whole = xs[-1] <= room
        if self.whole:
            self._xs = [MARGIN + x * room / xs[-1] for x in xs]
        else:
            left = min(max(_between(self._places_m, xs, at_m) - room / 2, 0), xs[-1] - room)
            self._xs = [MARGIN + x - left for x in xs]
        self.stretch_m = self.along_m(0), self.along_m(width)
        low_m, high_m = self.stretch_m
        self.locations = [
            each for each in territory.locations if each.yard[0] <= high_m and low_m <= each.yard[1]
        ]

    def x(self, along_m: float) -> float:
        return _between(self._places_m, self._xs, along_m)

    def along_m(self, x: float) -> float:
        return _between(self._xs, self._places_m, x)

    def track(self, from_m: float, to_m: float, loops: Sequence[Location] = ()) -> list[Point]:
        """Along the main, but by the loop at these locations. Nothing if it is out of sight."""
        low_m, high_m = max(from_m, self.stretch_m[0]), min(to_m, self.stretch_m[1])
        if low_m > high_m:
            return []
        places_m, ys = [-1e9], [float(MAIN_Y)]
        for each in loops:
            if each.points and each.clearance:
                places_m += [each.points[0], *each.clearance, each.points[1]]
                ys += [MAIN_Y, LOOP_Y, LOOP_Y, MAIN_Y]
        corners_m = [low_m, *(at_m for at_m in places_m if low_m < at_m < high_m), high_m]
        return [(self.x(at_m), _between(places_m, ys, at_m)) for at_m in corners_m]

    def tracks(self, pieces: Sequence[Piece]) -> Iterator[list[Point]]:
        """What these pieces cover, with the turnouts that lead to their loops."""
        loops = [each for each in self.locations if _takes(each, pieces, loop=True)]
        only = [each for each in loops if not _takes(each, pieces, loop=False)]
        for piece in pieces:
            yield self.track(piece.from_m, piece.to_m, loops if piece.loop else only)

    def bodies(self, row: TrainRow) -> list[tuple[float, float, float]]:
        """Its left, right and y: beside both tracks where control cannot tell which it is on."""
        if row.extent is None or not touch(row.extent, self.stretch_m):
            return []
        left, right = map(self.x, row.extent)
        if (short := _LEAST_TRAIN - (right - left)) > 0:  # never drawn beyond its front
            left, right = (left - short, right) if row.facing > 0 else (left, right + short)
        held = row.order.pieces if row.order and row.order.pieces else without_offer(row)
        at = [e for e in self.locations if e.clearance and touch(e.clearance, row.extent)]
        loop, main = (any(_takes(e, held, loop=lane) for e in at) for lane in (True, False))
        ys = [LOOP_Y - _BESIDE] * loop + [MAIN_Y + _BESIDE] * (main or not loop)
        return [(left, right, y) for y in ys]

    def train_at(self, rows: Sequence[TrainRow], point: Point) -> TrainRow | None:
        """Its body, or its name beyond that."""
        x, y = point
        near = [
            (max(left - x, x - right, 0), index)
            for index, row in enumerate(rows)
            for left, right, body_y in self.bodies(row)
            if -5 <= (y - body_y) * (1 if body_y > MAIN_Y else -1) <= 22
        ]
        away, index = min(near, default=(self.width, 0))
        return rows[index] if away <= 2 * _REACH else None

    def on_track(self, point: Point) -> bool:
        return LOOP_Y - _REACH <= point[1] <= MAIN_Y + _REACH

    def limits(self, way: Direction) -> Iterator[tuple[Point, Location, Goal]]:
        """Each place in sight to which a train going that way could be ordered."""
        for each in self.locations:
            taken = set()
            for goal in (Goal.END, Goal.YARD_LIMIT, Goal.MAIN, Goal.LOOP):
                if (at_m := each.limit_m(goal, way)) is not None:
                    point = self.x(at_m), LOOP_Y if goal is Goal.LOOP else MAIN_Y
                    if point not in taken:
                        taken.add(point)
                        yield point, each, goal

    def goal_at(self, point: Point, way: Direction) -> tuple[Location, Goal] | None:
        """A limit, or a track in a yard; anywhere else means the next limit on from there."""
        if not self.on_track(point):
            return None
        x, at_m, upper = point[0], self.along_m(point[0]), point[1] < (LOOP_Y + MAIN_Y) / 2
        for (limit_x, y), location, goal in self.limits(way):
            if abs(limit_x - x) <= _REACH and abs(y - point[1]) <= _REACH:
                return location, goal
        for each in self.territory.locations[::way]:
            if each.points and each.points[0] <= at_m <= each.points[1]:
                return each, Goal.LOOP if upper else Goal.MAIN
            inside_m = near_m(each.points or each.shunt or each.yard[::-1], way)
            if way in each.arrivals and way * at_m < way * inside_m:
                ends_there = each.ends.get(way) == each.arrivals[way]
                return each, Goal.END if ends_there else Goal.YARD_LIMIT
            for goal in (Goal.END, Goal.MAIN):
                limit_m = each.limit_m(goal, way)
                if limit_m is not None and way * at_m <= way * limit_m:
                    return each, goal
        return None


def without_offer(row: TrainRow) -> tuple[Piece, ...]:
    """What the train would hold if its offer were withdrawn."""
    held = list(row.reserved)
    for piece in row.offer.pieces if row.offer else ():
        if piece in held:
            held.remove(piece)  # once: its order may hold the same
    return tuple(held)


def _takes(location: Location, pieces: Sequence[Piece], *, loop: bool) -> bool:
    if location.clearance is None:
        return False
    low_m, high_m = location.clearance
    inner = low_m + 1, high_m - 1  # pieces are in whole metres
    return any(each.loop == loop and touch(inner, (each.from_m, each.to_m)) for each in pieces)


def _knots(location: Location) -> list[tuple[float, float]]:
    """Places, each with its least distance on the screen from the one before."""
    (low_m, high_m), points, clear = location.yard, location.points, location.clearance
    if points and clear:
        places_m = low_m, points[0], *clear, points[1], high_m
        gaps = _SECTION, _THROAT, _TURNOUT, _ROAD, _TURNOUT, _THROAT
        return list(zip(places_m, gaps, strict=True))
    return [(low_m, _SECTION), (high_m, _ROAD if location.shunt else _BLOCK)]


def _between(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Straight lines from knot to knot, and level beyond the ends."""
    index = bisect_right(xs, x)
    if index in (0, len(xs)):
        return ys[index and -1]
    x0, x1, y0, y1 = xs[index - 1], xs[index], ys[index - 1], ys[index]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
