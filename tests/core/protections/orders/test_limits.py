"""Where an order stops the train and when it holds it, at the exact limits of docs/orders.md."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, UP
from support.order_cab import Cab, mirrored_route
from support.situations import HORIZON_M, TICK, TRAIN

from cabunit.core.inputs import Button
from cabunit.core.link.orders import Instruction, Sighting

NO_ORDER, AGAINST = ("held_no_order", "no order"), ("held_against_order", "against the order")
BLIND = "held_blind", "an order's limit may be near"
BACK, EITHER = (-1,), (1, -1)
LIMIT = "KARRI yard limit"


@pytest.fixture(params=[UP, DOWN])
def cab(request):
    return Cab(request.param).at(7000)


def test_with_no_order_the_train_is_held_while_any_of_it_is_inside_the_signs(cab):
    places_m = 2000, 2000 + TICK, 28_400 - TICK, 28_400
    assert [cab.at(m).hold for m in places_m] == [None, NO_ORDER, NO_ORDER, None]
    assert [cab.at(m, ways=EITHER).hold for m in (1800, 1801)] == [None, NO_ORDER]


def test_with_no_order_the_begin_sign_is_a_stop_from_the_horizon(cab):
    begin = [cab.stop(2000, "Begin sign")]
    assert cab.at(1990 - HORIZON_M - TICK, bound_m=10).stops == []
    assert cab.at(1990 - HORIZON_M, bound_m=10).stops == cab.at(2000).stops == begin


def test_the_limit_is_a_stop_and_holds_a_train_that_is_certainly_beyond_it(cab):
    cab.given("KARRI")
    assert cab.at(12_990 - HORIZON_M - TICK, bound_m=10).stops == []
    assert cab.at(12_990 - HORIZON_M, bound_m=10).stops == [cab.stop(13_000, LIMIT)]
    assert cab.at(13_010, bound_m=10).hold is None
    for up_m in (13_010 + TICK, 14_000):
        assert cab.at(up_m, bound_m=10).hold == ("limit_passed", LIMIT)


def test_an_order_is_no_authority_behind_its_start_or_the_other_way(cab):
    cab.given("KARRI")
    assert cab.at(2990, bound_m=10).hold is None
    assert cab.at(2990 - TICK, bound_m=10).hold == NO_ORDER
    assert (cab.at(7000, ways=BACK).hold, cab.stops) == (AGAINST, [])
    assert (cab.at(1000).hold, cab.stops) == (None, [cab.stop(2000, "Begin sign")])
    assert cab.at(7000, ends_in_doubt=True).hold == ("held_ends", "which cab?")


def test_a_train_may_find_its_direction_only_with_50_m_of_its_order_left(cab):
    cab.given("KARRI")
    assert cab.at(12_940, bound_m=10, ways=EITHER).hold is None
    near = "held_blind", f"{LIMIT} may be near"
    assert cab.at(12_940 + TICK, bound_m=10, ways=EITHER).hold == near
    assert [cab.at(m, ways=EITHER).hold for m in (3000, 2999)] == [None, NO_ORDER]
    assert cab.at(7000, ways=EITHER, reversing=True).hold == AGAINST


def test_with_no_place_the_train_is_held_unless_it_was_last_outside(cab):
    assert cab.given("KARRI").at(None).hold == BLIND
    assert cab.at(1900, ways=EITHER).at(None).hold == BLIND
    assert cab.at(1000).at(None).hold is None
    assert Cab().at(None).hold == BLIND


def test_a_unit_that_starts_on_the_move_has_7_s_to_find_its_place_and_its_order():
    for up_m, hold in ((None, BLIND), (7000, NO_ORDER)):
        cab = Cab().at(up_m, 10, s=100)
        assert (cab.wait(7 - TICK).hold, cab.wait(TICK).hold) == (None, hold)
        assert Cab().at(up_m, 10).at(up_m, 0).at(up_m, 10).hold == hold
    assert Cab().at(7000).given("KARRI").restarted().at(7000, 10, ways=BACK).hold == AGAINST


def test_a_shunt_order_has_a_limit_each_way(cab):
    words = "KARRI shunt limit"
    cab.at(15_000).given("KARRI", "shunt")
    assert (cab.hold, cab.stops) == (None, [cab.stop(16_700, words)])
    assert (cab.shown.order.limit_m, cab.shown.order.distance_m) == (cab.along(16_700), 1700)
    (behind,) = cab.at(15_000, ways=BACK).stops
    assert (cab.hold, behind.x_m, cab.shown.order.distance_m) == (
        None,
        -cab.way * cab.along(13_500),
        1500,
    )
    assert cab.at(15_000, ways=EITHER, reversing=True).hold is None
    for up_m in (13_549, 16_651):
        assert cab.at(up_m, ways=EITHER).hold == ("held_blind", f"{words} may be near")
    assert cab.at(13_000).hold == cab.at(17_000, ways=BACK).hold == NO_ORDER


def test_an_order_past_an_end_sign_ends_with_the_rear_and_is_none_for_the_next_territory():
    more = "GUM,begin_tow,28.3,increasing\nGUM,end_tow,28.3,decreasing\n"
    cab = Cab(route=mirrored_route(more)).at(25_000).given("FIR", "main")
    assert cab.stops == [cab.stop(28_300, "Begin sign")]
    assert cab.at(1000).stops == [cab.stop(2000, "Begin sign")]
    assert [cab.at(m).hold for m in (28_250, 28_400, 28_400 + TICK)] == [None, None, NO_ORDER]


def test_once_a_shorter_order_is_accepted_the_train_keeps_to_both(cab):
    cab.given("KARRI").offered("BOX", number=2)
    assert cab.stops == [cab.stop(13_000, LIMIT)]
    assert cab.press(Button.ACCEPT_ORDER)
    assert cab.stops == [cab.stop(13_000, LIMIT), cab.stop(8000, "the new order")]
    assert cab.confirmed().stops == [cab.stop(8000, f"{cab.name('BOX')} yard limit")]


@pytest.mark.parametrize("to", ["KARRI", "ELM"])
def test_an_accepted_order_that_is_no_shorter_changes_nothing_until_it_is_confirmed(cab, to):
    cab.given("KARRI").accepted(to, number=2)
    assert (cab.hold, cab.stops) == (None, [cab.stop(13_000, LIMIT)])


def test_a_change_of_track_must_be_made_short_of_the_points(cab):
    cab.given("KARRI", "main").at(14_001).offered("KARRI", "loop", number=2, diverts=True)
    assert cab.buttons.count(Button.ACCEPT_ORDER) == 0
    assert cab.at(14_000).press(Button.ACCEPT_ORDER)
    assert cab.stop(14_000, "the new order") in cab.stops


@pytest.mark.parametrize("change", ["cancel", "shunt", "end of shunt", "reversal"])
def test_an_order_that_does_not_continue_the_last_needs_a_stand_and_holds_the_train(cab, change):
    cab.at(15_000).given("KARRI", "shunt" if change == "end of shunt" else "main")
    cab.offer = {
        "cancel": cab.order("KARRI", "main", number=2, cancels=True),
        "shunt": cab.order("KARRI", "shunt", number=2),
        "end of shunt": cab.order("ELM", number=2),
        "reversal": Cab(cab.way.opposite).order("ELM", number=2),
    }[change]
    cab.hear(Instruction(2, cab.offer)).wait(1)
    assert not cab.at(15_000, 1).press(Button.ACCEPT_ORDER)
    assert cab.at(15_000).press(Button.ACCEPT_ORDER)
    assert (cab.hold, len(cab.stops)) == (NO_ORDER, 1)
    assert cab.confirmed().orders.book.order == cab.offer


def test_an_offer_is_for_a_train_that_may_be_on_its_track(cab):
    cab.offered("BOX", from_m=6000)
    for up_m, can in ((5989, False), (5990, True), (8010, True), (8011, False)):
        assert cab.at(up_m, bound_m=10).report.unable is not can
    assert cab.at(None).report.unable
    assert cab.at(7000, train=None).messages == [("order_unable", "1")]


def test_a_train_that_has_overrun_its_order_can_still_have_it_cancelled(cab):
    cab.given("BOX").at(9000).given("BOX", number=2, cancels=True)
    assert (cab.shown.order.state, cab.hold) == ("cancelled", NO_ORDER)


@pytest.mark.parametrize(
    ("gradients", "error_mps", "need_m"),
    [
        # SUBSET-041 lets 20 m/s be 0.8 out, and 25 m/s 0.91. That speed runs on for 2 s and
        # then meets 1 m/s². Before it come 3 s of service brake, 4 s for the driver and 9 s more.
        ("", 0, 20.8**2 / 2 + 2 * 20.8 + 16 * 20),
        ("", 5, 25.91**2 / 2 + 2 * 25.91 + 16 * 25),
        ("0,40,20", 0, 20.8**2 / 2 + 2 * 20.8 + 16 * 20),  # a rise earns no credit
        ("0,7.8,0\n7.8,40,-20", 0, 20.8**2 / 2 / (1 - 9.81 * 0.02 / 1.02) + 2 * 20.8 + 16 * 20),
    ],
)
def test_a_shorter_order_needs_room_to_be_warned_and_to_stop(gradients, error_mps, need_m):
    table = gradients and f"from_km,to_km,permille\n{gradients}\n"
    cab = Cab(route=mirrored_route(gradients=table)).at(4000).given("KARRI")
    cab.offered("BOX", number=2)
    for spare_m in (-1, 1):
        cab.at(round(8000 - need_m - spare_m), 20, error_mps=error_mps, indication_m=500)
        assert cab.report.unable is (spare_m < 0)


def test_with_no_speed_or_direction_a_moving_train_cannot_show_that_it_can_stop(cab):
    cab.given("KARRI").offered("BOX", number=2)
    assert cab.at(4000, None).report.unable
    assert cab.at(4000, 1, ways=EITHER).report.unable
    assert not cab.at(8000).report.unable
    assert not cab.at(7800, ways=EITHER).report.unable


def test_the_report_places_the_cab_s_end_of_the_train_whichever_way_it_moves():
    train, cab = replace(TRAIN, length_m=200.2, antenna_m=5), Cab()
    for options, least_m, most_m, facing in (
        ({}, 6995, 7016, UP),
        ({"ways": BACK}, 6985, 7006, DOWN),
        ({"ways": BACK, "rear_leads": True}, 6995, 7016, UP),
        ({"ways": EITHER}, 6985, 7016, None),
    ):
        cab.at(7000.5, 1, bound_m=10, train=train, **options)
        assert cab.report.sighting == Sighting(least_m, most_m, 201, facing, standing=False)
