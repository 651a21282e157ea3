"""Touches, clicks and keys on the real window."""

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from support.screen import CONFIRM, CROWDED, CRUISE, ENTRY, FREIGHT, STATES

from cabunit.core.inputs import Button, EnterTrain, Press
from cabunit.units import Units

LOOP = Press(Button.SET_FOR_LOOP)


@pytest.fixture(scope="module")
def glass(qapp):
    return QTest.createTouchDevice()


@pytest.fixture
def touch(screen, glass):
    """touch(press={finger: point}, release=..., move=..., stationary=[finger])"""
    screen.show(CONFIRM)

    def send(stationary=(), **actions):
        event = QTest.touchEvent(screen.window, glass, False)
        for finger in stationary:
            event.stationary(finger)
        for action, fingers in actions.items():
            for finger, point in fingers.items():
                getattr(event, action)(finger, point, screen.window)
        event.commit()
        QTest.qWait(60 if "move" in actions else 0)  # Qt holds a move back for the next frame

    return send


def test_a_touch_acts_on_release_and_its_bounce_does_not(screen, touch):
    finger = {0: screen.centre("set_for_loop")}
    touch(press=finger)
    assert screen.sent == []
    assert screen.item("set_for_loop").property("pressed")
    touch(release=finger)
    screen.wait(0.03)
    touch(press=finger)
    touch(release=finger)
    assert screen.sent == [LOOP]


def test_sliding_off_cancels_even_if_the_finger_comes_back(screen, touch):
    finger = {0: screen.centre("set_for_loop")}
    touch(press=finger)
    touch(move={0: screen.centre("dial")})
    touch(move=finger)
    touch(release=finger)
    assert screen.sent == []


def test_two_fingers_on_one_button_make_one_press(screen, touch):
    first = screen.centre("set_for_loop")
    second = first + QPoint(20, 20)
    touch(press={0: first, 1: second})
    touch(release={0: first}, stationary=[1])
    screen.wait(1)
    touch(release={1: second})
    assert screen.sent == [LOOP]


def test_a_finger_left_resting_is_no_press_and_blocks_no_other_button(screen, touch):
    resting, other = {0: screen.centre("set_for_loop")}, {1: screen.centre("acknowledge")}
    touch(press=resting)
    screen.wait(6)
    touch(press=other, stationary=[0])
    touch(release=other, stationary=[0])
    touch(release=resting)
    assert screen.sent == [Press(Button.ACKNOWLEDGE)]


def test_a_hold_shows_its_progress_and_fires_once(screen, touch):
    finger = {0: screen.centre("shunt")}
    touch(press=finger)
    screen.wait(1)
    assert screen.item("shunt_progress").width() == screen.item("shunt").width() / 2
    assert screen.sent == []
    screen.wait(1)
    assert screen.sent == [Press(Button.SHUNT)]
    screen.wait(3)
    touch(release=finger)
    assert len(screen.sent) == 1
    assert screen.item("shunt_progress") is None


def test_a_hold_ends_when_its_button_leaves_the_screen(screen, touch):
    screen.tap("menu")
    finger = {0: screen.centre("complete_isolation")}
    touch(press=finger)
    screen.show(ENTRY)
    screen.wait(3)
    touch(release=finger)
    assert screen.sent == []


def test_a_repeating_key_is_one_press(screen):
    screen.show(CONFIRM)
    QTest.keyPress(screen.window, Qt.Key.Key_L)
    for kind in [QEvent.Type.KeyRelease, QEvent.Type.KeyPress] * 3:
        screen.wait(0.3)
        repeat = QKeyEvent(kind, Qt.Key.Key_L, Qt.KeyboardModifier.NoModifier, "l", True)
        QCoreApplication.sendEvent(screen.window, repeat)
    assert screen.sent == []
    QTest.keyRelease(screen.window, Qt.Key.Key_L)
    assert screen.sent == [LOOP]


def test_tab_and_space_reach_a_button_that_has_no_key(screen):
    screen.show(STATES["proposed"])
    for _ in range(12):
        if not screen.item("confirm_train").hasActiveFocus():
            QTest.keyClick(screen.window, Qt.Key.Key_Tab)
    QTest.keyClick(screen.window, Qt.Key.Key_Space)
    assert screen.sent == [Press(Button.CONFIRM_TRAIN)]


@pytest.mark.parametrize("name", ["cruise", "self_test", "entry"])
def test_a_disabled_set_for_loop_still_reports_so_that_the_core_can_say_why(screen, name):
    screen.show(STATES[name])
    assert not screen.item("set_for_loop").property("available")
    screen.tap("set_for_loop")
    assert screen.sent == [LOOP]


def test_the_keypad_sends_what_was_typed_in_the_routes_units(screen):
    screen.show(ENTRY, units=Units.MPH)
    screen.tap("next_train", "key_2", "key_0", "key_0", "key_7", "key_erase", "field_speed")
    screen.tap("key_1", "key_0", "key_0", "key_enter")
    assert screen.sent == [EnterTrain("passenger", 200, pytest.approx(44.704), 135)]


def test_untouched_figures_are_sent_exactly_and_an_emptied_one_as_zero(screen):
    screen.show(ENTRY, units=Units.MPH)
    screen.tap("field_braking", *["key_erase"] * 4, "key_enter")
    assert screen.sent == [EnterTrain("freight", 1800, FREIGHT.max_speed_mps, 0)]


def test_a_double_tap_on_enter_does_not_confirm_unread_figures(screen):
    screen.show(ENTRY)
    enter = screen.centre("key_enter")
    screen.show(STATES["proposed"])
    screen.window.grabWindow()
    QTest.mouseClick(screen.window, Qt.MouseButton.LeftButton, pos=enter)
    assert screen.sent == []


def test_the_confirm_page_shows_what_the_core_understood_not_what_was_typed(screen):
    screen.show(ENTRY)
    screen.tap("key_9")
    proposed = replace(FREIGHT, length_m=750)
    screen.show(ENTRY, data_entry=replace(ENTRY.data_entry, proposed=proposed))
    assert screen.text("field_length") == "750 m"


def test_the_menu_hides_neither_speed_nor_alarm_and_closes_when_forgotten(screen):
    screen.show(CROWDED)
    screen.tap("menu")
    assert screen.item("menu_page")
    assert all(map(screen.item, ("speed_text", "brake_symbol", "alert_text", "icaps_text")))
    screen.wait(31)
    screen.show(CROWDED)
    assert screen.item("menu_page") is None


def test_the_last_of_many_alerts_can_be_reached(screen):
    screen.show(CROWDED)
    assert screen.text("alert_more") == "+6"
    screen.tap("alerts", "list_down", "list_down", "list_down")
    assert "Message 4" in screen.texts()
    assert screen.item("list").property("atYEnd")


def test_the_drive_bar_sends_its_commands_and_nothing_to_the_cab(screen):
    commands = []
    screen.cab.show_drive_controls(commands.append)
    screen.show(CRUISE)
    names = ["power", "coast", "dynamic", "brake", "emergency", "auto", "slower", "faster"]
    screen.tap(*(f"drive_{name}" for name in names))
    QTest.keyClick(screen.window, Qt.Key.Key_Down)
    assert (commands, screen.sent) == ([*names, "brake"], [])
