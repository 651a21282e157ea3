"""Orders beside the local controls and the indicators, on the shipped route."""

from support.orders import Railway

from cabunit.formats.routes.load import load_route
from cabunit.sim.drivers import Hands, RecklessDriver

KARRI = load_route("karri")


def test_a_clear_indicator_is_no_authority():
    railway = Railway(17_700, route=KARRI, driver=RecklessDriver(Hands(acknowledges=True)))
    railway.wait(20)
    assert "WANDOO A" in railway.said("radio_tx", "to")
    assert railway.wayside.view("WANDOO A").state == "proceed"
    assert railway.train.front_m == 17_700


def test_an_order_is_no_authority_over_points_left_wrong():
    railway = Railway(16_500, route=KARRI, driver=RecklessDriver(Hands(acknowledges=True)))
    railway.wayside.set_state("WANDOO SIDING", "reverse")
    railway.order("JARRAH", "yard_limit")
    railway.wait(240)
    assert 17_500 < railway.furthest_m < 18_050


def test_an_1800_m_train_takes_the_loop_and_leaves_by_the_local_controls():
    railway = Railway(7500, route=KARRI, train="freight")
    wayside, railway.hands.takes_loops = railway.wayside, True
    railway.order("KARRI", "loop")
    railway.run_to_a_stand()
    assert 10_900 < railway.train.rear_m < railway.train.front_m < 12_900
    assert wayside.view("KARRI WEST").points == "normal"

    railway.order("WANDOO", "yard_limit")
    railway.wait(20)
    assert "exit_against" in railway.alerts
    wayside.set_state("KARRI EAST", "door_open")
    railway.until(lambda: "points released" in wayside.view("KARRI EAST").lights, 125)
    assert railway.furthest_m < 12_900
    wayside.set_state("KARRI EAST", "press_reverse")
    wayside.set_state("KARRI EAST", "door_closed")

    railway.until(lambda: railway.train.rear_m > 12_980)
    assert railway.train.speed_mps < 35 / 3.6
    assert wayside.view("KARRI EAST").state == "stop"
    railway.until(lambda: wayside.view("KARRI EAST").state == "main", 30)
    assert "intervention" not in railway.said("status", "status")[1:]
