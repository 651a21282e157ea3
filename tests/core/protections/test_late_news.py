"""What each protection makes of a late reply: it may add a restriction, but lifts none."""

import pytest
from msgspec.structs import replace
from support.lines import UP, line, signal_line
from support.loop_cab import ALPHA, MAIN, STOP, Run
from support.situations import TRAIN, reply, situation

from cabunit.core.link.messages import (
    CONTROL,
    Aspect,
    CrossingStatus,
    Device,
    IndicatorStatus,
    Kind,
    Lie,
    LoopStatus,
    Restriction,
    Showing,
    SignalStatus,
)
from cabunit.core.protections.crossings.protection import Crossings
from cabunit.core.protections.indicators import Indicators
from cabunit.core.protections.restrictions import FedRestrictions
from cabunit.core.protections.signals.protection import Signals
from cabunit.route.indicators import IndicatorKind, LineIndicator, Next, NextKind
from cabunit.route.model import Crossing

S1, A = Device(Kind.SIGNAL, "S1"), Device(Kind.INDICATOR, "A")
FIRST, SECOND = Restriction(11_000, 11_500, 10), Restriction(12_000, 12_500, 5)


def late(device, asked_s, *statuses):
    return replace(reply(device, asked_s, *statuses), late=True)


def found(protection, now_s):
    now = replace(situation(protection._route, now_s, 9000), train=TRAIN)
    protection.follow(now)
    return protection.findings(now)


def indicators():
    ahead = Next(NextKind.LOOP, "ALPHA", 12_000, "West")
    indicator = LineIndicator("A", IndicatorKind.MAIN_LINE, 10_000, UP, (), None, ahead)
    return Indicators(line(indicators=(indicator,)))


def test_a_late_red_mli_is_a_stop_and_the_loop_is_still_unheard():
    run = Run().at(0, 9000).hear(MAIN).at(30, 9300)
    assert run.stops == []
    run.icaps.hear(30, late(ALPHA, 20, LoopStatus("WEST", STOP)))
    assert run.at(30, 9300).stops == [run.stop]
    assert run.messages == [("mli_unheard", run.label)]


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({"points_failed": True}, {"lie": Lie.NORMAL}),
        ({"lie": Lie.NORMAL}, {"points_failed": True}),
    ],
)
def test_a_late_report_can_fail_points_but_not_mend_them(first, then):
    run = Run().at(0, 9000).hear(MAIN)
    run.icaps.hear(0, reply(ALPHA, 0, LoopStatus("EAST", STOP, **first)))
    assert (run.far_stop in run.at(1, 9010).stops) is ("points_failed" in first)
    run.icaps.hear(11, late(ALPHA, 1, LoopStatus("EAST", STOP, **then)))
    assert run.far_stop in run.at(11, 9100).stops


def test_a_late_danger_is_a_stop_and_a_late_restriction_does_not_clear_it():
    signals = Signals(signal_line(10_000))
    found(signals, 0)
    signals.hear(0, reply(S1, 0, SignalStatus(Aspect.PROCEED)))
    assert not found(signals, 2).track_targets
    for now_s, status in ((11, SignalStatus(Aspect.DANGER)), (12, FIRST)):
        signals.hear(now_s, late(S1, now_s - 10, status))
        assert [each.cause for each in found(signals, now_s).track_targets] == [
            "signal S1 at danger"
        ]


def test_a_late_red_indicator_is_a_stop_and_still_unheard():
    protection = indicators()
    assert not found(protection, 0).wayside_targets
    protection.hear(20, late(A, 10, IndicatorStatus(Showing.STOP)))
    now = found(protection, 20)
    assert [each.cause for each in now.wayside_targets] == ["indicator A at stop"]
    assert now.messages == [("indicator_unheard", "A")]


@pytest.mark.parametrize(("heard", "stops"), [(reply, 0), (late, 1)])
def test_a_late_reply_from_a_loop_does_not_lift_the_stop_after_a_yellow(heard, stops):
    protection = indicators()
    protection.hear(0, reply(A, 0, IndicatorStatus(Showing.CAUTION)))
    protection.hear(10, heard(ALPHA, 2, LoopStatus("EAST", STOP)))
    assert len(found(protection, 10).wayside_targets) == stops


def test_late_news_of_an_unhealthy_crossing_restricts_as_prompt_news_does():
    def targets(heard):
        crossings = Crossings(line(crossings=(Crossing("X", 10_500, 1000, 20),)))
        found(crossings, 0)
        if heard:
            status = CrossingStatus(False, True, True)
            crossings.hear(10, heard(Device(Kind.CROSSING, "X"), 2, status))
        return list(found(crossings, 10).wayside_targets)

    assert targets(late) == targets(reply) != targets(None)


@pytest.mark.parametrize("first_from", [S1, CONTROL])
@pytest.mark.parametrize("then_from", [S1, CONTROL])
def test_a_late_list_of_restrictions_adds_to_those_known(first_from, then_from):
    fed = FedRestrictions(line())
    fed.hear(0, reply(first_from, 0, FIRST))
    fed.hear(11, late(then_from, 1, SECOND))
    assert [each.speed_mps for each in found(fed, 11).track_targets] == [10, 5]


@pytest.mark.parametrize(("heard", "messages"), [(reply, []), (late, [("control_silent", "")])])
def test_control_is_still_silent_after_a_late_list(heard, messages):
    fed = FedRestrictions(line(settings={"control_poll_s": 30}))
    found(fed, 0)
    fed.hear(100, heard(CONTROL, 92, FIRST))
    assert found(fed, 100).messages == messages
