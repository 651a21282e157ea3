"""Posted distance (km posts, mileposts) against distance along the centreline."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

_FAR_M = 1e8


def _posted_range_m(span: tuple[float, float, float, float]) -> list[float]:
    _, posted_m, scale, length_m = span
    return sorted((posted_m, posted_m + scale * length_m))


class Posts:
    """Linear between posts and true to length beyond them. Never changed.

    `posts` are (along_m, posted_m) in order along the line; two at one place are a jump. With
    none, posted distance is distance along the line.
    """

    def __init__(self, posts: Sequence[tuple[float, float]] = ()) -> None:
        self.posts = tuple(posts)
        knots = list(posts) or [(0.0, 0.0)]
        senses = [1 if b[1] > a[1] else -1 for a, b in pairwise(knots) if b[0] > a[0]] or [1]
        self._starts_m = [along_m for along_m, _ in knots]
        # From each knot: its place, its posted distance, posted metres per metre, and how far.
        self._spans = [
            (a[0], a[1], (b[1] - a[1]) / (b[0] - a[0]) if b[0] > a[0] else 1.0, b[0] - a[0])
            for a, b in pairwise(knots)
        ]
        self._spans.append((*knots[-1], float(senses[-1]), _FAR_M))
        self._lead_in = (*knots[0], float(senses[0]), -_FAR_M)
        # The spans between posts, by their lowest distance, and the highest reached up to each.
        self._by_posted = sorted(self._spans[:-1], key=lambda span: _posted_range_m(span)[0])
        ranges_m = [_posted_range_m(span) for span in self._by_posted]
        self._lowest_m = [low_m for low_m, _ in ranges_m]
        self._reached_m = list(accumulate((high_m for _, high_m in ranges_m), max))

    def __deepcopy__(self, memo: object) -> "Posts":
        return self

    def _span_at(self, along_m: float) -> tuple[float, float, float, float]:
        index = bisect_right(self._starts_m, along_m) - 1
        return self._spans[index] if index >= 0 else self._lead_in

    def posted_m(self, along_m: float) -> float:
        start_m, posted_m, scale, _ = self._span_at(along_m)
        return posted_m + (along_m - start_m) * scale

    def sense(self, along_m: float) -> int:
        """1 where posted distance rises along the line, -1 where it falls."""
        return 1 if self._span_at(along_m)[2] > 0 else -1

    def places_m(self, posted_m: float) -> list[float]:
        """Every place so posted, in order: none inside a jump forward, two after a jump back."""
        first = bisect_right(self._reached_m, posted_m - 1)
        near = self._by_posted[first : bisect_right(self._lowest_m, posted_m + 1)]
        found_m = []
        for start_m, start_posted_m, scale, length_m in (self._lead_in, *near, self._spans[-1]):
            run_m = (posted_m - start_posted_m) / scale
            if abs(run_m - length_m / 2) <= abs(length_m) / 2 + 1e-6:
                found_m.append(start_m + run_m)
        return [m for before, m in pairwise([-math.inf, *sorted(found_m)]) if m - before > 1e-3]

    def along_m(self, posted_m: float) -> float:
        """The first place so posted; for a distance that a jump leaves out, the nearest post."""
        places_m = self.places_m(posted_m)
        among_posts_m = [m for m in places_m if self._starts_m[0] <= m <= self._starts_m[-1]]
        if places_m:
            return (among_posts_m or places_m)[0]
        return min(self.posts, key=lambda post: abs(post[1] - posted_m))[0]
