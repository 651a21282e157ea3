"""The track circuits that hold each signal at danger."""

from bisect import bisect_left
from math import inf

from cabunit.route.model import Direction, Route
from cabunit.sim.wayside.view import Trains

_LEAST_OVERLAP_M = 100.0


class Blocks:
    """A block runs to the end of the next signal's overlap, or to where train orders take over.

    A train that passes a signal puts it back as its front leaves the overlap, so that its own cab
    has read the signal by then. Places rise the way that the signals face.
    """

    def __init__(self, route: Route) -> None:
        self._rows: dict[int, list[tuple[float, float, float, str]]] = {}
        spans = route.territory.spans if route.territory else ()
        for way in Direction:
            signals = [each for each in route.signals if each.direction is way]
            begins_m = [min(way * low_m, way * high_m) for low_m, high_m in spans]
            rows, next_m = [], inf
            for signal in sorted(signals, key=lambda each: -way * each.along_m):
                x_m = way * signal.along_m
                cleared_m = x_m + max(signal.overlap_m, _LEAST_OVERLAP_M)
                to_m = min([next_m, *(max(m, cleared_m) for m in begins_m if m >= x_m)])
                rows.append((x_m, cleared_m, to_m, signal.name))
                next_m = cleared_m
            self._rows[way] = rows[::-1]

    def __deepcopy__(self, memo: object) -> "Blocks":
        return self  # never changed

    def occupied(self, trains: Trains) -> set[str]:
        """The names of the signals."""
        names = set()
        for way, rows in self._rows.items():
            for front_m, rear_m in trains if rows else ():
                low_m, high_m = sorted((way * front_m, way * rear_m))
                leaving = way * front_m == high_m
                for index in range(bisect_left(rows, (high_m,)) - 1, -1, -1):
                    _, cleared_m, to_m, name = rows[index]
                    if to_m <= low_m:
                        break
                    if not leaving or high_m > cleared_m:
                        names.add(name)
        return names
