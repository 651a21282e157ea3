"""Orders and other trains, as a tester meets them."""

import pytest

from cabunit.cli.main import main
from cabunit.record.control_log import recorded_control
from cabunit.record.playback import open_recording
from cabunit.testing import InputError


def accept(cab, limit):
    cab.wait_until(lambda: "accept_order" in cab.screen.buttons, timeout_s=30)
    cab.press("accept_order")
    cab.wait_until(lambda: cab.screen.order == limit, timeout_s=30)


def test_two_trains_take_orders_and_the_recording_holds_both(make_cab, tmp_path, capsys):
    cab = make_cab("karri", train="railcar", start=9.5, record=tmp_path / "run.sqlite")
    cab.add_train("7SP3", train="railcar", place=14.5, direction="decreasing")
    assert cab.order("karri", "main") is None
    assert cab.order("KARRI", "main", train="7sp3") == "same_track"
    assert cab.order("KARRI", "yard_limit", train="7SP3") is None
    cab.wait(15)
    assert (cab.screen.offer, cab.screen.order, cab.true_speed) == ("KARRI main", "", 0)
    accept(cab, "KARRI main")
    cab.wait(20)
    assert [each["state"] for each in cab.events("order", train="7SP3")] == ["offered", "in_effect"]
    assert cab.distance_to(14.5, train="7SP3") < -50
    assert cab.violations() == []

    path = cab.save_recording()
    playback = open_recording(str(path))
    playback.seek(playback.end_s)
    (other,) = playback.frame().others
    held = recorded_control(playback.journey.control).at(playback.end_s).trains
    assert other.front_m == pytest.approx(14_500 + cab.distance_to(14.5, train="7SP3"), abs=1)
    assert [(each.name, each.order.state, each.order.limit_m) for each in held] == [
        ("the train", "in_effect", 12_900),
        ("7SP3", "in_effect", 13_800),
    ]
    assert main(["replay", str(path), "--headless"]) == 0
    assert '"in_effect"' in capsys.readouterr().out


def test_an_isolated_unit_lets_the_train_run_and_the_judge_says_so(make_cab):
    cab = make_cab("karri", train="railcar", start=9.5, driver="reckless")
    cab.wait(10)
    assert (cab.true_speed, cab.violations()) == (0, [])
    cab.press("complete_isolation")
    cab.wait(25)
    assert cab.violations()[0].startswith("movement without an order: the train has run")


def test_control_comes_back_with_its_reservations(make_cab):
    cab = make_cab("karri", train="railcar", start=9.5, driver="manual")
    cab.add_train("7SP3", train="railcar", place=14.5, direction="decreasing")
    assert cab.order("KARRI", "main") is None
    cab.inject("control_down")
    cab.wait(5)
    assert cab.screen.offer == ""
    cab.clear()
    assert cab.order("TUART", "yard_limit", train="7SP3") == "overlap"
    accept(cab, "KARRI main")
    with pytest.raises(InputError, match="reserved for the train"):
        cab.add_train("LATE", train="railcar", place=10.3)
    assert cab.cancel_order() is None
    accept(cab, "")


@pytest.mark.parametrize(
    ("route", "arguments", "words"),
    [
        ("karri", {"to": "KARI", "track": "main"}, "no location 'KARI'; it has MARRI, TUART"),
        ("karri", {"to": "KARRI", "track": "siding"}, "use yard_limit, main, loop"),
        ("karri", {"to": "KARRI", "track": "main", "train": "X"}, "there are none"),
        ("prairie", {"to": "KARRI", "track": "main"}, "need a route with yard limits"),
    ],
)
def test_a_bad_order_says_why(make_cab, route, arguments, words):
    with pytest.raises(InputError, match=words):
        make_cab(route).order(**arguments)
