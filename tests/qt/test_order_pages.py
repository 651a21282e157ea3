"""When the order pages come and go, and what a finger on them can send."""

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from support.screen import CRUISE, OFFER, ORDER, STATES, ordered

from cabunit.core.inputs import EnterOrder


def test_a_route_without_signs_has_no_order_card_or_page(screen):
    screen.show(CRUISE)
    QTest.keyClick(screen.window, Qt.Key.Key_O)
    assert (screen.item("order"), screen.item("order_page")) == (None, None)
    assert screen.item("planning")


def test_only_an_order_in_effect_is_drawn_on_the_planning_strip(screen):
    for state in ("offered", "accepted"):
        screen.show(ordered(order=None, offer=replace(ORDER, state=state)))
        assert not screen.item("plan_authority")
        assert "ORDER LIMIT" not in screen.texts("plan_name")
        assert "Clearance Post" in screen.texts("plan_name")
    screen.show(ordered())
    assert screen.item("plan_authority")
    assert "ORDER LIMIT" in screen.texts("plan_name")


def test_a_page_put_aside_comes_back_for_the_next_offer_and_goes_when_the_train_moves(screen):
    offered = STATES["order_offered"]
    screen.show(offered)
    screen.tap("order")
    screen.show(offered)
    assert not screen.item("order_page")
    other = ordered(offered, None, offer=replace(OFFER, number=5))
    screen.show(other)
    assert screen.item("order_page")
    screen.show(other, speed_mps=1)
    assert screen.item("planning")


def test_a_finger_that_came_down_for_one_offer_does_not_accept_the_next(screen):
    offered = STATES["order_offered"]
    screen.show(offered)
    at = screen.centre("accept_order")
    QTest.mousePress(screen.window, Qt.MouseButton.LeftButton, pos=at)
    screen.show(ordered(offered, None, offer=replace(OFFER, number=5)))
    screen.wait(1.5)
    QTest.mouseRelease(screen.window, Qt.MouseButton.LeftButton, pos=at)
    assert screen.sent == []
    screen.tap("accept_order")
    assert len(screen.sent) == 1


def test_the_keypad_takes_only_a_whole_order_and_goes_when_none_can_be_entered(screen):
    standing = STATES["no_order"]
    screen.show(standing)
    screen.tap("order", "written_order", "next_location", "track_shunt", "key_0", "key_enter")
    screen.tap("track_loop", "key_enter", "key_3", "next_location", "key_enter")
    assert screen.sent == [EnterOrder()]
    screen.tap("track_yard_limit", "key_enter")
    assert screen.sent[1:] == [EnterOrder(3, "MUNDRABILLA", "yard_limit")]
    screen.show(standing, orders=replace(standing.orders, problem="Not that track"))
    assert screen.text("written_message") == "Not that track"
    screen.show(ordered(order=None))
    assert screen.item("planning")
