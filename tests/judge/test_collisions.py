"""KARRI's points are at km 14 and 16.2, and its clearance posts 100 m inside them."""

import pytest
from support.signed import signed_route

from cabunit.judge.collisions import Collisions, TrueTrain
from cabunit.judge.findings import Findings


def cross(rear_m, reversed_points):
    """UP draws into KARRI and stands. Then DOWN runs right through, with the points normal."""
    route, found = signed_route(), Findings()
    west = next((each.name, each.end) for each in route.approaches)
    judge = Collisions(route, found)
    for front_m in (13_000, 14_500, rear_m + 1000):
        up = TrueTrain("UP", front_m, front_m - 1000)
        judge.watch(0, [up, TrueTrain("DOWN", 18_000, 18_500)], {west} if reversed_points else ())
    for front_m in range(18_000, 12_000, -10):
        judge.watch(1, [up, TrueTrain("DOWN", front_m, front_m + 500)], ())
    return [each.subject for each in found.failures]


@pytest.mark.parametrize(
    ("rear_m", "reversed_points", "first"),
    [
        (14_110, True, []),
        (14_090, True, ["fouling"]),
        (15_110, True, ["fouling"]),  # its front is beyond the far post
        (14_500, False, ["collision"]),
    ],
)
def test_trains_pass_only_on_two_tracks_between_the_posts(rear_m, reversed_points, first):
    assert cross(rear_m, reversed_points)[:1] == first
