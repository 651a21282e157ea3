"""A deceleration curve, built backwards from its target in exact arcs (SUBSET-026 3.13.8).

Speed squared is linear in distance on each arc, so a curve is a polyline in those terms.

Where the brake cannot hold the gradient the curve stays level or falls going backwards. A train
must then already be at the bottom of that dip when it enters, so the dip's speed is kept all the
way to the target. If the gradient has no top, no distance is enough and the answer is infinite.
"""

from bisect import bisect_left, bisect_right
from math import inf, sqrt

from cabunit.core.braking.decelerations import Steps
from cabunit.core.braking.gradient_profile import Slope

_TOP_MPS = 150.0  # above any train's speed with all its margins

_Node = tuple[float, float]  # distance before the target, speed squared


class Curve:
    def __init__(
        self, steps: Steps, slope: Slope, x_m: float, speed_mps: float = 0, foot_mps: float = 0
    ) -> None:
        """Passes `x_m` at `speed_mps` and carries on beyond it down to `foot_mps`."""
        tops = [min(top_mps, _TOP_MPS) ** 2 for top_mps, _ in steps]
        rates = [mps2 for _, mps2 in steps]
        nodes = [
            *reversed(_foot(tops, rates, slope, x_m, speed_mps**2, foot_mps**2)),
            *_approach(tops, rates, slope, x_m, speed_mps**2),
        ]
        self._distances_m = [distance_m for distance_m, _ in nodes]
        self._squares = [square for _, square in nodes]
        for index in range(len(nodes) - 2, -1, -1):
            self._keep_below_next(index)

    def __deepcopy__(self, memo: object) -> "Curve":
        return self

    def _keep_below_next(self, index: int) -> None:
        distances_m, squares = self._distances_m, self._squares
        cap = squares[index + 1]
        if squares[index] <= cap:
            return
        if index and squares[index - 1] < cap:  # move the node to where its arc meets the cap
            share = (cap - squares[index - 1]) / (squares[index] - squares[index - 1])
            distances_m[index] -= (1 - share) * (distances_m[index] - distances_m[index - 1])
        squares[index] = cap

    def distance_m(self, speed_mps: float, _from_m: float = 0.0, /) -> float:
        """How far before the target the curve comes down to this speed, seen from anywhere."""
        square, squares, distances_m = speed_mps * speed_mps, self._squares, self._distances_m
        index = bisect_left(squares, square)
        if index == 0:
            return distances_m[0]
        if index == len(squares):
            return inf
        share = (square - squares[index - 1]) / (squares[index] - squares[index - 1])
        return distances_m[index - 1] + share * (distances_m[index] - distances_m[index - 1])

    def speed_mps(self, distance_m: float) -> float:
        """The curve's speed this far before the target."""
        squares, distances_m = self._squares, self._distances_m
        index = bisect_left(distances_m, distance_m)
        if index == 0:
            return sqrt(squares[0])
        if index == len(squares):
            return sqrt(squares[-1])
        share = (distance_m - distances_m[index - 1]) / (
            distances_m[index] - distances_m[index - 1]
        )
        return sqrt(squares[index - 1] + share * (squares[index] - squares[index - 1]))


def _approach(
    tops: list[float], rates: list[float], slope: Slope, x_m: float, square: float
) -> list[_Node]:
    distance_m = 0.0
    nodes = [(distance_m, square)]
    for end_m, gravity_mps2 in slope.behind(x_m):
        while distance_m < end_m:
            if square >= tops[-1]:
                return nodes
            rate_mps2, until = _arc(tops, rates, gravity_mps2, square)
            if rate_mps2 == 0 and end_m == inf:
                return nodes
            length_m = (until - square) / (2 * rate_mps2) if rate_mps2 else inf
            if distance_m + length_m <= end_m:
                distance_m, square = distance_m + length_m, until
            else:
                square = max(square + 2 * rate_mps2 * (end_m - distance_m), 0)
                distance_m = end_m
            nodes.append((distance_m, square))
    return nodes


def _arc(
    tops: list[float], rates: list[float], gravity_mps2: float, square: float
) -> tuple[float, float]:
    """The deceleration going backwards from this speed, and the speed squared where it ends."""
    above = bisect_right(tops, square)
    if rates[above] + gravity_mps2 > 0:
        return rates[above] + gravity_mps2, tops[above]
    below = bisect_left(tops, square)
    if square > 0 and rates[below] + gravity_mps2 < 0:
        return rates[below] + gravity_mps2, tops[below - 1] if below else 0.0
    return 0.0, square


def _foot(
    tops: list[float], rates: list[float], slope: Slope, x_m: float, square: float, foot: float
) -> list[_Node]:
    distance_m = 0.0
    nodes: list[_Node] = []
    for end_m, gravity_mps2 in slope.beyond(x_m):
        while distance_m < end_m:
            if square <= foot:
                return nodes
            step = bisect_left(tops, square)
            rate_mps2 = rates[step] + gravity_mps2
            if rate_mps2 <= 0:  # no slowing beyond here can be counted on
                return [*nodes, (-distance_m, foot)]
            until = max(tops[step - 1] if step else 0.0, foot)
            length_m = (square - until) / (2 * rate_mps2)
            if distance_m + length_m <= end_m:
                distance_m, square = distance_m + length_m, until
            else:
                distance_m, square = end_m, square - 2 * rate_mps2 * (end_m - distance_m)
            nodes.append((-distance_m, square))
    return nodes
