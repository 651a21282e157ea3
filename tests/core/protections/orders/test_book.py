"""An order from its offer until it is given back, as docs/orders.md has it."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, UP, line
from support.order_cab import KARRI, Cab, mirrored_route
from support.signed import signed_route
from support.situations import TICK, TRAIN, reply

from cabunit.core.inputs import Button, EnterOrder
from cabunit.core.link.messages import CONTROL, TRAIN_CONTROL
from cabunit.core.link.orders import Instruction, Order, OrderState, Report, Sighting
from cabunit.core.protections.orders.protection import Orders
from cabunit.core.screen.state import OrderChoice, OrdersView, OrderView, SignView
from cabunit.core.supervision.findings import Happening
from cabunit.core.supervision.situation import Situation
from cabunit.route.signs import Goal

ACCEPT, COMPLETE = Button.ACCEPT_ORDER, Button.TRAIN_COMPLETE
EITHER = 1, -1


@pytest.fixture(params=[UP, DOWN])
def cab(request):
    return Cab(request.param).at(7000)


def test_an_order_is_offered_read_back_and_only_then_in_effect(cab):
    version, limit_m = cab.route.territory.version, cab.along(13_000)
    blank = Report(version, Sighting(cab.along(7000), cab.along(7000), 200, cab.way))
    assert (cab.report, cab.buttons, cab.messages, cab.press(ACCEPT)) == (blank, [], [], False)
    words = "KARRI", "yard_limit", "KARRI yard limit", f"km {limit_m / 1000:.2f}"
    view = OrderView(7, "offered", *words, limit_m, 6000, checked=True)
    cab.offered("KARRI", number=7)
    assert (cab.shown.offer, cab.shown.order, cab.buttons) == (view, None, [ACCEPT])
    assert (cab.report, cab.messages) == (replace(blank, offer=7), [("order_offered", "7")])
    assert cab.confirmed().shown.order is None  # the driver has not accepted it
    assert (cab.press(COMPLETE), cab.press(ACCEPT), cab.press(ACCEPT)) == (False, True, False)
    assert cab.report == replace(blank, offer=7, read_back=cab.offer.digest(version))
    assert (cab.shown.offer.state, cab.messages) == ("accepted", [("order_read_back", "7")])
    assert cab.hear(Instruction(7)).shown.order is None
    assert (cab.confirmed().shown.order, cab.shown.offer) == (
        replace(view, state="in_effect"),
        None,
    )
    assert cab.report == replace(
        blank, number=7, state=OrderState.IN_EFFECT, from_m=cab.along(3000)
    )
    fields = {"number": 7, "to": "KARRI", "track": "yard_limit", "limit_m": limit_m}
    assert cab.events == [
        Happening("order", {**fields, "state": state, "checked": True}, chime=True)
        for state in ("offered", "in_effect")
    ]
    assert cab.at(7000, ways=(-1,)).shown.order.distance_m is None


def test_a_press_in_the_first_second_of_an_offer_was_meant_for_something_else(cab):
    cab.wait(10).hear(Instruction(1, cab.order("KARRI")))
    assert (cab.wait(1 - TICK).press(ACCEPT), cab.wait(TICK).press(ACCEPT)) == (False, True)


def test_accepting_one_offer_does_not_accept_the_next(cab):
    cab.accepted("BOX").offered("KARRI", number=2).confirmed()
    assert (cab.report.read_back, cab.shown.order) == (None, None)
    cab.hear(Instruction())
    assert cab.said == [(1, "offered"), (1, "cancelled"), (2, "offered"), (2, "cancelled")]


def test_a_new_order_ends_the_last_and_no_older_one_is_offered_again(cab):
    cab.given("BOX").given("KARRI", number=2).offered("ELM", number=2)
    assert cab.said[2:] == [(2, "offered"), (1, "cancelled"), (2, "in_effect")]
    assert (cab.shown.offer, {each.fields["checked"] for each in cab.events}) == (None, {True})


def test_an_order_does_not_take_effect_once_the_train_has_run_past_its_limit(cab):
    cab.given("KARRI").accepted("BOX", number=2)
    assert (cab.at(8001).confirmed().report.number, cab.report.unable) == (1, False)
    assert cab.at(8000).confirmed().report.number == 2


def test_an_order_that_control_does_not_hold_is_void(cab):
    assert cab.given("KARRI").hear(Instruction(void=2)).shown.order.state == "in_effect"
    shown = cab.hear(Instruction(void=1)).shown.order
    assert (shown.state, shown.distance_m, cab.hold[0]) == ("cancelled", None, "held_no_order")
    assert cab.said[2:] == [(1, "cancelled")]


@pytest.mark.parametrize(
    "wrong", [{"limit_m": 13_001}, {"to": 5}, {"loops": (2, 5)}, {"to": 1, "goal": Goal.LOOP}, None]
)
def test_an_offer_that_does_not_fit_the_cab_s_route_is_refused(wrong):
    cab = Cab().at(7000)
    cab.hear(*[Instruction(1, replace(cab.order("KARRI"), **wrong))] if wrong else [])
    assert (cab.shown.offer, cab.messages) == (None, [("orders_other_route", "")])
    assert cab.hear(Instruction()).messages == []


def test_only_train_control_s_answer_to_a_report_is_heeded(cab):
    told = Instruction(1, cab.order("KARRI"))
    cab.orders.hear(0, reply(TRAIN_CONTROL, 0, told))
    cab.orders.hear(0, reply(CONTROL, 0, told, question=cab.report))
    cab.orders.hear(0, reply(KARRI, 0, told, question=cab.report))
    assert (cab.wait(0).shown.offer, cab.messages) == (None, [])


def test_the_driver_is_told_of_30_s_of_silence_inside_the_territory(cab):
    cab.wait(5).hear(Instruction())
    assert (cab.wait(30).messages, cab.wait(TICK).messages) == ([], [("orders_unheard", "")])
    assert cab.at(7000, has_radio=False).messages == cab.at(1000).messages == []


def test_news_is_reported_at_once_and_otherwise_every_10_s_or_5_while_waiting(cab):
    def every_s():
        return cab.found.wants[0].every_s

    assert every_s() == 0.5
    for step, expected_s in (
        (lambda: cab.hear(Instruction()), 5),
        (lambda: cab.at(1000), 10),
        (lambda: cab.at(7000).given("KARRI"), 0.5),
        (lambda: cab.hear(Instruction()).at(7500), 10),
        (lambda: cab.at(7500, 1), 0.5),
        (lambda: cab.at(7500, ways=EITHER), 0.5),
        (lambda: cab.at(None), 0.5),
        (lambda: cab.hear(Instruction()), 10),
    ):
        step()
        assert every_s() == expected_s


def test_a_restart_keeps_the_order_in_effect_and_no_offer(cab):
    new = cab.given("KARRI").accepted("ELM", number=2).restarted().at(7000)
    assert (new.shown.order, new.shown.offer, new.said) == (
        cab.shown.order,
        None,
        [(1, "in_effect")],
    )
    assert not new.orders.book.accepted
    new = cab.hear(Instruction(void=1)).restarted().at(7000)
    assert (new.shown.order.state, new.said) == ("cancelled", [])


@pytest.mark.parametrize("changed", ["version", "limit"])
def test_an_order_for_another_route_is_not_recalled(changed):
    version, book, *ends = Cab().at(7000).given("KARRI").orders.remembered()
    book["order"]["limit_m"] += changed == "limit"
    cab = Cab()
    cab.orders.recall([version + (changed == "version"), book, *ends])
    assert cab.at(7000).shown.order is None


def test_track_is_given_back_to_the_last_sign_that_the_furthest_rear_has_cleared(cab):
    box = cab.name("BOX")
    cab.given("ELM")
    for sign_m, words in (
        (8000, f"{box} yard limit"),
        (8500, f"beyond {box}"),
        (13_000, "KARRI yard limit"),
        (13_500, "KARRI shunt limit"),
        (14_100, "KARRI clearance post"),
        (17_200, "beyond KARRI"),
    ):
        assert not cab.at(sign_m + 209, 10, bound_m=10).press(COMPLETE)
        assert cab.at(sign_m + 210, 10, bound_m=10).buttons == [COMPLETE]
        assert (cab.shown.give_back, cab.shown.fulfils, cab.press(ACCEPT)) == (words, False, False)
        assert cab.press(COMPLETE)
        assert (cab.report.from_m, cab.report.state) == (cab.along(sign_m), "in_effect")
        assert (cab.buttons, cab.shown.fulfils) == ([], False)


def test_nothing_is_given_back_while_the_rear_s_place_is_in_doubt(cab):
    cab.given("ELM", length_m=300)
    assert (cab.at(8299).buttons, cab.at(8300).buttons) == ([], [COMPLETE])
    for doubt in ({"trusted": False}, {"ends_in_doubt": True}, {"train": None}):
        assert cab.at(8300, **doubt).buttons == []
    assert cab.at(8300, train=replace(TRAIN, length_m=301)).buttons == []


@pytest.mark.parametrize(
    ("to", "goal", "short_m", "there_m"),
    [
        ("KARRI", "yard_limit", 12_489, 12_490),  # within 500 m
        ("KARRI", "loop", 14_309, 14_310),  # the rear is inside the clearance post
        ("FIR", "main", 28_409, 28_410),
    ],
)
def test_an_order_is_fulfilled_at_a_stand_at_its_limit_or_once_out_past_the_end_sign(
    cab, to, goal, short_m, there_m
):
    cab.given(to, goal)
    assert not cab.at(short_m, bound_m=10).shown.fulfils
    assert cab.at(there_m, 1, bound_m=10).shown.fulfils is (to == "FIR")
    assert cab.at(there_m, bound_m=10).press(COMPLETE)
    assert (cab.said[2:], cab.shown.order.distance_m) == ([(1, "fulfilled")], None)
    assert cab.buttons == []


def test_an_order_with_no_sign_to_pass_is_fulfilled_and_gives_back_nothing_more(cab):
    assert cab.given("BOX").at(7600).press(COMPLETE)
    assert (cab.report.state, cab.report.from_m) == ("fulfilled", cab.along(3000))


def test_a_train_has_not_arrived_while_it_waits_in_the_last_yard_or_far_from_its_limit():
    signs = "location,sign,km,direction\n" + "".join(
        f"{name},yard_limit,{low},increasing\n{name},yard_limit,{high},decreasing\n"
        for name, low, high in (("ALDER", 1, 2), ("ASH", 5, 6), ("BAY", 6.3, 9))
    )
    signs += "BAY,shunt_limit,6.5,decreasing\nBAY,shunt_limit,8.5,increasing\n"
    for to, goal, limit_m, short_m in (
        (0, Goal.YARD_LIMIT, 1000, 499),
        (2, Goal.YARD_LIMIT, 6300, 6000),
        (2, Goal.MAIN, 8500, 7999),
    ):
        cab = Cab(route=signed_route(signs=signs, loops="")).at(300)
        cab.offer = Order(1, UP, 0, limit_m, to, goal)
        assert cab.hear(Instruction(1, cab.offer)).wait(1).press(ACCEPT)
        assert not cab.confirmed().at(short_m).shown.fulfils
        assert cab.at(short_m + 1).shown.fulfils


def test_a_shunt_order_is_fulfilled_at_any_stand(cab):
    cab.at(15_000).given("KARRI", "shunt")
    assert (cab.at(15_000, 1).buttons, cab.shown.rear) == ([], "")
    assert cab.at(15_000).press(COMPLETE)
    assert (cab.report.state, cab.report.from_m, cab.buttons) == ("fulfilled", 13_500, [])


def test_track_behind_can_be_given_back_after_a_cancellation_which_stays_one(cab):
    cab.given("KARRI").hear(Instruction(void=1)).at(12_900)
    assert (cab.shown.fulfils, cab.press(COMPLETE)) == (False, True)
    assert (cab.report.state, cab.report.from_m) == ("cancelled", cab.along(8500))


@pytest.mark.parametrize(("offered_from_m", "from_m"), [(3000, 8500), (8600, 8600)])
def test_a_new_order_does_not_take_back_track_given_up_since_its_offer(cab, offered_from_m, from_m):
    cab.given("KARRI").at(9000).accepted("ELM", from_m=offered_from_m, number=2).press(COMPLETE)
    assert cab.confirmed().report.from_m == cab.along(from_m)


def test_an_order_to_the_very_sign_that_was_given_back_to_holds_no_track_behind_it(cab):
    cab.given("KARRI").accepted("BOX", number=2).at(8200).press(COMPLETE)
    assert cab.at(8000).confirmed().report.from_m == cab.along(8000)


def test_the_rear_is_shown_against_the_clearance_post_and_told_at_a_stand(cab):
    cab.given("KARRI", "loop").points(cab.entry, "reverse")
    places_m = 14_089, 14_090, 14_309, 14_310
    assert [cab.at(m, bound_m=10).shown.rear for m in places_m] == ["", "foul", "foul", "clear"]
    assert cab.messages == cab.at(14_200, 1).messages == []
    assert cab.at(14_200).messages == [("rear_foul", "KARRI clearance post")]
    assert cab.at(None).shown.rear == "unknown"


def test_the_signs_ahead_are_those_that_face_the_train_nearest_first(cab):
    assert cab.at(13_000, bound_m=10).shown.signs[:3] == (
        SignView("yard_limit", "KARRI", 0),
        SignView("clearance_post", "KARRI", 3090),
        SignView("shunt_limit", "KARRI", 3690),
    )
    assert cab.at(13_000 + TICK).shown.signs[0].kind == "clearance_post"


def test_at_most_12_signs_are_shown_within_32_km():
    cab = Cab(route=mirrored_route("".join(f"BOX,landmark,3.{n},increasing\n" for n in range(9))))
    assert len(cab.at(0).shown.signs) == 12
    assert (len(cab.at(-30_000).shown.signs), len(cab.at(-30_001).shown.signs)) == (1, 0)


def write(cab, to, track="yard_limit", number=9):
    cab.orders.enter(EnterOrder(number, to, track))
    return cab.wait(0)


def test_a_written_order_needs_silence_a_place_and_a_stand(cab):
    for options, problem in (
        ({}, "Control is in contact: take the order by radio"),
        ({"s": 31, "train": None}, "The unit needs the train's data and its position first"),
        ({"speed_mps": 1}, "Stop the train first"),
    ):
        shown = write(cab.at(7000, **options), "KARRI").shown
        assert (shown.problem, shown.offer, shown.choices) == (problem, None, ())
    assert write(cab.at(7000), "").shown.problem == ""
    assert write(write(cab, "KARRI"), "").shown.offer is None
    assert write(cab, "KARRI").hear(Instruction()).shown.offer is None


def test_a_written_order_is_accepted_at_a_stand_and_is_marked_unchecked(cab):
    cab.given("BOX", from_m=6000).wait(31)
    assert not write(cab, "KARRI", "loop").press(ACCEPT)
    assert (cab.shown.offer.state, cab.shown.offer.checked) == ("offered", False)
    assert not cab.wait(1).at(7000, 1).press(ACCEPT)
    assert not cab.at(14_001).press(ACCEPT)
    assert cab.at(14_000).press(ACCEPT)
    order = cab.order("KARRI", "loop", 6000, 9, length_m=200, diverts=True)
    assert (cab.report.written, cab.report.number, cab.shown.offer) == (order, 1, None)
    assert (cab.shown.order.checked, cab.messages[0]) == (False, ("order_unchecked", "9"))
    assert cab.hear(Instruction(void=1)).shown.order.state == "in_effect"
    cab.given("ELM", number=2)
    unchecked = [
        said for said, e in zip(cab.said, cab.events, strict=True) if not e.fields["checked"]
    ]
    assert unchecked == [(9, "in_effect"), (9, "cancelled")]


@pytest.mark.parametrize("number", [0, 1, 2**24 - 1, 2**24])
def test_a_written_order_s_number_fits_three_bytes(number):
    shown = write(Cab().at(7000, has_radio=False), "KARRI", number=number).shown
    assert shown.problem == ("Enter the order's number" if number in (0, 2**24) else "")


def test_a_written_order_is_to_a_limit_ahead_on_a_track_that_can_still_be_reached(cab):
    cab.at(14_001, has_radio=False)
    for to, track in (("NOWHERE", "main"), ("KARRI", "yard_limit"), (cab.name("ELM"), "loop")):
        assert write(cab, to, track).shown.problem == "That limit is not ahead of the train"
    assert (
        write(cab, "KARRI", "loop").shown.problem == "The train is past the points for that track"
    )
    assert write(cab.at(14_000, has_radio=False), "KARRI", "loop").shown.problem == ""
    assert write(cab.at(14_001, has_radio=False), "KARRI", "main").wait(1).press(ACCEPT)
    assert cab.report.written == cab.order("KARRI", "main", 13_801, 9, length_m=200)


def test_a_written_order_keeps_the_loop_of_the_last_unless_it_changes_it(cab):
    for to, goal, loops, diverts in (
        ("ELM", "yard_limit", (2,), False),
        ("KARRI", "loop", (2,), False),
        ("KARRI", "main", (), True),
        ("KARRI", "yard_limit", (), False),
    ):
        cab = Cab(cab.way).at(7000, has_radio=False).given("KARRI", "loop")
        assert write(cab, cab.name(to), goal).wait(1).press(ACCEPT)
        expected = cab.order(to, goal, 3000, 9, length_m=200, loops=loops, diverts=diverts)
        assert cab.report.written == expected


def test_a_written_order_after_shunting_or_a_reversal_starts_at_the_rear(cab):
    write(cab.at(15_000, has_radio=False), "KARRI", "shunt").wait(1).press(ACCEPT)
    assert cab.report.written == cab.order("KARRI", "shunt", number=9, length_m=200)
    write(cab, cab.name("ELM")).wait(1).press(ACCEPT)
    assert cab.report.from_m == cab.along(14_800)
    write(cab.at(14_000, ways=(-1,), has_radio=False), cab.name("BOX")).wait(1).press(ACCEPT)
    assert (cab.report.from_m, cab.report.written.limit_m) == (cab.along(14_200), cab.along(8500))


def test_the_choices_for_a_written_order_are_the_limits_ahead_nearest_first(cab):
    def karri(up_m, **options):
        choices = cab.at(up_m, bound_m=10, has_radio=False, **options).shown.choices
        return " ".join(next((each.tracks for each in choices if each.to == "KARRI"), ()))

    assert (karri(12_989), karri(12_990)) == ("yard_limit main loop", "main loop")
    assert (karri(13_709), karri(13_710)) == ("main loop", "main loop shunt")
    assert (karri(16_690), karri(16_691)) == ("shunt", "")
    assert karri(12_000, ways=EITHER) == karri(18_000, ways=EITHER) == "yard_limit main loop"
    for up_m, names in ((11_600, ("BOX", "KARRI")), (11_700, ("KARRI", "BOX"))):
        choices = cab.at(up_m, ways=EITHER, has_radio=False).shown.choices
        assert [each.to for each in choices[:2]] == [cab.name(name) for name in names]


def test_no_written_order_passes_a_stop_sign_and_six_places_are_offered():
    rows = [
        f"L{n},yard_limit,{3 * n},increasing\nL{n},yard_limit,{3 * n + 1},decreasing\n"
        for n in range(1, 11)
    ]
    signs = f"location,sign,km,direction\n{''.join(rows)}L8,stop,24.5,increasing\n"
    cab = Cab(route=signed_route(signs=signs, loops=""))
    assert len(cab.at(1000, has_radio=False).shown.choices) == 6
    assert cab.at(23_000, has_radio=False).shown.choices == (
        OrderChoice("L8", ("yard_limit", "main")),
    )
    assert [each.to for each in cab.at(24_500, has_radio=False).shown.choices] == ["L9", "L10"]


def test_a_shunt_order_at_a_siding_is_fulfilled_far_from_its_limits():
    cab = Cab(route=signed_route()).at(22_000, has_radio=False)
    assert write(cab, "SAL", "shunt").wait(1).press(ACCEPT)
    assert cab.shown.fulfils


def test_a_written_order_keeps_no_more_loops_than_a_frame_holds():
    cab = Cab().at(7000, has_radio=False).given("KARRI", loops=(0, 0, 0, 1, 1, 1, 3, 3))
    assert write(cab, "KARRI", "loop").wait(1).press(ACCEPT)
    assert cab.report.written.loops == (0, 0, 1, 1, 1, 2, 3, 3)


def test_orders_are_worked_only_among_signs_and_can_be_drawn_before_the_first_step():
    assert (Orders.applies_to(mirrored_route()), Orders.applies_to(line())) == (True, False)
    assert Orders(mirrored_route()).drawing(Situation(0, None, ())).orders == OrdersView()
