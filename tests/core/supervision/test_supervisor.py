"""Modes, authority and brake demands, from hand-made findings."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, MPH, UP, line
from support.situations import TICK, TRAIN, line_of, situation, where

from cabunit.core.supervision.authority import Authority
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.findings import Findings
from cabunit.core.supervision.modes import TRANSITIONS, Trigger, diagram
from cabunit.core.supervision.situation import Passed
from cabunit.core.supervision.supervisor import Supervisor
from cabunit.core.supervision.targets import Limit, Stop
from cabunit.route.model import Signal

ROUTE = line(
    signals=tuple(Signal(str(m), m, way) for m in (1000, 3000, 5000) for way in (UP, DOWN))
)
RED = Passed("signal A", 1000, at_stop=True)
E01, E02, F02 = Fault.BEACON_MISSED, Fault.POSITION_LOST, Fault.BRAKE_OUTPUT_FAILED
MOVING, STANDING, UNKNOWN = (situation(ROUTE, 0, 0, mps) for mps in (5, 0, None))


def withheld(authority, along_m, now_s=0, waiting=False, **options):
    return authority.withheld(situation(ROUTE, now_s, along_m, **options), waiting=waiting)


def test_full_supervision_needs_a_place_a_direction_and_track_data():
    assert withheld(Authority(), None) == "place or direction not known"
    assert withheld(Authority(), 0, proved=False) == "direction not proved"
    assert withheld(Authority(), 0, fitted=False) == "no track data"
    assert withheld(Authority(), 0) == ""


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
        (Passed("A", 1000, into_occupied=True), UP, 3000, "occupied section"),
        (Passed("A", -3000, into_occupied=True), DOWN, 1000, "occupied section"),
        (Passed("A", 5000, into_occupied=True), UP, 5300, "occupied section"),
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
    def __init__(self, *selected, train=TRAIN):
        super().__init__(ROUTE.settings, [line_of(ROUTE, UP)])
        self.fire(Trigger.TEST_PASSED)
        self.confirm_train(train)
        self.step()
        for trigger in selected:
            self.select(trigger, 100)

    def step(self, now_s=100, along_m=0, speed_mps=0, **found):
        findings = replace(Findings(), **found)
        self.update(situation(ROUTE, now_s, along_m, speed_mps), findings)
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
    unit.step(passed=[RED])
    assert refusals(Trigger.SHUNT) == ["stop_first", "stand_not_proved", "acknowledge_first"]
    assert refusals(Trigger.COMPLETE_ISOLATION) == ["stop_first", "", ""]


def test_a_trip_holds_the_emergency_brake_and_partial_supervision_until_acknowledged_at_a_stand():
    unit = Unit().step(along_m=1001, passed=[RED]).step(along_m=2000)
    unit.acknowledge(MOVING)
    assert (unit.demand, unit.status) == (("emergency", "trip signal A"), "intervention")
    assert (unit.mode, unit.partial_reason) == ("partial_supervision", "passed signal A")
    assert [unit.can_acknowledge(each) for each in (MOVING, UNKNOWN, STANDING)] == [0, 0, 1]
    unit.acknowledge(STANDING)
    assert (unit.step(along_m=1300).brake, unit.mode) == ("none", "partial_supervision")
    assert unit.step(along_m=1301).mode == "full_supervision"


def test_only_a_signal_at_stop_trips_and_an_occupied_section_only_withholds():
    assert Unit().step(passed=[Passed("A", 0)]).mode == "full_supervision"
    unit = Unit().step(passed=[Passed("A", 0, into_occupied=True)])
    assert (unit.brake, unit.partial_reason) == ("none", "occupied section")
    assert Unit(Trigger.SHUNT).step(passed=[RED]).brake == "none"


def test_one_press_acknowledges_one_thing():
    unit = Unit().step(passed=[RED], rolled_away=True, esr_met=True, faults={E01: "", E02: ""})
    assert unit.fault_names == "E01, E02"
    for cause in ("roll_away", "esr", "esr"):
        assert unit.demand == ("emergency", cause)
        unit.acknowledge(STANDING)
    assert unit.demand == ("service", "fault E01")
    unit.acknowledge(MOVING)
    assert (unit.brake, unit.can_acknowledge(STANDING)) == ("none", False)


def test_an_esr_can_be_cancelled_on_the_move_and_leaves_a_trip_alone():
    unit = Unit().step(esr_met=True, passed=[RED])
    assert unit.can_acknowledge(MOVING)
    unit.acknowledge(MOVING)
    assert list(unit.applications) == ["trip"]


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
    assert (unit.step(esr_met=True, passed=[RED]).brake, unit.targets) == ("none", ())
    unit.select(Trigger.TEMPORARY_ISOLATION, 0)
    assert unit.step(speed_mps=5).brake == "none"
    unit.step(passed=[RED], faults={E01: ""}).select(Trigger.COMPLETE_ISOLATION, 0)
    assert (unit.brake, unit.faults) == ("none", {})


def test_new_train_data_ends_what_a_passed_signal_withheld():
    unit = Unit().step(passed=[Passed("A", 0, into_occupied=True)])
    unit.select(Trigger.DATA_ENTRY, 0)
    unit.confirm_train(TRAIN)
    assert unit.step().mode == "full_supervision"


def test_each_mode_supervises_its_own_targets():
    signal, mli = Stop(5000, 5000, "signal"), Stop(6000, 6000, "MLI")
    unheard = Limit(7000, 7100, 20, "crossing", assumed=True)
    found = {"track_targets": [signal], "wayside_targets": [mli, unheard]}
    assert Unit().step(**found).targets == [signal, mli, unheard]
    assert Unit().step(faults={E01: ""}, **found).targets == [signal, mli, unheard]
    assert Unit().step(passed=[RED], **found).targets == [mli, unheard]
    assert Unit().step(along_m=None).step(waiting=True, **found).targets == [mli]
    assert Unit(Trigger.SHUNT).step(**found).targets == [unheard]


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
        (Stop(1300, 1400, ""), 1),
        (Stop(1301, 1400, ""), 0),
        (Stop(1100, 1100, "", passable=False), 0),
    ],
)
def test_pass_stop_signal_lifts_the_nearest_stop_if_passable_and_within_300_m(first, lifted):
    targets = [Limit(1000, 1010, 5, ""), replace(first, x_m=first.x_m + 1, passable=True), first]
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(along_m=1000, track_targets=targets)
    assert unit.targets == targets[: 3 - lifted]


@pytest.mark.parametrize(("speed_mps", "lasts_s"), [(0, 180), (5, 60)])
def test_pass_stop_signal_lasts_180_s_or_300_m(speed_mps, lasts_s):
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(110, speed_mps=speed_mps)
    assert unit.step(100 + lasts_s, speed_mps=speed_mps).mode == "pass_stop_signal"
    assert unit.step(100 + lasts_s + TICK, speed_mps=speed_mps).mode == "full_supervision"


def test_pass_stop_signal_covers_one_signal():
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(passed=[RED])
    assert (unit.mode, unit.brake) == ("partial_supervision", "none")
    assert unit.step(passed=[RED]).brake == "emergency"


def test_a_stop_with_no_room_to_restart_is_held_unless_a_trip_takes_its_place():
    found = {"speed_mps": 10, "wayside_targets": [Stop(10, 10, "MLI")]}
    unit = Unit().step(**found)
    assert unit.step().demand == ("emergency", "too_close MLI")
    assert list(unit.step(passed=[RED], **found).applications) == ["trip"]


def test_no_stop_is_lifted_outside_pass_stop_signal():
    stops = [Stop(100, 200, "MLI")]
    unit = Unit(Trigger.PASS_STOP_SIGNAL).step(passed=[RED], wayside_targets=stops)
    assert unit.targets == stops
    assert Unit(Trigger.PASS_STOP_SIGNAL).step(along_m=None, wayside_targets=stops).targets == stops


def test_a_train_is_confirmed_only_at_a_stand():
    assert Unit(Trigger.DATA_ENTRY).refusal(Trigger.TRAIN_CONFIRMED, MOVING) == "stop_first"


def test_the_diagram_draws_every_transition():
    assert all(f"--> {row.result}: {row.trigger}" in diagram() for row in TRANSITIONS)
