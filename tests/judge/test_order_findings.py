"""The judge of orders, on the Timber line: territory from km 2, KARRI's west points at km 14."""

import pytest
from support.signed import signed_route

from cabunit.judge.collisions import Tracks, TrueTrain
from cabunit.judge.findings import Findings
from cabunit.judge.orders import Grant, Orders

TO_THE_YARD = Grant(1, 9000, 13_000, 1)


def found_on(from_m, to_m, *grants, points_reverse=False):
    route, found = signed_route(), Findings()
    tracks = Tracks(route)
    judge, west = Orders(route, tracks, found), route.approaches[0]
    for front_m in range(from_m, to_m, 2 if to_m > from_m else -2):
        train = TrueTrain("UP", front_m, front_m - 500)
        tracks.follow(train, {(west.name, west.end)} if points_reverse else ())
        judge.watch(0, [train], {"UP": grants})
    return [each.subject for each in found.failures]


@pytest.mark.parametrize(
    ("from_m", "to_m", "grants", "subjects"),
    [
        (12_900, 13_000, [TO_THE_YARD], []),
        (12_900, 13_004, [TO_THE_YARD], ["limit of an order"]),
        (12_900, 12_920, [], []),  # no more than a roll that the unit may take to notice
        (12_900, 12_950, [], ["movement without an order"]),
        (12_900, 12_850, [TO_THE_YARD], ["movement without an order"]),
        (12_900, 12_850, [Grant(1, 9000, 13_000, 0)], []),
        (1000, 1990, [], []),
        (1900, 2050, [], ["movement without an order"]),
        (2600, 1500, [Grant(1, 2000, 2700, -1)], []),  # out past the End sign
    ],
)
def test_a_train_may_move_only_as_it_is_ordered(from_m, to_m, grants, subjects):
    assert found_on(from_m, to_m, *grants) == subjects


@pytest.mark.parametrize("ordered", [(), ("Karri",)])
@pytest.mark.parametrize("points_reverse", [False, True])
def test_a_train_must_take_the_track_that_it_is_ordered(ordered, points_reverse):
    found = found_on(
        13_990, 14_010, Grant(1, 9000, 16_100, 1, ordered), points_reverse=points_reverse
    )
    assert found == ([] if bool(ordered) == points_reverse else ["track against an order"])
