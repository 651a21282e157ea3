"""The view ahead is of the true railway, and gives warning enough to drive by."""

import pytest
from msgspec.structs import replace
from support.route import make_folder

from cabunit.core.link.messages import Restriction
from cabunit.record.frame import Belief
from cabunit.record.simulated import frame_of_run, wayside_of
from cabunit.sim.truth import OtherTruth
from cabunit.training.desk.boards import boards
from cabunit.training.desk.local_box import box_in_reach
from cabunit.training.desk.opening import free_drive
from cabunit.training.desk.sighting import in_view
from cabunit.units import KMH


def line(folder, **tables):
    return free_drive(str(make_folder(folder, length_km=20, **tables))).run


def seen(run, front_m, facing=1, **changes):
    frame = frame_of_run(run)
    true = replace(frame.truth, front_m=front_m, facing=facing)
    frame = replace(frame, truth=true, belief=Belief(0.0, -facing), **changes)
    return in_view(run.plant.route, wayside_of(run).views(), frame)


def words(*arguments, **changes):
    return [each.words for each in seen(*arguments, **changes)]


@pytest.mark.parametrize(
    ("states", "aspects"),
    [
        ({}, ["Green", "Green", "Green", "Green"]),
        ({"D": "danger"}, ["Green", "Double yellow", "Yellow", "Red"]),
        ({"C": "occupied"}, ["Double yellow", "Yellow", "Red with two white lights", "Green"]),
        ({"E": "danger"}, ["Green", "Green", "Green", "Yellow"]),  # 4 km is warning enough
        ({"BACK": "danger"}, ["Green", "Green", "Green", "Green"]),
        (
            {"D": "diverging", "E": "danger"},
            ["Green", "Green", "Flashing yellow", "Yellow with a junction indicator"],
        ),
    ],
)
def test_caution_aspects_lead_up_to_the_true_signal(tmp_path, states, aspects):
    places = {"A": 5, "B": 6.5, "C": 8, "D": 9.5, "E": 13.5}
    rows = "".join(f"{name},{km},increasing\n" for name, km in places.items())
    run = line(tmp_path, signals=f"name,km,direction\n{rows}BACK,7,decreasing\n")
    for name, state in states.items():
        wayside_of(run).set_state(name, state)
    assert [seen(run, places[name] * 1000 - 100)[0].aspect.words for name in "ABCD"] == aspects


@pytest.mark.parametrize(
    ("facing", "places_m"), [(1, [0, 4500, 6000, 7000]), (-1, [20_000, 8500, 7000, 6000])]
)
def test_a_lower_speed_is_warned_of_at_braking_distance(tmp_path, facing, places_m):
    """From 100 to 50 km/h at 0.2 m/s2 takes 1447 m."""
    run = line(tmp_path, speeds="from_km,to_km,speed\n0,6,100\n6,7,50\n7,9,100\n9,20,100\n")
    found = sorted(boards(run.plant.route, facing), key=lambda board: board.x_m)
    assert [(each.shape, each.face) for each in found] == [
        *(("speed", "100"), ("warning", "50"), ("speed", "50"), ("speed", "100"))
    ]
    assert [facing * each.x_m for each in found] == pytest.approx(places_m, abs=1)


def test_restrictions_have_their_boards_whether_listed_or_put_on_later(tmp_path):
    run = line(
        tmp_path,
        speeds="from_km,to_km,speed\n0,20,100\n",
        restrictions="from_km,to_km,speed,direction\n6,7,50,increasing\n",
    )
    assert words(run, 4400) == ["Warning: restriction 50 km/h, 1500 m on"]
    assert words(run, 5900) == ["Restriction 50 km/h"]
    assert [each.face for each in seen(run, 6900)] == ["END"]
    assert words(run, 5500) == words(run, 7100, -1) == []
    fed = Restriction(12_000, 12_400, None), Restriction(15_000, 15_500, 40 * KMH)
    assert words(run, 11_900, restrictions=fed) == ["Emergency restriction"]
    assert words(run, 15_600, -1, restrictions=fed) == ["Restriction 40 km/h"]


def test_a_signal_with_no_other_warning_has_a_landmark(tmp_path):
    run = line(tmp_path, signals="name,km,direction\nA,8,increasing\nB,10,increasing\n")
    marks = [each.words for each in boards(run.plant.route, 1) if each.shape == "landmark"]
    assert marks == ["Landmark, A, 2500 m on"]


def test_signs_indicators_crossings_points_and_trains_are_seen():
    run = free_drive("karri").run
    assert words(run, 7500) == ["Location Ahead, KARRI, 2400 m on"]
    assert "Turnout 35 km/h" in words(run, 10_700)
    assert words(run, 9400) == ["Warning: turnout 35 km/h, 1000 m on"]
    assert words(run, 9900) == ["Yard Limit, KARRI"]
    assert words(run, 10_100, -1) == []  # the back of that sign
    assert words(run, 18_300) == ["Crossing MILL ROAD: lights NOT flashing"]
    wayside_of(run).set_state("KARRI EAST", "points_failed")
    assert "Points KARRI EAST stand open" in words(run, 12_880)
    assert "TINGLE A: Yellow" in words(run, 29_300)
    others = (OtherTruth("DOWN", 11_000, -1, 600, 0.0, in_loop=True),)
    assert words(run, 8900, others=others) == []
    for in_loop, track in ((False, 1), (True, 0)):
        (train,) = seen(run, 9100, others=others, in_loop=in_loop)
        assert train.words == "Train DOWN, its front, standing in the loop"
        assert (train.distance_m, train.track) == (1900, track)
    assert words(run, 11_500, others=others) == ["Train DOWN, alongside, standing in the loop"]
    assert words(run, 11_700, others=others) == []


@pytest.mark.parametrize(
    ("front_m", "speed_mps", "name"),
    [
        (10_700, 0, "KARRI WEST"),
        (10_700, 0.1, None),
        (10_400, 0, None),
        (12_890, 0, "KARRI EAST"),  # to leave the loop
        (17_800, 0, "WANDOO A"),
    ],
)
def test_local_controls_are_in_reach_at_a_stand(front_m, speed_mps, name):
    run = free_drive("karri").run
    true = replace(frame_of_run(run).truth, front_m=front_m, facing=1, speed_mps=speed_mps)
    box = box_in_reach(run.plant.route, wayside_of(run).views(), true)
    assert (box and box.name) == name
