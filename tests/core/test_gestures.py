import pytest
from hypothesis import given
from hypothesis import strategies as st

from cabunit.core.gestures import GUARDED, Gestures
from cabunit.core.inputs import Button

LOOP, ACK, SHUNT = Button.SET_FOR_LOOP, Button.ACKNOWLEDGE, Button.SHUNT


def touch(gestures, button, from_s, to_s):
    gestures.down(from_s, button)
    return gestures.up(to_s, button)


@pytest.mark.parametrize(("held_s", "press"), [(0, LOOP), (2.0, LOOP), (2.6, None), (6, None)])
def test_a_quick_or_slow_touch_is_a_press_but_a_resting_finger_is_not(held_s, press):
    assert touch(Gestures(), LOOP, 10, 10 + held_s) is press


@given(st.lists(st.tuples(st.floats(0, 2), st.floats(0, 0.24)), min_size=1))
def test_a_contact_that_bounces_for_any_time_is_one_press(spells):
    gestures, now_s, presses = Gestures(), 0.0, []
    for closed_s, open_s in spells:
        presses.append(touch(gestures, LOOP, now_s, now_s + closed_s))
        now_s += closed_s + open_s
    assert [press for press in presses if press] == [LOOP]


def test_two_deliberate_taps_are_two_presses():
    gestures = Gestures()
    assert [touch(gestures, LOOP, at_s, at_s + 0.1) for at_s in (0, 0.4)] == [LOOP, LOOP]


def test_a_hand_across_two_buttons_presses_only_the_first():
    gestures = Gestures()
    gestures.down(0, ACK)
    assert touch(gestures, LOOP, 0.01, 0.1) is None
    assert gestures.up(0.1, ACK) is ACK


def test_a_stuck_button_does_not_lock_out_the_others():
    gestures = Gestures()
    gestures.down(0, LOOP)
    assert touch(gestures, ACK, 3, 3.1) is ACK


@pytest.mark.parametrize("button", sorted(GUARDED))
def test_a_guarded_button_fires_once_after_two_seconds_while_still_held(button):
    gestures = Gestures()
    assert touch(gestures, button, 0, 1.99) is None
    gestures.down(10, button)
    assert gestures.progress(11, button) == 0.5
    assert [gestures.poll(at_s) for at_s in (11.99, 12, 12.1, 20)] == [[], [button], [], []]
    assert gestures.up(20, button) is None


def test_a_bounce_neither_spoils_a_hold_nor_repeats_it():
    gestures = Gestures()
    touch(gestures, SHUNT, 0, 0.01)
    gestures.down(0.02, SHUNT)
    assert gestures.poll(2.1) == [SHUNT]
    gestures.up(2.2, SHUNT)
    gestures.down(2.21, SHUNT)
    assert gestures.poll(9) == []


def test_a_cancelled_hold_never_fires():
    gestures = Gestures()
    gestures.down(0, SHUNT)
    gestures.cancel(SHUNT)
    assert (gestures.poll(3), gestures.up(3, SHUNT)) == ([], None)
