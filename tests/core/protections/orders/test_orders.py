"""The cab's rules, with a simulated train and real control. Places are support/signed.py's."""

import pytest
from support.orders import Railway

from cabunit.control.commands import AccountForPoints, Cancel, Issue
from cabunit.control.track import Piece
from cabunit.core.inputs import Button, EnterOrder, EnterTrain, Press, Restart
from cabunit.core.loco.protocol import Selector
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal
from cabunit.sim.drivers import CarefulDriver, Hands, RecklessDriver
from cabunit.sim.plant import Start


def reckless():
    return RecklessDriver(Hands(acknowledges=True))


def enter_train(railway):
    train = railway.world.unit.setup.trains[0]
    railway.until(lambda: railway.world.unit.supervisor.mode == "data_entry", 30)
    railway.wait(4)
    stored = railway.world.unit.state().data_entry.stored[0]
    railway.send(EnterTrain(train.name, train.length_m, train.max_speed_mps, stored.braking_pct))
    assert railway.press("confirm_train")


@pytest.mark.parametrize("selector", [Selector.FORWARD, Selector.REVERSE])
@pytest.mark.parametrize("mode", [None, "shunt", "pass_stop_signal"])
def test_with_no_order_no_mode_lets_the_train_move(mode, selector):
    railway = Railway(7000, driver=reckless())
    assert mode is None or railway.press(mode)
    railway.world.plant.selector = selector
    railway.wait(20)
    assert railway.train.front_m == 7000
    assert "held_no_order" in railway.alerts


def test_an_offer_is_no_authority_until_control_has_checked_the_read_back():
    railway = Railway(7000, driver=reckless())
    railway.offer("BOX", "yard_limit")
    offer = railway.shown.offer
    assert (offer.state, offer.limit_text, railway.shown.order) == (
        "offered",
        "BOX yard limit",
        None,
    )
    railway.channel.deaf.add("control")
    assert railway.press("accept_order")
    railway.wait(20)
    assert (railway.shown.offer.state, railway.train.front_m) == ("accepted", 7000)
    railway.channel.deaf.clear()
    railway.run_to_a_stand()
    assert 7800 < railway.train.front_m <= railway.furthest_m < 8000
    assert railway.press("train_complete")
    assert railway.said("order", "state") == ["offered", "in_effect", "fulfilled"]
    assert set(railway.said("order", "limit_m")) == {8000}
    railway.wait(3)
    assert railway.row.order.state == "fulfilled"


@pytest.mark.parametrize("mode", ["shunt", "pass_stop_signal"])
def test_no_mode_passes_the_limit_or_runs_against_the_order(mode):
    railway = Railway(7800, driver=reckless())
    railway.world.plant.selector = Selector.REVERSE
    railway.order("BOX", "yard_limit")
    assert railway.press(mode)
    railway.wait(10)
    assert (railway.train.front_m, "held_against_order" in railway.alerts) == (7800, True)
    railway.world.plant.selector = Selector.FORWARD
    railway.wait(150)
    assert 7900 < railway.furthest_m < 8000
    railway.world.plant.selector = Selector.REVERSE
    railway.wait(5)
    stood_m = railway.train.front_m
    railway.wait(15)
    assert railway.train.front_m == stood_m


def test_a_train_from_signalled_territory_stops_at_the_begin_sign_until_it_has_an_order():
    railway = Railway(1000, driver=reckless(), speed_mps=10)
    assert "held" not in " ".join(filter(None, railway.said("brake", "cause")))
    railway.run_to_a_stand()
    assert 1800 < railway.furthest_m < 2000
    railway.order("BOX", "yard_limit")
    railway.until(lambda: railway.train.front_m > 2200)
    assert [sign.kind for sign in railway.shown.signs[:2]] == ["location_ahead", "yard_limit"]


def test_a_train_runs_out_past_the_end_sign_and_gives_everything_back():
    railway = Railway(2600, way=-1)
    railway.order("ALDER", "main")
    railway.until(lambda: railway.shown.fulfils)
    assert railway.train.rear_m < 2000
    assert railway.train.speed_mps > 5
    railway.press("train_complete")
    railway.wait(3)
    assert all(piece.to_m <= 2000 for piece in railway.row.reserved)
    assert "held_no_order" not in railway.alerts


def test_a_shortened_order_takes_effect_only_if_the_train_can_stop():
    railway = Railway(6000)
    railway.order("KARRI", "yard_limit")
    railway.until(lambda: railway.train.front_m > 7550)
    railway.offer("BOX", "yard_limit")
    assert "order_unable" in railway.alerts
    assert not railway.press("accept_order")
    railway.wait(2)
    assert railway.row.reserved[0].to_m == railway.shown.order.limit_m == 13000
    assert "it cannot keep to the order on offer" in railway.row.alarms

    railway = Railway(6000, driver=reckless())
    railway.order("KARRI", "yard_limit")
    railway.wait(10)
    railway.order("BOX", "yard_limit")
    railway.run_to_a_stand()
    assert railway.furthest_m < 8000 == max(piece.to_m for piece in railway.row.reserved)


def test_a_cancellation_needs_a_stand_and_frees_the_track_ahead():
    railway = Railway(6000)
    railway.order("KARRI", "yard_limit")
    railway.commands.append(Cancel("A"))
    railway.wait(15)
    assert railway.shown.offer.cancels
    assert not railway.press("accept_order")
    railway.world.driver, railway.world.plant.handle = None, -1
    railway.run_to_a_stand()
    assert railway.press("accept_order")
    railway.wait(4)
    [piece] = railway.row.reserved
    assert 0 < piece.to_m - railway.train.front_m < 30
    assert "held_no_order" in railway.alerts


def test_an_order_survives_a_restart_with_no_radio():
    railway = Railway(7300)
    railway.order("BOX", "yard_limit")
    railway.channel.loss = 1
    railway.wait(10)
    railway.world.driver, railway.world.plant.handle = None, -1
    railway.run_to_a_stand()
    railway.send(Restart(2))
    enter_train(railway)
    railway.world.driver = reckless()
    railway.run_to_a_stand()
    assert (railway.shown.order.state, railway.shown.order.number) == ("in_effect", 1)
    assert 7800 < railway.furthest_m < 8000


def test_a_written_order_is_only_for_a_silent_radio_and_is_marked_unchecked():
    railway = Railway(7300, driver=reckless())
    railway.send(EnterOrder(41, "box", "yard_limit"))
    assert (railway.shown.offer, railway.shown.choices) == (None, ())
    assert "in contact" in railway.shown.problem
    railway.channel.loss = 1
    railway.wait(35)
    assert [(each.to, each.tracks) for each in railway.shown.choices[:2]] == [
        ("BOX", ("yard_limit",)),
        ("ALDER", ("yard_limit", "main")),  # it has not moved, so it could face either way
    ]
    for wrong in (EnterOrder(41, "box", "loop"), EnterOrder(0, "box", "yard_limit")):
        railway.send(wrong)
        assert (railway.shown.offer, bool(railway.shown.problem)) == (None, True)
    railway.send(EnterOrder(41, "box", "yard_limit"))
    assert not railway.press("accept_order")  # too soon to have been read
    railway.wait(5)
    assert railway.train.front_m == 7300
    assert railway.press("accept_order")
    railway.run_to_a_stand()
    assert 7800 < railway.furthest_m < 8000
    assert (railway.shown.order.checked, "order_unchecked" in railway.alerts) == (False, True)
    railway.channel.loss = 0
    railway.wait(15)
    assert "did not issue" in railway.row.alarms[0]
    assert max(piece.to_m for piece in railway.row.reserved) == 8000


def test_a_whole_cross_with_the_prompt_the_give_back_and_the_local_controls():
    railway = Railway(8800)
    other = railway.world.traffic.add(
        "B",
        railway.world.unit.setup.trains[0],
        Start(17800, Direction.DECREASING),
        driver=CarefulDriver(),
    )
    railway.order("KARRI", "loop")
    railway.until(lambda: "order_says_loop" in railway.alerts)
    railway.hands.takes_loops = True
    railway.until(lambda: railway.shown.rear == "foul")
    assert railway.shown.give_back == "KARRI shunt limit"
    railway.hands.takes_loops = False
    onward = Issue(str(other.unit.setup.address), "BOX", Goal.YARD_LIMIT)
    assert railway.control.why_not(onward).reason == "overlap"
    railway.run_to_a_stand()
    assert 15900 < railway.furthest_m < 16100
    assert railway.control.why_not(onward).reason == "overlap"  # arriving frees nothing
    assert (railway.shown.rear, railway.press("train_complete")) == ("clear", True)
    railway.wait(3)
    assert railway.row.reserved == (Piece(14100, 16100, loop=True),)
    railway.commands.append(onward)
    railway.wait(12)
    other.send(Press(Button.ACCEPT_ORDER))
    railway.until(lambda: other.plant.dynamics.rear_m < 12900)
    assert railway.control.why_not(Issue("A", "SAL", Goal.YARD_LIMIT)).reason == "overlap"
    other.send(Press(Button.TRAIN_COMPLETE))
    railway.wait(4)
    railway.order("SAL", "yard_limit")
    railway.wayside.set_state("Karri East", "door_open")
    railway.wait(121)  # the box's time release
    assert railway.furthest_m < 16100  # the points still lie for the main
    railway.wayside.set_state("Karri East", "press_reverse")
    railway.until(lambda: railway.train.rear_m > 16400)
    assert railway.world.traffic.found.failures == []
    assert "emergency" not in railway.said("brake", "demand")
    assert [each for each in railway.at_control if each["event"] in ("alarm", "refused")] == []


def test_an_uncalled_for_request_is_warned_of_and_its_points_are_a_stop():
    railway = Railway(8800, driver=reckless())
    railway.order("SAL", "yard_limit")
    railway.until(lambda: railway.train.front_m > 9100)
    assert railway.press("set_for_loop")
    assert "loop_not_ordered" in railway.alerts
    assert "set_loop" not in railway.said("radio_tx", "message")
    railway.wait(6)
    railway.press("set_for_loop")
    railway.run_to_a_stand()
    assert railway.wayside.view("Karri West").state == "loop"
    assert "points_against_order" in railway.alerts
    railway.press("pass_stop_signal")
    railway.wait(60)
    assert railway.furthest_m < 14000


def test_points_left_for_the_main_stop_a_train_ordered_into_the_loop():
    railway = Railway(13000, driver=reckless())
    railway.order("KARRI", "loop")
    railway.wait(150)
    assert railway.wayside.view("Karri West").state == "main"
    assert 13800 < railway.furthest_m < 14000
    assert "order_needs_loop" in railway.alerts


def test_a_long_train_cannot_give_back_track_that_its_rear_is_on():
    railway = Railway(28900, train="freight", driver=reckless())
    railway.order("TUART", "main")
    railway.run_to_a_stand()
    assert 29700 < railway.furthest_m < 30100
    railway.world.driver, railway.world.plant.handle = None, -1
    railway.until(lambda: railway.world.unit.situation.standing)
    assert (railway.shown.rear, railway.shown.fulfils) == ("foul", False)
    assert "rear_foul" in railway.alerts
    railway.press("train_complete")
    railway.wait(3)
    assert railway.row.reserved[0].from_m < railway.train.rear_m < 29000


def test_the_rear_is_shown_against_the_last_yard_on_an_order_to_a_yard_limit():
    railway = Railway(17190, train="passenger")  # KARRI's yard ends at 17,200
    railway.order("SAL", "yard_limit")
    railway.until(lambda: railway.shown.rear == "foul", 60)
    railway.until(lambda: railway.shown.rear == "clear", 90)
    assert railway.train.rear_m > 17200


def test_failed_points_keep_the_track_reserved_until_they_are_accounted_for():
    railway = Railway(13600)
    railway.order("KARRI", "main")
    railway.until(lambda: railway.shown.rear == "clear")
    railway.wayside.set_state("Karri West", "points_failed")
    railway.wait(6)
    assert railway.press("train_complete")
    railway.wait(3)
    assert railway.row.reserved[0].from_m < 13600
    assert "not accounted for" in railway.row.alarms[0]
    railway.commands.append(AccountForPoints("A"))
    railway.wait(12)
    assert railway.row.reserved == (Piece(14100, 16100),)


def test_a_shunt_order_allows_both_ways_between_the_shunt_limits():
    railway = Railway(22700, driver=reckless())
    railway.order("SAL", "shunt")
    railway.run_to_a_stand()
    assert 22900 < railway.furthest_m < 23000
    railway.world.plant.selector = Selector.REVERSE
    railway.wait(330)
    assert 21500 < railway.train.rear_m < 21700


def test_the_order_says_which_track_where_nothing_else_does():
    railway = Railway(15000, road="loop")
    railway.order("SAL", "yard_limit")
    railway.wait(200)
    assert 15900 < railway.furthest_m < 16100  # the far points lie for the main


def test_a_train_driven_past_its_limit_in_isolation_raises_an_alarm_and_is_then_held():
    railway = Railway(7900, driver=reckless())
    railway.world.driver, railway.world.plant.handle = None, -1
    railway.order("BOX", "yard_limit")
    assert railway.press("temporary_isolation")
    railway.world.plant.handle = 1
    railway.until(lambda: railway.train.front_m > 8050)
    railway.world.plant.handle = -1
    railway.run_to_a_stand()
    assert "it is outside its order" in railway.row.alarms
    assert max(piece.to_m for piece in railway.row.reserved) > railway.train.front_m
    assert railway.press("temporary_isolation")
    stood_m, railway.world.driver = railway.train.front_m, reckless()
    railway.wait(20)
    assert (railway.train.front_m, "limit_passed" in railway.alerts) == (stood_m, True)


def test_a_train_taken_over_points_that_lie_against_its_order_is_held_and_has_both_tracks():
    railway = Railway(13900, train="passenger")
    railway.world.driver, railway.world.plant.handle = None, -1
    railway.order("KARRI", "loop")
    assert railway.press("temporary_isolation")
    railway.world.plant.handle = 0.5
    railway.until(lambda: railway.train.front_m > 14150)
    railway.world.plant.handle = -1
    railway.run_to_a_stand()
    assert railway.press("temporary_isolation")
    assert ("held_astray" in railway.alerts, railway.shown.give_back) == (True, "")
    front_m = railway.train.front_m
    under = {each.loop for each in railway.row.reserved if each.from_m < front_m < each.to_m}
    assert under == {False, True}


def test_a_change_of_track_cannot_be_accepted_once_the_train_is_over_the_points():
    railway = Railway(13700)
    railway.order("KARRI", "main")
    railway.wait(3)
    railway.offer("KARRI", "loop")
    railway.run_to_a_stand()
    assert railway.press("train_complete")
    assert (railway.press("accept_order"), "order_unable" in railway.alerts) == (False, True)
