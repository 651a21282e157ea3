"""The gradient under the whole train, as a deceleration (SUBSET-026 3.13.4).

Here and throughout supervision `x_m` is `along_m` times the direction of travel, so that ahead
is always larger.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from math import inf

from cabunit.core.braking.train import Train

_GRAVITY_MPS2 = 9.81
MPS2_PER_PERMILLE = _GRAVITY_MPS2 / 1020  # with the least rotating mass, as on any fall


class Slope:
    """The worst gradient between front and rear, for every place of the front."""

    def __init__(self, stretches: Iterable[tuple[float, float, float]], train: Train) -> None:
        """Stretches are (from x, to x, permille uphill), not overlapping. The rest is level."""
        starts_m, permilles = [-inf], [0.0]
        for from_m, to_m, permille in sorted(stretches):
            if from_m <= starts_m[-1] + 1e-6:
                permilles[-1] = permille
            else:
                starts_m.append(from_m)
                permilles.append(permille)
            if to_m < inf:
                starts_m.append(to_m)
                permilles.append(0.0)
        self._length_m, self._starts_m, self._permilles = train.length_m, starts_m, permilles
        self._datums: list[tuple[float, float, float]] = []  # worked out when first needed
        rear_leaves_m = [start_m + train.length_m for start_m in starts_m]
        self._edges_m: list[float] = []
        self._mps2: list[float] = []
        for edge_m in sorted({*starts_m, *rear_leaves_m}):
            under = permilles[
                bisect_right(rear_leaves_m, edge_m) - 1 : bisect_right(starts_m, edge_m)
            ]
            mps2 = _deceleration_mps2(min(under), train.rotating_mass_pct)
            if not self._mps2 or mps2 != self._mps2[-1]:
                self._edges_m.append(edge_m)
                self._mps2.append(mps2)
        self._edges_m.append(inf)

    def __deepcopy__(self, memo: object) -> "Slope":
        return self

    def behind(self, x_m: float) -> Iterator[tuple[float, float]]:
        """(Distance back from x to the end of each piece, its deceleration), nearest first."""
        for index in range(bisect_left(self._edges_m, x_m) - 1, -1, -1):
            yield x_m - self._edges_m[index], self._mps2[index]

    def beyond(self, x_m: float) -> Iterator[tuple[float, float]]:
        """(Distance on from x to the end of each piece, its deceleration), nearest first."""
        for index in range(bisect_right(self._edges_m, x_m) - 1, len(self._mps2)):
            yield self._edges_m[index + 1] - x_m, self._mps2[index]

    def worst_mps2(self, from_m: float, to_m: float) -> float:
        first = bisect_right(self._edges_m, from_m) - 1
        return min(self._mps2[first : bisect_right(self._edges_m, to_m)])

    def worst_permille(self, from_m: float, to_m: float) -> float:
        first = bisect_right(self._starts_m, from_m - self._length_m) - 1
        return min(self._permilles[first : bisect_right(self._starts_m, to_m)])

    def mean_permille(self, x_m: float) -> float:
        """Under an evenly loaded train whose front is here."""
        rise_m = self._rail_m(x_m) - self._rail_m(x_m - self._length_m)
        return 1000 * rise_m / self._length_m

    def height_m(self, x_m: float) -> float:
        """Of the centre of mass of that train."""
        return (self._area_m2(x_m) - self._area_m2(x_m - self._length_m)) / self._length_m

    def _rail_m(self, x_m: float) -> float:
        """The height of the track, from an arbitrary datum."""
        index = bisect_right(self._starts_m, x_m) - 1
        datum_m, height_m, _ = (self._datums or self._survey())[index]
        return height_m + (x_m - datum_m) * self._permilles[index] / 1000

    def _area_m2(self, x_m: float) -> float:
        """The integral of that height."""
        if not self._datums:
            self._survey()
        return self._on_piece(bisect_right(self._starts_m, x_m) - 1, x_m)[1]

    def _survey(self) -> list[tuple[float, float, float]]:
        self._datums.append((self._starts_m[1] if self._starts_m[1:] else 0.0, 0.0, 0.0))
        for index, start_m in enumerate(self._starts_m[1:]):
            self._datums.append((start_m, *self._on_piece(index, start_m)))
        return self._datums

    def _on_piece(self, index: int, x_m: float) -> tuple[float, float]:
        datum_m, height_m, area_m2 = self._datums[index]
        rise_m = (x_m - datum_m) * self._permilles[index] / 1000
        return height_m + rise_m, area_m2 + (x_m - datum_m) * (height_m + rise_m / 2)


def constant_slope(permille: float, train: Train) -> Slope:
    return Slope([(-inf, inf, permille)], train)


def _deceleration_mps2(permille: float, rotating_mass_pct: float | None) -> float:
    if rotating_mass_pct is None:
        rotating_mass_pct = 15 if permille > 0 else 2
    return _GRAVITY_MPS2 * permille / (1000 + 10 * rotating_mass_pct)
