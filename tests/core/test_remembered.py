"""A unit that is restarted again before it has learned anything forgets nothing."""

import pytest
from support.loop_cab import LOOP, MAIN, STOP, Run
from support.radio import SIGNER
from support.situations import TRAIN

from cabunit.core.position.model import KnownError
from cabunit.core.supervision.remembered import KnownTarget, Remembered, Stand, route_mark
from cabunit.core.unit import CabUnit, Setup
from cabunit.route.model import Direction

UP = Direction.INCREASING
CLEAR = {"release_left_s": None, "points_failed": False, "lie": None}
WEST_RED = {"end": "WEST", "indicator": "stop", **CLEAR}
EAST_MAIN = {"end": "EAST", "indicator": "main", **CLEAR}


@pytest.mark.parametrize("steps", [0, 8])
def test_recalling_and_then_remembering_changes_nothing(steps):
    route = Run().route
    kept = Remembered(
        route_mark(route),
        stand=Stand(UP, 10_500, 200),
        lowest=(0.0, "points ALPHA EAST END"),
        facts={
            "Loops": {"ALPHA": [[WEST_RED, EAST_MAIN], "loop", ["WEST"], ["EAST"]]},
            "FedRestrictions": [
                [
                    {"kind": "control", "name": "CONTROL"},
                    [{"from_m": 100.0, "to_m": 200.0, "speed_mps": None}],
                ]
            ],
        },
        wheels=(1.02, True),
        direct_release=True,
        gps_error=KnownError(30.0, 10_500.0, False),
        slowest=(KnownTarget(UP, 0.0, 11_990, "points ALPHA EAST END"),),
        blind_m=300,
    )
    unit = CabUnit(Setup(route, (TRAIN,), has_loco=True, remembered=kept), SIGNER)
    for step in range(steps):
        unit.step(step / 4)
    assert unit.remembered() == kept


def test_a_train_in_the_loop_is_still_there_after_any_number_of_restarts():
    run = Run().at(0, 9000).hear(LOOP).hear(MAIN, end="EAST").at(5, 10_500).hear(MAIN)
    assert run.far_stop in run.stops
    again = run.restarted().restarted()
    assert again.icaps.remembered() == run.icaps.remembered()
    assert run.far_stop in again.at(0, 10_500).stops


@pytest.mark.parametrize("newer", [[], [[]]], ids=["neither list of ends", "no requests"])
def test_the_saved_facts_of_a_loop_open_without_the_newer_fields(newer):
    run = Run()
    run.icaps.recall({"ALPHA": [[WEST_RED, EAST_MAIN], "loop", *newer]})
    assert run.far_stop in run.at(0, 10_500).stops
    assert run.at(1, 9000).shows is STOP
