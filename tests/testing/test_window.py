import pytest
from PySide6.QtGui import QImage

from cabunit.live.settings.preferences import preferences_path

OFFERED = {"start": "100 m after COOK WEST zone", "speed": 90}


def test_two_touches_of_the_real_button_set_the_loop(make_cab, tmp_path):
    cab = make_cab(**OFFERED, window=(800, 480))
    assert {"COOK WEST END", "POINT OPERATION AVAILABLE"} <= set(cab.window_texts())
    cab.press("set_for_loop")
    assert "CONFIRM POINT OPERATION" in cab.window_texts()
    cab.wait(5)
    cab.press("set_for_loop")
    cab.wait(3)
    assert "REQUEST ACKNOWLEDGED" in cab.window_texts()
    cab.screenshot(tmp_path / "new" / "cab.png")
    image = QImage(str(tmp_path / "new" / "cab.png"))
    assert (image.width(), image.height()) == (800, 480)
    assert len({image.pixel(x, 240) for x in range(800)}) > 5


def test_a_press_goes_through_the_window_and_not_round_it(make_cab):
    cab = make_cab(**OFFERED, window=True)
    cab.window.contentItem().setEnabled(False)
    cab.press("set_for_loop")
    assert cab.events("press") == []


def test_presses_give_the_same_events_with_and_without_a_window(make_cab):
    cabs = [make_cab(driver="manual", window=window) for window in (False, True)]
    buttons = ["shunt", "shunt", "acknowledge", "temporary_isolation", "temporary_isolation"]
    buttons += ["complete_isolation", "complete_isolation"]
    for cab in cabs:
        for button in buttons:
            cab.press(button)
        cab.wait(5)
        cab.enter_train(length_m=900)
        cab.press("data_entry")
    assert [e["button"] for e in cabs[1].events("press")] == [
        *buttons,
        "confirm_train",
        "data_entry",
    ]
    assert cabs[0].events() == cabs[1].events()


def test_the_keypad_can_be_touched(make_cab):
    cab = make_cab(confirmed=False, window=True)
    for control in ("field_length", "key_9", "key_0", "key_0", "key_enter"):
        cab.touch(control)
    assert "900 m" in cab.window_texts()
    cab.press("confirm_train")
    assert cab.screen.mode != "data_entry"


def test_a_control_that_is_not_on_the_screen_fails_with_those_that_are(make_cab):
    cab = make_cab(window=True)
    with pytest.raises(AssertionError, match=r"no control 'key_1'.*menu.*set_for_loop"):
        cab.touch("key_1")


def test_the_users_screen_settings_are_left_alone(make_cab):
    cab = make_cab(window=True)
    cab.touch("menu")
    before = cab.window.grabWindow()
    cab.touch("day_night")
    assert cab.window.grabWindow().pixel(2, 400) != before.pixel(2, 400)
    assert not preferences_path().exists()


def test_set_for_loop_is_shown_only_on_a_route_with_loops(make_cab):
    for route, shown in (("nullarbor", True), ("prairie", False)):
        assert ("SET FOR\nLOOP" in make_cab(route, window=True).window_texts()) is shown


@pytest.mark.parametrize(
    ("button", "how", "presses"),
    [
        ("shunt", {}, 1),
        ("shunt", {"hold_s": 0}, 0),
        ("shunt", {"hold_s": 1.75}, 0),
        ("shunt", {"hold_s": 5}, 1),
        ("shunt", {"slide_off": True}, 0),
        ("shunt", {"hold_s": 2.5, "slide_off": True}, 1),  # too late to take it back
        ("set_for_loop", {"hold_s": 0}, 1),
        ("set_for_loop", {"hold_s": 3}, 0),  # a resting finger
        ("set_for_loop", {"slide_off": True}, 0),
    ],
)
def test_taps_holds_and_slides(make_cab, button, how, presses):
    cab = make_cab(driver="manual", window=(800, 480))
    cab.touch(button, **how)
    cab.wait(3)
    cab.window_texts()  # would complete a hold that had been left running
    cab.wait(1)
    assert [event["button"] for event in cab.events("press")] == [button] * presses
    cab.touch(button)
    assert len(cab.events("press")) == presses + 1


def test_a_long_hold_acts_after_two_seconds(make_cab):
    cabs = [make_cab(driver="manual", window=(800, 480)) for _ in range(2)]
    cabs[0].touch("shunt")
    cabs[1].touch("shunt", hold_s=5)
    assert [cab.elapsed_s for cab in cabs] == [2.25, 5.25]
    assert cabs[0].events("press") == cabs[1].events("press") != []
