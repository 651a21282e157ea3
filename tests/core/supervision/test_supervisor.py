"""Modes, authority and brake demands, from hand-made findings."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, MPH, UP, line
from support.situations import TICK, TRAIN, line_of, situation, where

from cabunit.core.braking.reservoirs import Air
from cabunit.core.supervision.authority import Authority
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.findings import Findings
from cabunit.core.supervision.modes import TRANSITIONS, Trigger, diagram
from cabunit.core.supervision.monitor.verdict import Ceiling, Verdict
from cabunit.core.supervision.remembered import Remembered
from cabunit.core.supervision.stops import PassedStops
from cabunit.core.supervision.supervisor import Supervisor
from cabunit.core.supervision.targets import Barred, Limit, Passing, Stop
from cabunit.formats.trains import load_train
from cabunit.route.model import Signal

ROUTE = line(
    signals=tuple(Signal(str(m), m, way) for m in (1000, 3000, 5000) for way in (UP, DOWN))
)
RED = Stop(1000, 1180, "signal A at danger", name="signal A", passing=Passing.TRIPS)
OCCUPIED = replace(RED, passing=Passing.OCCUPIED)
PAST_RED = {"along_m": 1001, "track_targets": [RED]}
PAST_OCCUPIED = {"along_m": 1001, "track_targets": [OCCUPIED]}
ESR = [(5000, 5500)]
E01, E02, F02 = Fault.BEACON_MISSED, Fault.POSITION_LOST, Fault.BRAKE_OUTPUT_FAILED
MOVING, STANDING, UNKNOWN = (situation(ROUTE, 0, 0, mps) for mps in (5, 0, None))


def withheld(authority, along_m, now_s=0, waiting=False, **options):
    return authority.withheld(situation(ROUTE, now_s, along_m, **options), waiting=waiting)


def test_full_supervision_needs_a_place_a_direction_and_track_data():
    assert withheld(Authority(), None) == "place or direction not known"
    assert withheld(Authority(), 0, proved=False) == "direction not proved"
    assert withheld(Authority(), 0, fitted=False) == "no track data"
    assert withheld(Authority(), 0) == ""
    backing = replace(MOVING, outlooks=(replace(MOVING.where, rear_leads=True),))
    assert Authority().withheld(backing, waiting=False) == "reversing"


def test_a_train_that_joins_waits_4_s_at_most_for_the_wayside_and_only_once():
    authority = Authority()
    for from_s in (10, 20):
        found = [withheld(authority, 0, from_s + after_s, True) for after_s in (0, 4 - TICK, 4)]
        assert found == ["reading the line ahead"] * 2 + [""]
        withheld(authority, None)
    assert withheld(authority, 0, 30) == withheld(authority, 0, 31, waiting=True) == ""


@pytest.mark.parametrize(
    ("passed", "way", "until_m", "reason"),
    [
        (RED, UP, 1300, "passed signal A"),
        (OCCUPIED, UP, 3000, "occupied section"),
        (replace(OCCUPIED, x_m=-3000), DOWN, 1000, "occupied section"),
        (replace(OCCUPIED, x_m=5000), UP, 5300, "occupied section"),
    ],
)
def test_a_passed_signal_withholds_until_the_front_is_surely_beyond(passed, way, until_m, reason):
    authority = Authority()
    authority.withhold(passed, where(ROUTE, way * passed.x_m, way))
    assert withheld(authority, until_m + way * 10, way=way, bound_m=10) == reason
    assert withheld(authority, until_m + way * (10 + TICK), way=way, bound_m=10) == ""
    authority.forget()
    assert withheld(authority, until_m, way=way) == ""


@pytest.mark.parametrize(("length_m", "run_m"), [(200, 300), (700, 700)])
def test_a_reversal_ends_after_a_train_s_length_and_at_least_300_m(length_m, run_m):
    def down(along_m):
        return withheld(authority, along_m, way=DOWN, length_m=length_m)

    authority = Authority()
    authority.withhold(RED, where(ROUTE, 1000))
    assert (down(9000), withheld(authority, 9000)) == ("reversal", "")
    assert [down(m) for m in (2000, 2000 - run_m + TICK, 2000 - run_m)] == ["reversal"] * 2 + [""]
    assert withheld(authority, 1000) == "reversal"
    authority.forget()
    assert withheld(authority, 1000) == ""


class Unit(Supervisor):
    def __init__(self, *selected, train=TRAIN, barred=(), **settings):
        super().__init__(replace(ROUTE.settings, **settings), [line_of(ROUTE, UP)], lambda: barred)
        self.fire(Trigger.TEST_PASSED)
        self.confirm_train(train)
        self.step()
        for trigger in selected:
            self.select(trigger, 100)

    def step(self, now_s=100, along_m=0, speed_mps=0, bound_m=0, given=None, **found):
        now = situation(ROUTE, now_s, along_m, speed_mps, bound_m=bound_m)
        self.update(replace(now, **given or {}), Findings(**found))
        return self

    @property
    def demand(self):
        return self.brake, self.brake_cause


def test_a_new_unit_demands_nothing_and_reports_each_mode_that_it_enters():
    new = Supervisor(ROUTE.settings, [])
    assert (new.brake, new.status, new.partial_reason, new.targets) == ("none", "normal", "", ())
    assert (new.faults, new.fault_names, new.train) == ({}, "", None)
    modes = "self_test data_entry partial_supervision full_supervision"
    assert Unit().entered == modes.split()


def test_every_change_of_mode_by_the_driver_needs_a_stand():
    drivers = [
        row for row in TRANSITIONS if row.trigger[0].isupper() and "fault" not in row.trigger
    ]
    assert len(drivers) == 8
    assert all(row.at_a_stand for row in drivers)


def test_each_refusal_has_its_reason():
    def refusals(trigger):
        return [unit.refusal(trigger, each) for each in (MOVING, UNKNOWN, STANDING)]

    unit = Unit()
    assert refusals(Trigger.SHUNT) == ["stop_first", "stand_not_proved", ""]
    assert refusals(Trigger.TEST_PASSED) == ["not_in_this_mode"] * 3
    unit.step(**PAST_RED)
    assert refusals(Trigger.SHUNT) == ["stop_first", "stand_not_proved", "acknowledge_first"]
    assert refusals(Trigger.COMPLETE_ISOLATION) == ["stop_first", "", ""]


def test_a_trip_holds_the_emergency_brake_and_partial_supervision_until_acknowledged_at_a_stand():
    unit = Unit().step(**PAST_RED).step(along_m=2000)
    unit.acknowledge(MOVING)
    assert (unit.demand, unit.status) == (("emergency", "trip signal A"), "intervention")
    assert (unit.mode, unit.partial_reason) == ("partial_supervision", "passed signal A")
    assert [unit.can_acknowledge(each) for each in (MOVING, UNKNOWN, STANDING)] == [0, 0, 1]
    unit.acknowledge(STANDING)
    assert (unit.step(along_m=1300).brake, unit.mode) == ("none", "partial_supervision")
    assert unit.step(along_m=1301).mode == "full_supervision"


def test_only_a_signal_at_stop_trips_and_an_occupied_section_only_withholds():
    free = replace(RED, passing=Passing.FREE)
    assert Unit().step(along_m=1001, track_targets=[free]).mode == "full_supervision"
    unit = Unit().step(**PAST_OCCUPIED)
    assert (unit.brake, unit.partial_reason) == ("none", "occupied section")
    assert Unit(Trigger.SHUNT).step(**PAST_RED).brake == "none"


def test_one_press_acknowledges_one_thing():
    unit = Unit().step(rolled_away=True, esrs=ESR, faults={E01: "", E02: ""}, **PAST_RED)
    assert unit.fault_names == "E01, E02"
    for cause in ("roll_away", "trip signal A", "esr"):
        assert unit.demand == ("emergency", cause)
        unit.acknowledge(STANDING)
    assert unit.demand == ("service", "fault E01")
    unit.acknowledge(MOVING)
    assert (unit.brake, unit.can_acknowledge(STANDING)) == ("none", False)


def test_an_esr_can_be_cancelled_on_the_move_and_leaves_a_trip_alone():
    unit = Unit().step(esrs=ESR, **PAST_RED)
    assert unit.can_acknowledge(MOVING)
    unit.acknowledge(MOVING)
    assert list(unit.applications) == ["trip"]


def test_an_esr_brakes_once_for_each_approach():
    unit = Unit().step(esrs=ESR)
    unit.acknowledge(MOVING)
    assert unit.step(along_m=None).step(esrs=ESR).brake == "none"
    assert unit.step().step(esrs=ESR).demand == ("emergency", "esr")


def test_a_fault_brakes_until_acknowledged_or_cleared_and_again_when_it_returns():
    unit, both = Unit().step(faults={E01: ""}), {E01: "", E02: ""}
    assert (unit.mode, unit.can_acknowledge(MOVING)) == ("recoverable_fault", True)
    unit.acknowledge(MOVING)
    unit.step(faults={E01: ""})
    assert (unit.mode, unit.brake, unit.partial_reason) == (
        "partial_supervision",
        "none",
        "fault E01",
    )
    assert unit.step(faults=both).demand == ("service", "fault E02")
    assert (unit.step().mode, unit.brake) == ("full_supervision", "none")
    assert unit.step(faults=both).demand == ("service", "fault E01")


def test_a_fault_never_weakens_a_demand():
    unit = Unit().step(speed_mps=50, faults={E01: ""})
    assert unit.demand == ("emergency", "train maximum")
    assert (
        Unit(train=replace(TRAIN, service_brake=False)).step(faults={E01: ""}).brake == "emergency"
    )


def test_the_first_failure_holds_the_emergency_brake_until_the_unit_is_cut_out():
    unit = Unit()
    unit.fail(F02, "relay")
    unit.fail(Fault.EQUIPMENT_FAILED, "")
    unit.acknowledge(STANDING)
    assert unit.step().demand == ("emergency", "fault F02")
    unit.select(Trigger.COMPLETE_ISOLATION, 0)
    assert (unit.brake, unit.failure) == ("none", (F02, "relay"))
    unit.select(Trigger.COMPLETE_ISOLATION, 0)
    assert (unit.mode, unit.failure) == ("self_test", None)


def test_isolation_holds_nothing_over():
    unit = Unit().step(speed_mps=50, track_targets=[Stop(9000, 9000, "far")])
    unit.select(Trigger.TEMPORARY_ISOLATION, 0)
    assert (unit.step(esrs=ESR, **PAST_RED).brake, unit.targets) == ("none", ())
    unit.select(Trigger.TEMPORARY_ISOLATION, 0)
    assert unit.step(speed_mps=5).brake == "none"
    unit.step(faults={E01: ""}, **PAST_RED).select(Trigger.COMPLETE_ISOLATION, 0)
    assert (unit.brake, unit.faults) == ("none", {})


def test_new_train_data_ends_what_a_passed_signal_withheld():
    unit = Unit().step(**PAST_OCCUPIED)
    unit.select(Trigger.DATA_ENTRY, 0)
    unit.confirm_train(TRAIN)
    assert unit.step(along_m=1002).mode == "full_supervision"


SIGNAL, MLI = Stop(5000, 5000, "signal"), Stop(6000, 6000, "MLI")
SILENT, BUFFERS = Stop(5500, 5500, "silent", assumed=True), Stop(8000, 8000, "end", passable=False)
SPEED, CROSSING = Limit(4000, 4100, 20, "speed"), Limit(7000, 7100, 20, "crossing", assumed=True)
TRACK, WAYSIDE = [SPEED, SIGNAL, SILENT, BUFFERS], [MLI, CROSSING]


def test_each_mode_supervises_its_own_targets():
    found = {"track_targets": TRACK, "wayside_targets": WAYSIDE}
    assert Unit().step(**found).targets == [*TRACK, *WAYSIDE]
    assert Unit().step(faults={E01: ""}, **found).targets == [*TRACK, *WAYSIDE]
    joining = Unit().step(along_m=None).step(waiting=True, **found)
    assert joining.targets == [SPEED, SIGNAL, BUFFERS, MLI]
    assert Unit(Trigger.SHUNT).step(**found).targets == [SPEED, BUFFERS, CROSSING]


@pytest.mark.parametrize(
    ("settings", "kept"), [({}, [SPEED, SIGNAL, BUFFERS]), ({"partial_supervision": "wr1"}, [])]
)
def test_partial_supervision_keeps_what_is_known_unless_the_route_asks_for_wr1(settings, kept):
    unit = Unit(**settings).step(**PAST_OCCUPIED)
    unit.step(along_m=1002, track_targets=TRACK, wayside_targets=WAYSIDE)
    assert (unit.mode, unit.targets) == ("partial_supervision", [*kept, *WAYSIDE])


def test_a_stop_trips_once_the_front_is_surely_past_and_not_again_for_a_wider_bound():
    unit = Unit().step(along_m=1010, bound_m=10, track_targets=[RED])
    assert "trip" not in unit.applications
    assert unit.step(along_m=1010 + TICK, bound_m=10, track_targets=[RED]).demand == (
        "emergency",
        "trip signal A",
    )
    unit.acknowledge(STANDING)
    for bound_m in (50, 10):
        unit.step(along_m=1011, bound_m=bound_m, track_targets=[RED])
        assert (unit.brake, unit.targets) == ("none", [])
    assert unit.step(along_m=900, track_targets=[RED]).targets == [RED]


def test_no_speed_is_permitted_after_a_trip_until_it_is_acknowledged():
    unit = Unit().step(**PAST_RED)
    assert unit.verdict.permitted_mps is None
    unit.acknowledge(STANDING)
    assert unit.step(**PAST_RED).verdict.permitted_mps == 40


def test_a_train_that_cannot_be_placed_keeps_the_lowest_speed_that_it_knew_of():
    unit = Unit().step(track_targets=[SPEED, SILENT]).step(along_m=None)
    assert (unit.brake, unit.verdict.permitted_mps) == ("none", 20)
    unit.step(track_targets=[SPEED, SIGNAL]).step(along_m=None).acknowledge(STANDING)
    assert unit.step(along_m=None).demand == ("service", "held signal may be near")
    assert unit.step(track_targets=[SPEED, SIGNAL]).brake == "none"


def test_a_brake_link_that_is_out_is_an_emergency_that_acknowledge_cannot_end():
    out = {Fault.LOCO_LINK_LOST: ""}
    unit = Unit().step(faults=out)
    unit.acknowledge(STANDING)
    assert unit.step(faults=out).demand == ("emergency", "fault E04")
    assert not unit.can_acknowledge(STANDING)
    assert (unit.step().demand, unit.can_acknowledge(STANDING)) == (("service", "fault E04"), True)


@pytest.mark.parametrize(
    ("trigger", "cause"),
    [(Trigger.SHUNT, "shunting speed"), (Trigger.PASS_STOP_SIGNAL, "passing a stop signal")],
)
def test_20_mph_is_the_ceiling_unless_the_train_s_maximum_is_lower(trigger, cause):
    ceiling = Unit(trigger).step().verdict.ceiling
    assert (ceiling.speed_mps, ceiling.cause) == (20 * MPH, cause)
    slow = Unit(trigger, train=replace(TRAIN, max_speed_kmh=18)).step()
    assert slow.verdict.ceiling.speed_mps == 5


@pytest.mark.parametrize(
    ("first", "lifted"),
    [
        (Stop(1300, 1400, "", name="A"), 1),
        (Stop(1301, 1400, "", name="A"), 0),
        (Stop(1100, 1100, "", passable=False), 0),
    ],
)
def test_pass_stop_signal_lifts_the_nearest_stop_if_passable_and_within_300_m(first, lifted):
    second = replace(first, x_m=first.x_m + 1, passable=True, name="B")
    targets = [Limit(1000, 1010, 5, ""), second, first]
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(along_m=1000, track_targets=targets)
    assert unit.targets == targets[: 3 - lifted]


@pytest.mark.parametrize(("speed_mps", "lasts_s"), [(0, 180), (5, 60)])
def test_pass_stop_signal_lasts_180_s_or_300_m(speed_mps, lasts_s):
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(110, speed_mps=speed_mps)
    assert unit.step(100 + lasts_s, speed_mps=speed_mps).mode == "pass_stop_signal"
    assert unit.step(100 + lasts_s + TICK, speed_mps=speed_mps).mode == "full_supervision"


def test_pass_stop_signal_covers_one_signal():
    reds = [RED, replace(RED, x_m=1100, danger_m=1280, name="signal B")]
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(along_m=990, track_targets=reds)
    unit.step(along_m=1001, track_targets=reds)
    assert (unit.mode, unit.brake, unit.targets) == ("partial_supervision", "none", reds[1:])
    assert unit.step(along_m=1101, track_targets=reds).demand == ("emergency", "trip signal B")


def test_a_stop_with_no_room_to_restart_is_held_unless_a_trip_takes_its_place():
    stops = [replace(RED, danger_m=1000)]
    unit = Unit().step(along_m=990, speed_mps=10, wayside_targets=stops)
    assert unit.step().demand == ("emergency", "too_close signal A at danger")
    assert list(unit.step(along_m=1001, wayside_targets=stops).applications) == ["trip"]


def test_acknowledge_does_not_end_a_hold_short_of_a_stop_and_better_news_does():
    stops = [Stop(10, 10, "MLI")]
    unit = Unit().step(speed_mps=10, wayside_targets=stops)
    for now_s in (110, 120, 130):
        unit.step(now_s, wayside_targets=stops).acknowledge(STANDING)
    assert unit.step(140, wayside_targets=stops).demand == ("service", "held MLI")
    assert (unit.verdict.permitted_mps, unit.can_acknowledge(STANDING)) == (None, False)
    assert unit.step(150).brake == "none"


def test_a_lifted_stop_comes_back_when_pass_stop_signal_ends():
    unit = Unit(Trigger.PASS_STOP_SIGNAL)
    assert unit.step(along_m=900, track_targets=[RED]).targets == []
    assert unit.step(281, along_m=900, track_targets=[RED]).targets == [RED]


def test_a_train_is_confirmed_only_at_a_stand():
    assert Unit(Trigger.DATA_ENTRY).refusal(Trigger.TRAIN_CONFIRMED, MOVING) == "stop_first"


def test_the_diagram_draws_every_transition():
    assert all(f"--> {row.result}: {row.trigger}" in diagram() for row in TRANSITIONS)


def test_a_passed_signal_withholds_nothing_short_of_it_after_a_reversal_or_with_the_rear_leading():
    authority = Authority()
    authority.withhold(RED, replace(where(ROUTE, 1001), rear_leads=True))
    assert withheld(authority, 1001) == ""
    authority.withhold(RED, where(ROUTE, 1001))
    assert [withheld(authority, m) for m in (999, 1000)] == ["", "passed signal A"]
    assert [withheld(authority, m, way=DOWN) for m in (1100, 800)] == ["reversal", ""]
    assert [withheld(authority, m) for m in (800, 1100)] == ["reversal", ""]


def test_a_passed_stop_comes_back_with_the_train_and_is_forgotten_after_5_km():
    def sort(along_m):
        passed = PassedStops()
        passed.add(RED, UP)
        return passed.sort([RED], where(ROUTE, along_m).front)

    found = [sort(m) for m in (1000, 1000 + TICK, 6000 - TICK, 6000)]
    assert found == [([RED], []), ([], []), ([], []), ([], [RED])]


def test_pass_stop_signal_lasts_until_the_front_is_certainly_over_all_that_the_signal_guards():
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(along_m=990, track_targets=[RED])
    assert unit.step(along_m=1010, bound_m=10).mode == "pass_stop_signal"
    others = [Limit(1200, 1300, 5, ""), Stop(1100, 1100, "points", name=RED.name)]
    assert (unit.step(along_m=1050, wayside_targets=others).targets) == others[:1]
    assert unit.step(along_m=1101, wayside_targets=others).mode != "pass_stop_signal"


def test_pass_stop_signal_covers_what_the_signal_guards_for_180_s_from_the_signal():
    beyond = {"along_m": 1050, "wayside_targets": [Stop(1100, 1100, "points", name=RED.name)]}
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(200, 990, track_targets=[RED])
    assert unit.step(380, **beyond).mode == "pass_stop_signal"
    assert unit.step(380 + TICK, **beyond).mode != "pass_stop_signal"


def test_partial_supervision_is_tripped_by_a_silent_mli_but_leaves_a_silent_signal_to_the_driver():
    for kind, brake in (("track_targets", "none"), ("wayside_targets", "emergency")):
        unit = Unit().step(**PAST_OCCUPIED)
        assert unit.step(along_m=1002, **{kind: [replace(RED, assumed=True)]}).brake == brake


def test_traction_is_cut_with_any_brake_and_with_no_room_to_start():
    assert (Unit().demand, Unit().traction_cut) == (("none", ""), False)
    assert Unit().step(faults={E01: ""}).traction_cut
    unit = Unit().step(wayside_targets=[Stop(14, 14, "MLI")])
    assert (unit.brake, unit.traction_cut, unit.no_room) == ("none", True, "MLI")
    unit.step(wayside_targets=[Stop(14, 14, "MLI")], hold=("held_astray", ""))
    unit.select(Trigger.TEMPORARY_ISOLATION, 0)
    assert (unit.brake, unit.traction_cut) == ("none", False)


def test_a_lost_brake_link_is_named_before_any_other_fault():
    assert Unit().step(faults={E01: "", Fault.LOCO_LINK_LOST: ""}).brake_cause == "fault E04"


def test_a_wait_for_an_order_is_no_intervention_but_any_other_brake_is():
    waits, astray = {"hold": ("held_no_order", "no order")}, {"hold": ("held_astray", "astray")}
    assert (Unit().step(**waits).status, Unit().step(**waits).brake) == ("normal", "service")
    for found in ({**waits, "speed_mps": 1}, {**waits, "faults": {E01: ""}}, astray):
        assert Unit().step(**found).status == "intervention"


def test_a_hold_shows_the_target_and_a_trip_does_not():
    found = {"along_m": 1001, "wayside_targets": [Stop(1100, 1100, "MLI")]}
    assert Unit().step(hold=("held_astray", ""), **found).verdict.shown
    assert Unit().step(track_targets=[RED], **found).verdict.shown is None


def test_the_rear_leads_at_20_mph():
    reversing = {"given": {"reversing": True}}
    assert Unit().step(**reversing).verdict.ceiling == Ceiling(20 * MPH, "reversing")
    assert Unit(Trigger.SHUNT).step(**reversing).verdict.ceiling.cause == "shunting speed"


def test_track_data_is_in_use_on_fitted_track_unless_wr1_s_partial_supervision_drops_it():
    assert not Supervisor(ROUTE.settings, []).on_track_data
    assert Unit().step(**PAST_OCCUPIED).on_track_data
    assert not Unit(partial_supervision="wr1").step(**PAST_OCCUPIED).on_track_data
    assert not Unit().step(given={"outlooks": (where(ROUTE, 0, fitted=False),)}).on_track_data


def test_a_stop_found_with_no_direction_holds_a_train_that_then_loses_its_place():
    either = {"outlooks": tuple(where(ROUTE, 0, way) for way in (UP, DOWN))}
    unit = Unit().step(given=either, wayside_targets=[MLI])
    assert unit.step(along_m=None).demand == ("service", "held MLI may be near")


def test_a_roll_away_near_barred_track_is_still_held_once_it_is_acknowledged():
    unit = Unit(barred=[Barred(-210, "points")])
    unit.step(rolled_away=True).acknowledge(STANDING)
    assert unit.step().demand == ("service", "held points")


def test_only_a_run_with_no_gps_and_no_place_counts_as_blind():
    unit = Unit()
    unit.holding.recall(Remembered("", lowest=(20, "line speed")))
    either = {"outlooks": tuple(where(ROUTE, 0, way) for way in (UP, DOWN)), "gps_lost": True}
    unit.step(150, None, 2).step(200, None, 4, given=either)
    assert unit.step(250, None, 2, given={"gps_lost": True}).holding.blind_m == 100


@pytest.mark.parametrize("risk", ["none", "roll", "orders", "air"])
def test_in_data_entry_a_roll_an_order_or_spent_air_holds_the_train(risk):
    unit = Unit(Trigger.DATA_ENTRY)
    unit.air_hold.update(STANDING, Verdict(keep_applied="red", would_run_away=True))
    given = {"ordered_loops": {} if risk == "orders" else None, "air": Air(releasing=risk == "air")}
    unit.step(given=given, rolled_away=risk == "roll")
    assert unit.hold == (None if risk == "none" else ("held_no_data", "no train data"))


def test_the_air_hold_outlasts_other_modes_and_ends_with_isolation_or_at_a_safe_stand():
    def held(*triggers, **given):
        unit = Unit()
        unit.air_hold.held = True
        for trigger in triggers:
            unit.select(trigger, 100)
        return unit.step(given=given).demand

    assert held() == held(Trigger.SHUNT) == ("service", "held no air for the gradient")
    assert held(*[Trigger.TEMPORARY_ISOLATION] * 2) == held(air=Air(demanded=True)) == ("none", "")


def test_a_direct_release_brake_held_to_a_stand_is_released_by_acknowledge():
    unit = Unit(train=load_train("gw16"))
    found = {"given": {"air": Air(0, 1, demanded=True)}, "track_targets": [RED]}
    unit.step(100, 700, 20, **found).step(120, 900, **found)
    assert unit.step(125, 900, **found).brake != "none"
    assert unit.can_acknowledge(STANDING)
    unit.acknowledge(STANDING)
    assert unit.step(126, 900, **found).brake == "none"


def test_a_fault_that_has_gone_is_shown_while_it_holds_the_brake_and_no_longer():
    unit = Unit().step(faults={Fault.LOCO_LINK_LOST: "1 s"}).step()
    assert unit.faults_shown == {Fault.LOCO_LINK_LOST: ""}
    unit.acknowledge(STANDING)
    assert (unit.step().mode, unit.faults_shown) == ("full_supervision", {})
    unit.step(faults={E01: "A"}).acknowledge(STANDING)
    assert unit.step(faults={E01: "A"}).faults_shown == {E01: "A"}
    assert (unit.step().mode, unit.faults_shown) == ("full_supervision", {})


def test_a_protection_can_cut_traction_but_does_not_rename_the_monitor_s_own_cut():
    unit = Unit().step(coast="crossing X")
    assert (unit.brake, unit.traction_cut, unit.verdict.cut_for) == ("none", True, "crossing X")
    assert (
        Unit().step(speed_mps=50, coast="crossing X").verdict == Unit().step(speed_mps=50).verdict
    )


def test_a_unit_that_starts_beyond_a_red_is_not_tripped():
    new = Supervisor(ROUTE.settings, [])
    new.update(situation(ROUTE, 0, 1001), Findings(track_targets=[RED]))
    assert new.brake == "none"


def test_in_data_entry_a_reported_red_trips_the_train_and_a_silent_one_does_not():
    for assumed, brake in ((False, "emergency"), (True, "none")):
        found = {"along_m": 1001, "track_targets": [replace(RED, assumed=assumed)]}
        assert Unit(Trigger.DATA_ENTRY).step(**found).brake == brake
