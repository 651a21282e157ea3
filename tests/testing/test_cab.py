import pytest

from cabunit.resources import GEODATA_DIR
from cabunit.testing import InputError


def test_the_driver_takes_the_loop(make_cab):
    cab = make_cab("nullarbor", start="200 m before COOK WEST zone", speed=100)
    assert cab.screen.icaps == ""
    cab.drive_to("100 m after COOK WEST zone")
    assert cab.screen.icaps == "COOK WEST END\nPOINT OPERATION AVAILABLE"
    cab.press("set_for_loop")
    cab.wait(5)
    cab.press("set_for_loop")
    cab.wait_until(lambda: cab.screen.icaps == "REQUEST ACKNOWLEDGED", timeout_s=10)
    cab.wait_until(lambda: cab.device_state("COOK WEST") == "loop")
    assert cab.elapsed_s == pytest.approx(300 / (100 / 3.6) + 5 + 120, abs=8)
    assert [e["to"] for e in cab.events("radio_tx") if e["message"] == "set_loop"] == ["COOK"]
    assert any(line.startswith("train 1 to COOK: set WEST end") for line in cab.radio())
    assert any(line.startswith("COOK to train 1: WEST end shows stop") for line in cab.radio())


@pytest.mark.parametrize(
    ("route", "options", "place", "later_place"),
    [
        ("nullarbor", {"start": 800}, "km 800.00", "km 800.20"),
        ("nullarbor", {"start": "KM 800", "direction": "decreasing"}, "km 800.00", "km 799.80"),
        ("nullarbor", {"start": "1 km before cook  east MLI"}, "km 820.65", "km 820.85"),
        ("nullarbor", {"start": "25 m after Cook West End zone end"}, "km 829.30", "km 829.10"),
        ("great-western", {"start": "GW123"}, "11 mi 64 ch", "12 mi"),
        ("great-western", {"start": "GW124"}, "12 mi 40 ch", "12 mi 24 ch"),
        ("great-western", {"start": "7 mi 60 ch"}, "7 mi 60 ch", "7 mi 76 ch"),
    ],
)
def test_a_train_starts_at_its_place_and_runs_the_right_way(
    make_cab, route, options, place, later_place
):
    cab = make_cab(route, speed=72, driver="steady", **options)
    assert cab.distance_to(place) == pytest.approx(0, abs=6)
    assert cab.screen.speed == pytest.approx(72, abs=0.5)
    cab.wait(10)  # 200 m at 72 km/h, and 16 chains at 72 mph
    assert cab.distance_to(later_place) == pytest.approx(0, abs=8)


def test_a_route_folder_and_a_train_file_are_read_afresh(make_cab, tmp_path):
    line = '{"type": "LineString", "coordinates": [[10, 0], [10.1, 0]]}'
    (tmp_path / "track.geojson").write_text(line)
    train = tmp_path / "mine.toml"
    train.write_text((GEODATA_DIR / "trains" / "passenger.toml").read_text())
    for limit in (60, 80):
        (tmp_path / "speeds.csv").write_text(f"from_km,to_km,speed\n0,11,{limit}\n")
        assert make_cab(tmp_path, train=train, start=1, speed=50).screen.permitted_speed == limit


def test_the_same_seed_gives_the_same_run(make_cab):
    places = []
    for seed in (1, 1, 2):
        cab = make_cab(speed=100, seed=seed)
        cab.wait(20)
        places.append(cab.events())
    assert places[0] == places[1] != places[2]


def test_a_reckless_driver_is_braked_only_through_a_brake_link(make_cab):
    speeds = []
    for brake_link in (True, False):
        cab = make_cab("prairie", speed=108, driver="reckless", brake_link=brake_link)
        cab.wait_until(lambda cab=cab: cab.screen.brake == "service")
        cab.wait(8)
        speeds.append(cab.true_speed)
    assert speeds[0] < 113 < speeds[1]


def test_the_handle_and_selector_move_the_train(make_cab):
    cab = make_cab("prairie", start=2, driver="manual")
    cab.wait(5)
    assert cab.true_speed == 0
    cab.set_selector("reverse")
    cab.set_handle(1)
    cab.drive_to(1.98)
    assert cab.true_speed < 0


def test_train_data_is_entered_and_checked(make_cab):
    cab = make_cab(confirmed=False)
    assert cab.screen.mode == "data_entry"
    with pytest.raises(AssertionError, match="Length must be"):
        cab.enter_train(length_m=9000)
    cab.enter_train("passenger", max_speed=70)
    assert cab.screen.permitted_speed == 70
    with pytest.raises(AssertionError, match="not in Data Entry"):
        cab.enter_train()


def test_a_device_can_be_set_and_read(make_cab):
    cab = make_cab("great-western", start="6 km before GW125", speed=60)
    cab.set_device("gw125", "danger")
    assert (cab.device_state("GW125"), cab.device_state("GW123")) == ("danger", "proceed")
    cab.wait_until(lambda: cab.screen.target_speed == 0)
    assert cab.screen.target_distance_m == pytest.approx(cab.distance_to("GW125"), abs=60)


def test_a_time_out_says_where_the_train_is_and_what_the_cab_shows(make_cab):
    cab = make_cab(start=800, driver="manual")
    with pytest.raises(AssertionError) as failure:
        cab.drive_to(801, timeout_s=10)
    for words in ("801 was not reached within 10 s", "km 800.00, doing 0 km/h", "brake='none'"):
        assert words in str(failure.value)


def test_waiting_fails_at_the_end_of_the_route_and_for_a_place_behind(make_cab):
    cab = make_cab("prairie", start=43.9, speed=100, driver="steady", brake_link=False)
    with pytest.raises(AssertionError, match="900 m behind"):
        cab.drive_to(43)
    with pytest.raises(AssertionError, match="before the route ended"):
        cab.wait_until(lambda: False)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"route": "nowhere"}, "great-western, karri, nullarbor"),
        ({"train": "tram"}, "freight, passenger"),
        ({"start": "COOK WEST zon"}, "nearest are COOK WEST zone"),
        ({"start": 12}, "off the route, km 841.00 to km 558.00"),
        ({"start": 841, "direction": "decreasing", "speed": 90}, "203 m of track behind"),
        ({"direction": "west"}, "increasing or decreasing"),
        ({"speed": -1}, "speed must be 0 to"),
        ({"speed": float("nan")}, "speed must be 0 to"),
        ({"driver": "sleepy"}, "careful, steady, reckless, manual"),
    ],
)
def test_a_bad_cab_is_refused_with_the_choices(make_cab, options, words):
    with pytest.raises(InputError, match=words):
        make_cab(**options)


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        ("press", ["horn"], "set_for_loop, acknowledge"),
        ("wait", [float("inf")], "0 s or more"),
        ("set_handle", [2], "-1 to 1"),
        ("set_selector", ["F"], "forward, neutral, reverse"),
        ("device_state", ["COOK"], "'COOK WEST'"),
        ("screenshot", ["cab.png"], "window=True"),
    ],
)
def test_a_bad_action_is_refused_with_the_choices(make_cab, method, arguments, words):
    with pytest.raises(InputError, match=words):
        getattr(make_cab(), method)(*arguments)
