"""Expected aspects are those of ESS-08-02 2.3, 2.4, 4.6 and 4.8."""

import pytest
from support.radio import SIGNER
from support.signed import SIGNS, signed_route

from cabunit.errors import InputError
from cabunit.qt.desk.panels import device_colour
from cabunit.sim.wayside import Wayside
from cabunit.training.desk.sighting import sighted

POINTS = """name,km,direction,leads_to,worked
SIDING,22,increasing,siding,hand
JUNCTION,37,increasing,branch,both_ways
"""
INDICATORS = """name,indicator,km,direction,points,crossing,normally,next
FIRST,main_line,20,increasing,,,,SECOND
AGAIN,repeater,19,increasing,,,,FIRST
SECOND,main_line,21.8,increasing,SIDING,ROAD,,
HELD,main_line,22.5,decreasing,,ROAD,stop,
LOCK,mechanical_point,22,,SIDING,,,
SETTING,mechanical_setting,22,,SIDING,,,
OUTER,main_line,12,increasing,,,,Karri West
OUTER AGAIN,repeater,13.4,increasing,,,,Karri West
LIGHT,light,36.8,increasing,JUNCTION,,,
BAND,main_line,36.9,increasing,JUNCTION,,,STOP
TRAILING,main_line,37.2,decreasing,JUNCTION,,,
DWARF,electrical_setting,36.95,increasing,JUNCTION,,,
BOTH LOCK,mechanical_point,37,,JUNCTION,,,
BOTH SETTING,mechanical_setting,37,,JUNCTION,,,
"""
CROSSINGS = "name,km,approach_m,island_m\nROAD,22.3,1060,15\n"  # 30 s at 79 mph
ROUTE = signed_route(points=POINTS, indicators=INDICATORS, crossings=CROSSINGS)
WAITING, WAITING_BACK = (21_750, 21_000), (22_550, 23_000)


@pytest.fixture
def wayside():
    made = Wayside(ROUTE, SIGNER, 1)
    made.step(0, b"", ())
    return made


def lamps(wayside, name):
    return wayside.view(name).words.partition(", ")[2]


def run(wayside, from_s, to_s, *trains):
    for now_s in range(from_s, to_s + 1):
        wayside.step(now_s, b"", trains)


@pytest.mark.parametrize(
    ("name", "points", "normal", "reverse", "unlocked"),
    [
        ("LOCK", "SIDING", "set and locked", "not set and locked", "not set and locked"),
        ("BOTH LOCK", "JUNCTION", "set and locked", "set and locked", "not set and locked"),
        ("SETTING", "SIDING", "green", "red", "green"),
        ("BOTH SETTING", "JUNCTION", "green", "yellow", "green"),
        ("DWARF", "JUNCTION", "white arrow for the main", "white arrow for the turnout", "two red"),
        ("SECOND", "SIDING", "pulsating white", "red", "red"),
        ("FIRST", "SIDING", "pulsating white", "yellow", "yellow"),
        ("AGAIN", "SIDING", "pulsating white", "yellow", "yellow"),
        ("BAND", "JUNCTION", "yellow", "red with angled white", "red"),
        ("TRAILING", "JUNCTION", "pulsating white", "red", "red"),
        ("LIGHT", "JUNCTION", "green", "flashing yellow", "red"),
    ],
)
def test_each_kind_shows_its_points(wayside, name, points, normal, reverse, unlocked):
    for state, words in {"normal": normal, "reverse": reverse, "unlocked": unlocked}.items():
        wayside.set_state(points, state)
        assert lamps(wayside, name).startswith(words)


def test_a_yellow_and_a_repeater_follow_a_loops_indicator_and_are_told_as_changed(wayside):
    assert (lamps(wayside, "OUTER"), lamps(wayside, "OUTER AGAIN")) == ("pulsating white",) * 2
    wayside.set_state("Karri West", "door_open")
    wayside.take_stirred_views()
    run(wayside, 1, 2)
    stirred = {view.name: view.state for view in wayside.take_stirred_views()}
    assert (stirred["OUTER"], stirred["OUTER AGAIN"]) == ("caution", "stop")


def at_karri(indicators, **tables):
    """Karri's yard is from km 13 to 17.2, and its indicators are at 13.98 and 16.22."""
    points = "name,km,direction,leads_to,worked\nSPUR,15.2,increasing,siding,hand\n"
    head = "name,indicator,km,direction,points,crossing,normally,next\n"
    route = signed_route(points=points, indicators=head + indicators, **tables)
    made = Wayside(route, SIGNER, 1)
    made.step(0, b"", ())
    return route, made


def seen_from(route, wayside, front_m, facing=1):
    return sighted(route, wayside.views(), front_m, facing).aspect.words


def test_a_loops_indicator_is_yellow_while_the_next_is_not_clear_and_still_reports_main():
    route, wayside = at_karri(
        "INNER,main_line,15,increasing,SPUR,,,\nAGAIN,repeater,13.4,increasing,,,,Karri West\n"
    )
    assert seen_from(route, wayside, 13_500) == "Pulsating white"
    wayside.set_state("SPUR", "unlocked")
    assert [seen_from(route, wayside, at_m) for at_m in (13_000, 13_500)] == ["Yellow"] * 2
    assert seen_from(route, wayside, 16_500, -1) == "Pulsating white"
    west, again = wayside.view("Karri West"), wayside.view("AGAIN")
    assert (west.state, west.words) == ("main", "yellow, points normal")
    assert (again.state, again.words) == ("proceed", "repeater, yellow")
    assert device_colour(west) == "yellow"
    wayside.set_state("Karri West", "left_reverse")
    assert seen_from(route, wayside, 13_500) == "Red with angled white lights"
    wayside.set_state("Karri West", "door_open")
    assert seen_from(route, wayside, 13_500) == "Red"


@pytest.mark.parametrize(
    ("indicator", "sign", "yellows"),
    [
        ("LOCK,mechanical_point,15.2,,SPUR,,,\n", "", {"Karri West", "Karri East"}),
        ("", "KARRI,stop,17,increasing\n", {"Karri West"}),
        ("OUT,main_line,12,increasing,,,,Karri West\n", "", set()),  # YATE's STOP is far beyond
    ],
)
def test_a_loops_indicator_is_yellow_up_to_a_point_indicator_or_stop_sign(indicator, sign, yellows):
    _, wayside = at_karri(indicator, signs=SIGNS + sign)
    assert {view.name for view in wayside.views() if view.yellow} == yellows


def test_a_loops_yellow_is_told_as_changed_when_a_crossings_indicator_clears():
    _, wayside = at_karri(
        "INNER,main_line,15,increasing,,ROAD,stop,\nAGAIN,repeater,13.4,increasing,,,,Karri West\n",
        crossings="name,km,approach_m,island_m\nROAD,15.1,1060,15\n",
    )
    waiting = 14_950, 14_500
    run(wayside, 1, 2, waiting)
    wayside.set_state("INNER", "press_clear")
    told = {view.name: view for view in wayside.take_stirred_views()}
    assert told["Karri West"].yellow
    for now_s in range(3, 60):
        wayside.step(now_s, b"", [waiting])
        told |= {view.name: view for view in wayside.take_stirred_views()}
    assert told["INNER"].state == "proceed"
    assert (told["Karri West"].yellow, told["AGAIN"].yellow) == (False, False)


def test_a_dark_indicator_is_warned_of_as_a_red_is(wayside):
    wayside.set_state("SECOND", "dark")
    assert (lamps(wayside, "FIRST"), lamps(wayside, "SECOND")) == ("yellow", "no light")


def test_an_unhealthy_crossing_puts_its_indicator_to_stop_and_still_warns(wayside):
    wayside.set_state("ROAD", "battery_failed")
    run(wayside, 1, 200, WAITING)
    assert wayside.view("SECOND").state == "stop"
    assert wayside.view("ROAD").warning


def test_released_points_stop_the_crossing_only_after_the_approach_locking(wayside):
    run(wayside, 1, 10, WAITING)
    wayside.set_state("SIDING", "unlocked")
    run(wayside, 11, 129, WAITING)
    assert (wayside.view("SECOND").state, wayside.view("ROAD").warning) == ("stop", True)
    run(wayside, 130, 131, WAITING)
    assert not wayside.view("ROAD").warning
    wayside.set_state("SIDING", "normal")
    run(wayside, 132, 160, WAITING)
    assert (wayside.view("SECOND").state, wayside.view("ROAD").warning) == ("stop", True)
    run(wayside, 161, 164, WAITING)
    assert wayside.view("SECOND").state == "proceed"


def test_a_held_indicator_clears_by_its_button_once_the_road_is_warned_for_one_train(wayside):
    run(wayside, 1, 100, WAITING_BACK)
    assert (wayside.view("HELD").state, wayside.view("ROAD").warning) == ("stop", False)
    wayside.set_state("HELD", "press_clear")
    run(wayside, 101, 129, WAITING_BACK)
    assert (wayside.view("HELD").state, wayside.view("ROAD").warning) == ("stop", True)
    run(wayside, 130, 133, WAITING_BACK)
    run(wayside, 134, 135, (22_200, 22_650))
    assert wayside.view("HELD").state == "proceed"
    run(wayside, 136, 137, (21_800, 22_250))
    assert wayside.view("HELD").state == "stop"


def test_a_train_that_passes_a_red_still_starts_the_crossing(wayside):
    run(wayside, 1, 2, (22_490, 22_940))
    assert wayside.view("ROAD").warning


@pytest.mark.parametrize(
    ("name", "state"), [("LOCK", "dark"), ("LOCK", "silent"), ("FIRST", "press_clear")]
)
def test_a_state_that_it_has_no_part_for_is_refused(wayside, name, state):
    with pytest.raises(InputError, match="has no state"):
        wayside.set_state(name, state)


def test_a_mechanical_indicator_is_seen_from_both_sides(wayside):
    wayside.set_state("SIDING", "reverse")
    for front_m, facing in ((21_900, 1), (22_100, -1)):
        assert sighted(ROUTE, wayside.views(), front_m, facing).aspect.words == "Not set and locked"
