"""The judge, on truths made by hand. No unit and no simulator take part."""

import re
from math import ceil
from pathlib import Path

import pytest
from msgspec.structs import replace

from cabunit.judge.evidence import Braking, Device, Equipment, Moment, Railway, RealTrain, Screen
from cabunit.judge.findings import Excuse
from cabunit.judge.judge import Judge
from cabunit.route.model import (
    Approach,
    BufferStop,
    Crossing,
    Direction,
    Route,
    Settings,
    Signal,
    SpeedLimit,
)

UP, DOWN = Direction.INCREASING, Direction.DECREASING
KMH = 1 / 3.6
SIGNAL = {"signals": (Signal("S", 2000, UP, overlap_m=100),)}
BEACONS = {"signals": (Signal("S", 2000, UP, overlap_m=100, beacons_m=(1500,)),)}
LOOP = {
    "approaches": (
        Approach("L", "A", UP, 2000, 1980, 0, 500, None),
        Approach("L", "B", DOWN, 3000, 3020, 5000, 4500, None),
    )
}
CROSSING = {"crossings": (Crossing("X", 3000, 1000, 20),)}
LIMIT = {"restrictions": (SpeedLimit(2000, 2100, 40 * KMH),)}
RED, FAILED = Device("danger"), Device("stop", points="failed")
MAIN, REVERSE = Device("main", points="normal"), Device("loop", points="reverse")
DEAF = Equipment(degraded=True, radio_loss=1.0)


class Story:
    """A 200 m train whose speed is whatever it is said to be, in steps of a second."""

    def __init__(self, tables, kmh, at_m=0.0, **states):
        self.route = Route("line", None, **tables)
        self.devices = {
            "control CONTROL": Device("ok"),
            "signal S": Device("proceed"),
            "crossing X": Device("ok", warning_s=99),
            "loop L A": MAIN,
            "loop L B": MAIN,
        }
        self.heard, self.equipment, self.restrictions, self.screen = True, Equipment(), (), Screen()
        self.now, self.judge = Moment(0, at_m, at_m - 200, kmh * KMH), None
        self.set(**states)

    def set(self, kmh=None, **changes):
        names = {"S": "signal S", "X": "crossing X", "A": "loop L A", "B": "loop L B"}
        for key, value in changes.items():
            if key in names:
                self.devices[names[key]] = value
            elif key in Moment.__struct_fields__ and key != "screen":
                self.now = replace(self.now, **{key: value})
            else:
                setattr(self, key, value)
        if kmh is not None:
            self.now = replace(self.now, speed_mps=kmh * KMH)
        return self

    def wait(self, seconds, **changes):
        self.set(**changes)
        for _ in range(seconds):
            now = self.now
            everyone = ("control CONTROL", "signal S", "crossing X", "loop L")
            moment = replace(
                now,
                answered=everyone if self.heard else (),
                railway=Railway(dict(self.devices), self.restrictions, self.equipment),
                screen=self.screen(now) if callable(self.screen) else self.screen,
            )
            if self.judge:
                self.judge.watch(moment)
            else:
                self.judge = Judge(self.route, RealTrain(50, 5, 1.0, True), moment)
            run_m = now.facing * now.speed_mps
            self.set(now_s=now.now_s + 1, front_m=now.front_m + run_m, rear_m=now.rear_m + run_m)
            self.set(pressed=())
        return self

    def to(self, at_m, **changes):
        self.set(**changes)
        return self.wait(ceil(abs((at_m - self.now.front_m) / self.now.speed_mps)) + 1)

    def hold(self, mode):
        return self.wait(2, kmh=0).wait(1, pressed=(mode,), mode=mode)

    @property
    def verdict(self):
        found = self.judge.found
        return [each.kind for each in found.failures] or {excuse for excuse, _ in found.excused}


CLEAN = set()


def test_a_stop_inside_the_overlap_is_no_overrun_and_one_beyond_it_is():
    story = Story(SIGNAL, 72, S=RED).to(1990).to(2070, braking=Braking.EMERGENCY)
    assert story.verdict == CLEAN
    assert story.to(2110).verdict == ["overrun: signal"]


@pytest.mark.parametrize(
    "afterwards",
    [
        {"heard": False, "equipment": DEAF},
        {"mode": "partial_supervision"},
        {"mode": "recoverable_fault", "equipment": Equipment(gps_lost=True)},
        {"mode": "shunt"},  # which nobody selected
        {"equipment": Equipment(brake="failed")},  # and never tried
    ],
)
def test_nothing_that_happens_later_excuses_a_known_stop(afterwards):
    assert Story(SIGNAL, 72, S=RED).to(500).to(2110, **afterwards).verdict == ["overrun: signal"]


def test_a_stop_is_still_known_after_a_restart_and_a_set_back():
    story = Story(SIGNAL, 72, S=RED).to(1500).wait(9, kmh=0, mode="off", heard=False)
    story.to(1400, kmh=-18, selector=-1, mode="partial_supervision", equipment=DEAF)
    assert story.to(2110, kmh=72, selector=1).verdict == ["overrun: signal"]


@pytest.mark.parametrize(
    ("delay_s", "verdict"), [(4, {Excuse.LATE_CHANGE}), (7, ["overrun: signal"])]
)
def test_a_late_change_is_excused_only_if_it_is_braked_for_at_once(delay_s, verdict):
    """The reply that tells of it comes 2 s after the change."""
    story = Story(SIGNAL, 72).to(1700).wait(delay_s, S=RED)
    assert story.to(2110, braking=Braking.EMERGENCY).verdict == verdict


def test_a_cab_that_could_have_asked_is_taken_to_know():
    story = Story(SIGNAL, 72, S=RED, heard=False).to(1900)
    assert story.to(2110, braking=Braking.EMERGENCY).verdict == ["overrun: signal"]


@pytest.mark.parametrize(
    ("changes_at_m", "verdict"), [(700, {Excuse.LATE_CHANGE}), (200, ["overrun: signal"])]
)
def test_a_change_after_the_last_beacon_could_not_be_heard(changes_at_m, verdict):
    story = Story(BEACONS, 72, heard=False).to(changes_at_m).to(1990, S=RED)
    assert story.to(2110, braking=Braking.EMERGENCY).verdict == verdict


def test_a_red_that_was_never_heard_must_still_trip():
    story = Story(BEACONS, 72, heard=False, screen=Screen(bound_m=10)).to(700)
    assert story.to(2400, S=RED).verdict == ["overrun: no trip"]


@pytest.mark.parametrize(
    ("words", "verdict"),
    [("MLI L A not heard", {Excuse.UNHEARD}), ("Crossing not heard", ["overrun: indicator"])],
)
def test_an_unheard_indicator_is_left_to_the_driver_only_if_he_is_told(words, verdict):
    story = Story(LOOP, 72, A=FAILED, heard=False, equipment=DEAF, screen=Screen(messages=(words,)))
    assert story.to(2010).verdict == verdict


def test_an_unheard_signal_is_left_to_the_driver_in_partial_supervision():
    story = Story(SIGNAL, 72, S=RED, heard=False, equipment=DEAF, mode="partial_supervision")
    assert story.to(2500).verdict == {Excuse.UNHEARD}


def test_pass_stop_signal_lifts_one_stop_and_no_more():
    story = Story(SIGNAL | LOOP, 18, at_m=1900, S=RED, A=FAILED).to(1950).hold("pass_stop_signal")
    assert story.to(1995, kmh=18).to(2003).verdict == {Excuse.OVERRIDE}
    assert "overrun: signal" in story.to(2110).verdict


@pytest.mark.parametrize(
    ("mode", "verdict"),
    [("shunt", ["overrun: buffer stop"]), ("temporary_isolation", {Excuse.OVERRIDE})],
)
def test_shunt_lifts_signals_but_not_buffers(mode, verdict):
    tables = SIGNAL | {"buffer_stops": (BufferStop("END", 2200, UP),)}
    story = Story(tables, 18, at_m=1900, S=RED).hold(mode).to(2150, kmh=18)
    assert story.verdict == {Excuse.OVERRIDE}
    assert story.to(2210).verdict == verdict


@pytest.mark.parametrize(
    ("late_s", "verdict"), [(1, {Excuse.OVERRIDE}), (6, ["overrun: buffer stop"])]
)
def test_isolation_answers_for_a_train_braked_as_soon_as_it_ended(late_s, verdict):
    story = Story({"buffer_stops": (BufferStop("END", 2200, UP),)}, 18, at_m=1900)
    story.wait(10).hold("complete_isolation").to(2100, kmh=36).wait(late_s, mode="off")
    assert story.to(2210, braking=Braking.EMERGENCY).verdict == verdict


def test_wheels_that_go_wrong_afresh_need_checking_afresh():
    worn, dead = (
        Equipment(wheels="wrong", wheel_share=0.9),
        Equipment(wheels="wrong", wheel_share=0),
    )
    story = Story(SIGNAL, 72, S=RED, equipment=worn).wait(20)
    assert story.to(2110, equipment=replace(dead, gps_lost=True)).verdict == {Excuse.SENSOR}


@pytest.mark.parametrize(("seen_s", "verdict"), [(1, {Excuse.SENSOR}), (20, ["overrun: signal"])])
def test_a_jump_is_excused_only_if_an_outage_hid_it(seen_s, verdict):
    jumped = Equipment(gps_displaced=True, gps_error_m=500)
    story = Story(SIGNAL, 72, S=RED).wait(10).wait(seen_s, equipment=jumped)
    story.wait(10, equipment=replace(jumped, gps_lost=True))
    assert story.to(2110, equipment=jumped).verdict == verdict


@pytest.mark.parametrize(
    ("braking", "verdict"),
    [(Braking.SERVICE, {Excuse.OVERSHOOT}), (Braking.NONE, ["overrun: temporary restriction"])],
)
def test_an_overshoot_as_the_rear_leaves_a_limit_is_excused_only_by_a_brake(braking, verdict):
    story = Story(LIMIT, 36).to(2270).wait(2, kmh=54)
    assert story.wait(5, braking=braking).verdict == verdict


def test_a_failed_brake_excuses_a_unit_that_demanded_it():
    story = Story(SIGNAL, 72, S=RED, equipment=Equipment(brake="failed")).to(1500)
    assert story.to(2110, braking=Braking.EMERGENCY).verdict == {Excuse.BRAKE}


@pytest.mark.parametrize(
    ("checked_s", "verdict"), [(3, {Excuse.SENSOR}), (20, ["overrun: signal"])]
)
def test_wrong_wheels_are_excused_only_if_gps_had_no_time_to_show_them_up(checked_s, verdict):
    story = Story(SIGNAL, 72, S=RED, equipment=Equipment(wheels="wrong")).wait(checked_s)
    assert story.to(2110, equipment=Equipment(wheels="wrong", gps_lost=True)).verdict == verdict


@pytest.mark.parametrize(
    ("near", "far", "verdict"),
    [
        (MAIN, MAIN, CLEAN),
        (REVERSE, REVERSE, CLEAN),
        (MAIN, REVERSE, ["overrun: far end of a loop"]),
        (REVERSE, MAIN, ["overrun: far end of a loop"]),
        (MAIN, FAILED, ["overrun: far end of a loop"]),
        (MAIN, Device("stop", points="moving"), ["overrun: far end of a loop"]),
    ],
)
def test_the_far_points_must_lie_for_the_track_that_the_train_took(near, far, verdict):
    story = Story(LOOP, 25, at_m=1800, A=near, B=far).to(2400).to(2925, A=MAIN)
    assert story.verdict == CLEAN
    assert story.to(2950).verdict == verdict


@pytest.mark.parametrize(
    ("speeds_up_m", "verdict"), [(3100, ["overrun: loop turnout"]), (3210, CLEAN)]
)
def test_the_exit_turnout_holds_until_the_rear_is_over_it(speeds_up_m, verdict):
    story = Story(LOOP, 25, at_m=1800, A=REVERSE, B=REVERSE).to(speeds_up_m)
    assert story.to(3400, kmh=50).verdict == verdict


@pytest.mark.parametrize(
    ("kmh", "verdict"), [(47, CLEAN), (48, ["overrun: temporary restriction"])]
)
def test_a_limit_may_be_entered_within_its_emergency_margin(kmh, verdict):
    assert Story(LIMIT, kmh).to(2010).verdict == verdict


@pytest.mark.parametrize(
    ("braking", "verdict"),
    [(Braking.SERVICE, {Excuse.OVERSHOOT}), (Braking.NONE, ["overrun: temporary restriction"])],
)
def test_gathering_speed_inside_a_limit_must_be_braked_at_once(braking, verdict):
    assert Story(LIMIT, 40).to(2150).to(2290, kmh=55, braking=braking).verdict == verdict


@pytest.mark.parametrize(
    ("states", "kmh", "verdict"),
    [
        ({}, 170, CLEAN),
        ({"X": Device("no_hsok", warning_s=99)}, 130, CLEAN),
        ({"X": Device("no_hsok", warning_s=99)}, 140, ["overrun: crossing without HSOK"]),
        ({"heard": False}, 140, ["overrun: silent crossing"]),
        ({"X": Device("unhealthy", warning_s=99)}, 35, ["overrun: unhealthy crossing"]),
    ],
)
def test_crossings(states, kmh, verdict):
    assert Story(CROSSING, kmh, **states).to(3100).verdict == verdict


def test_in_reverse_the_rear_leads():
    tables = {"buffer_stops": (BufferStop("END", 500, DOWN),)}
    story = Story(tables, 18, at_m=900).to(1000).to(720, kmh=-18, selector=-1)
    assert story.verdict == CLEAN
    assert story.to(690).verdict == ["overrun: buffer stop"]
    assert Story({}, 18).wait(5).wait(6, kmh=-45, selector=-1).verdict == ["overrun: ceiling"]


@pytest.mark.parametrize(
    ("wheels", "seconds", "verdict"),
    [
        ("true", 4, CLEAN),
        ("true", 8, ["overrun: roll-away"]),
        ("wrong", 30, CLEAN),
        ("wrong", 40, ["overrun: roll-away"]),
    ],
)
def test_rolling_away_must_be_braked_by_the_wheels_or_else_by_gps(wheels, seconds, verdict):
    story = Story({}, 36, equipment=Equipment(wheels=wheels)).wait(15).wait(2, kmh=0, selector=0)
    assert story.wait(seconds, kmh=3.6).verdict == verdict


@pytest.mark.parametrize(
    ("braking", "verdict"),
    [(Braking.EMERGENCY, CLEAN), (Braking.SERVICE, ["overrun: emergency restriction"])],
)
def test_an_emergency_restriction_needs_its_brake(braking, verdict):
    story = Story({"settings": Settings(control_poll_s=5)}, 72, restrictions=((2000, 2200, None),))
    assert story.to(900).wait(2, braking=braking).to(2100, braking=Braking.NONE).verdict == verdict


@pytest.mark.parametrize(
    ("screen", "subject"),
    [
        (lambda now: Screen(now.front_m + 14, 15, 20.5, 22), None),
        (lambda now: Screen(now.front_m + 17, 15), "place"),
        (lambda now: Screen(now.front_m + 90, 15, alerts=("E05",)), None),
        (Screen(speed_mps=18), "speed"),
        (Screen(permitted_mps=40), "permitted speed beside a stop"),  # which needs 760 m
        (Screen(permitted_mps=5, alerts=("trip",)), "permitted speed after a trip"),
    ],
)
def test_the_screen_must_tell_no_lie(screen, subject):
    story = Story(SIGNAL, 72, S=RED, screen=screen).to(1600)
    assert story.verdict == ([f"screen lie: {subject}"] if subject else CLEAN)


def test_the_screen_must_show_a_braking_locomotive_and_a_silent_control():
    assert Story({}, 72, equipment=Equipment(link_out=True)).wait(7).verdict == [
        "screen lie: brake not shown"
    ]
    story = Story({"settings": Settings(control_poll_s=10)}, 72, heard=False)
    assert story.wait(110).verdict == CLEAN
    assert story.wait(10).verdict == ["screen lie: silence not shown"]


def test_an_offer_must_not_hide_an_alarm():
    story = Story(LOOP, 18, A=FAILED, screen=Screen(messages=("POINTS NOT SET",))).wait(5)
    offer = Screen(panel="L B END POINT OPERATION AVAILABLE")
    assert story.wait(7, screen=offer).verdict == ["screen lie: alarm hidden"]


@pytest.mark.parametrize(
    ("before", "braking", "verdict"),
    [
        ({}, Braking.SERVICE, ["needless intervention: no cause"]),
        ({"careful": False}, Braking.SERVICE, CLEAN),
        ({"equipment": DEAF}, Braking.SERVICE, CLEAN),
        ({"X": Device("unhealthy", warning_s=99)}, Braking.EMERGENCY, CLEAN),
        ({"X": Device("no_hsok", warning_s=99)}, Braking.SERVICE, CLEAN),
        (
            {"X": Device("no_hsok", warning_s=99)},
            Braking.EMERGENCY,
            ["needless intervention: emergency brake"],
        ),
    ],
)
def test_a_careful_driver_is_braked_only_for_a_reason(before, braking, verdict):
    story = Story(CROSSING, 72, careful=True).wait(70).wait(3, **before)
    assert story.wait(2, braking=braking).verdict == verdict


def test_the_manual_gives_exactly_these_excuses():
    page = (Path(__file__).parents[2] / "docs" / "hazards.md").read_text(encoding="utf-8")
    section = page.partition("## What the campaign excuses")[2].partition("\n## ")[0]
    listed = re.findall(r"^- \*\*(.+?)\.\*\*", section, re.MULTILINE)
    assert [each.lower() for each in listed] == list(Excuse)
