"""Indicators by themselves, at the exact limits of docs/wayside.md.

Places are given as met going up. Indicator A is at 10 km, its points at 10.3 and its road at 10.5.
"""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, MPH, UP, line
from support.situations import HORIZON_M, TICK, reply, situation, where

from cabunit.core.link.messages import Device, IndicatorStatus, Kind, Poll, Request, Showing
from cabunit.core.protections.indicators import Indicators
from cabunit.core.screen.state import Feature, Level, Symbol
from cabunit.core.supervision.targets import Barred, Limit, Passing, Stop
from cabunit.route.indicators import IndicatorKind, LineIndicator, LinePoints, Next, NextKind, Road

STOP, PROCEED, CAUTION, TURNOUT, DARK = Showing
A = Device(Kind.INDICATOR, "A")
UNHEARD = [("indicator_unheard", "A")]


class Run:
    def __init__(self, way, kind=IndicatorKind.MAIN_LINE, held=False, then=None, **settings):
        self.way, self.kind, self.settings = way, kind, settings
        points = LinePoints("P", self.along(10_300), way)
        road, ahead = Road("R", self.along(10_500), held), None
        if then:
            ahead = Next(then, "B", self.along(12_000), "West")
        indicator = LineIndicator("A", kind, self.along(10_000), way, (points,), road, ahead)
        self.route = line(points=(points,), indicators=(indicator,), settings=settings)
        self.indicators = Indicators(self.route)

    def along(self, up_m):
        return up_m if self.way is UP else 60_000 - up_m

    def stop(self, up_m, danger_m, cause, *more, name="indicator A", **options):
        places_m = (self.way * self.along(m) for m in (up_m, danger_m))
        return Stop(*places_m, cause, *more, name=name, **options)

    def at(self, now_s, up_m, speed_mps=10, indication_m=0, back=False, **options):
        along_m, way = up_m and self.along(up_m), self.way.opposite if back else self.way
        now = situation(self.route, now_s, along_m, speed_mps, way=way, **options)
        return self.given(replace(now, indication_m=indication_m))

    def given(self, now):
        self.now = now
        self.indicators.follow(now)
        found = self.indicators.findings(now)
        self.targets, self.wants = list(found.wayside_targets), list(found.wants)
        self.messages, self.drawn = list(found.messages), self.indicators.drawing(now).features
        return self

    def hear(self, showing=None, device=A, **options):
        statuses = [IndicatorStatus(showing)] if showing else []
        self.indicators.hear(self.now.now_s, reply(device, self.now.now_s, *statuses, **options))
        return self.given(self.now)


@pytest.fixture(params=[UP, DOWN])
def way(request):
    return request.param


@pytest.mark.parametrize(
    ("speed_mps", "indication_m", "reach_m"), [(10, 0, 1500), (40, 1000, 2400), (40, 9000, 10_400)]
)
def test_it_is_asked_from_35_s_before_a_stop_would_be_announced_and_at_least_1500_m(
    way, speed_mps, indication_m, reach_m
):
    run, from_m = Run(way), 9990 - reach_m
    assert run.at(0, from_m - TICK, speed_mps, indication_m, bound_m=10).wants == []
    run.at(0, from_m, speed_mps, indication_m, bound_m=10)
    assert run.wants == [Request(A, Poll(), 4, urgent=True)]
    assert run.hear(PROCEED).wants == [Request(A, Poll(), 4)]


def test_it_stays_in_reach_as_the_train_slows_and_is_asked_until_all_it_guards_is_passed(way):
    run = Run(way).at(0, 9000).hear(STOP)
    assert run.at(1, 10_000 - HORIZON_M, 0).targets
    assert run.at(2, 10_510, bound_m=10).wants
    assert run.at(100, 10_510 + TICK, bound_m=10).wants == run.messages == []


def test_silence_is_told_after_15_s_of_asking_or_20_s_after_a_report(way):
    run = Run(way).at(100, 9000)
    assert (run.at(115, 9000).messages, run.at(115 + TICK, 9000).messages) == ([], UNHEARD)
    assert run.at(116, None).at(117, 9000).messages == UNHEARD
    assert run.at(200, 9000).hear(PROCEED).at(220, 9000).messages == []
    assert (run.at(220 + TICK, 9000).messages, run.targets) == (UNHEARD, [])
    assert run.hear().hear(PROCEED, Device(Kind.INDICATOR, "OTHER")).messages == UNHEARD


@pytest.mark.parametrize(
    ("showing", "words"), [(STOP, "at stop"), (DARK, "dark"), (TURNOUT, "set off the main line")]
)
def test_bad_news_is_a_stop_at_the_indicator_and_then_at_all_that_it_guards(way, showing, words):
    run = Run(way).at(0, 9000).hear(showing)
    trips = run.stop(10_000, 10_300, f"indicator A {words}", passing=Passing.TRIPS)
    points, road = run.stop(10_300, 10_300, "points P"), run.stop(10_500, 10_500, "crossing R")
    for up_m, targets in (
        (10_000, [trips]),
        (10_000 + TICK, [trips, points, road]),
        (10_210, [trips, points, road]),
        (10_210 + TICK, [points, road]),
        (10_310, [points, road]),
        (10_310 + TICK, [road]),
    ):
        assert run.at(86_400, up_m, bound_m=10).targets == targets


@pytest.mark.parametrize(("up_m", "trips"), [(10_010, True), (10_010 + TICK, False)])
def test_a_stop_trips_only_if_it_is_heard_before_the_front_is_certainly_past(way, up_m, trips):
    run = Run(way).at(0, 9000).hear(PROCEED).at(1, up_m, bound_m=10).hear(STOP)
    assert (run.targets[0].passing is Passing.TRIPS) is trips


def test_it_is_a_stop_while_the_direction_is_not_known(way):
    run = Run(way).at(0, 9000).hear(STOP)
    outlooks = tuple(where(run.route, run.along(9000), each) for each in (UP, DOWN))
    (stop,) = run.given(replace(run.now, outlooks=outlooks)).targets
    assert (stop.cause, run.drawn) == ("indicator A at stop", ())


def test_only_bad_news_of_this_route_s_indicators_outlasts_a_restart(way):
    run, restarted = Run(way).at(0, 9000), Run(way)
    assert run.hear(PROCEED).hear(STOP, Device(Kind.INDICATOR, "X")).indicators.remembered() == {}
    restarted.indicators.recall({**run.hear(DARK).indicators.remembered(), "GONE": "stop"})
    assert restarted.at(0, 9000).targets == run.targets
    assert restarted.indicators.remembered() == {"A": "dark"}


@pytest.mark.parametrize("doubt", [{"held": True}, {"unheard_mli": "stop"}])
def test_silence_is_a_stop_with_a_release_speed_if_normally_at_stop_or_the_route_says(way, doubt):
    run = Run(way, **doubt)
    released = [run.stop(10_000, 10_300, "indicator A, no status", 20 * MPH)]
    assert run.at(0, 10_010, bound_m=10).targets == released
    assert run.at(1, 10_010 + TICK, bound_m=10).targets == []
    assert run.at(2, 9000).hear(PROCEED).targets == []


@pytest.mark.parametrize(
    ("then", "kind", "name"),
    [
        (NextKind.INDICATOR, Kind.INDICATOR, "indicator B"),
        (NextKind.LOOP, Kind.LOOP, "MLI B WEST END"),
    ],
)
def test_after_a_yellow_the_next_is_a_stop_with_a_release_speed_while_it_is_silent(
    way, then, kind, name
):
    run = Run(way, then=then)
    far = LineIndicator("B", IndicatorKind.MAIN_LINE, run.along(12_000), way)
    run.indicators = Indicators(line(indicators=(*run.route.indicators, far)))
    released = [run.stop(12_000, 12_000, f"{name}, no status", 20 * MPH, name=name)]
    assert run.at(0, 9000).hear(PROCEED).targets == []
    assert run.hear(CAUTION).at(1, 12_010, bound_m=10).targets == released
    assert run.at(1, 12_010 + TICK, bound_m=10).targets == []
    assert (
        run.at(2, 11_000).hear(PROCEED if kind is A.kind else None, Device(kind, "B")).targets == []
    )
    assert run.at(23, 11_000).targets == released


def test_after_a_yellow_a_point_indicator_is_met_at_20_mph_and_a_stop_sign_left_to_the_order(way):
    run = Run(way, then=NextKind.POINT_INDICATOR).at(0, 9000).hear(CAUTION)
    x_m = way * run.along(12_000)
    assert run.targets == [Limit(x_m, x_m, 20 * MPH, "indicator B", until_rear=False)]
    for then in (NextKind.STOP_SIGN, None):
        assert Run(way, then=then).at(0, 9000).hear(CAUTION).targets == []


def test_points_with_no_electrical_indicator_facing_the_train_are_left_to_the_driver(way):
    check = [("points_unproved", "P")]
    run = Run(way, IndicatorKind.MECHANICAL_POINT)
    assert run.at(0, 8790 - TICK, bound_m=10).messages == []
    assert (run.at(0, 8790, bound_m=10).messages, run.targets, run.wants) == (check, [], [])
    assert run.drawn == [Feature(Symbol.MLI, 1500, "P", "unknown", "by sight", Level.CAUTION)]
    assert (run.at(0, 10_300).messages, run.at(0, 10_300 + TICK).messages) == (check, [])
    run = Run(way, unheard_mli="stop").at(0, 11_000, back=True)
    x_m = -way * run.along(10_360)  # trailing, so at their clearance
    assert run.targets == [Stop(x_m, x_m, "points P, no status", 20 * MPH, name="points P")]
    assert (run.messages, run.wants) == (check, [])


def test_the_strip_shows_good_news_for_20_s_and_bad_news_until_there_is_other(way):
    run = Run(way).at(0, 9000, bound_m=10)
    assert run.drawn == [Feature(Symbol.MLI, 990, "A", "unknown", "no status", Level.OFF)]
    assert run.hear(PROCEED).at(20, 10_000).drawn[0].state == "main"
    assert run.at(21, 9000).drawn[0].state == "unknown"
    assert run.hear(DARK).at(86_400, 9000).drawn[0].detail == "dark"
    assert run.at(86_400, 10_000 + TICK).drawn == []


def test_indicators_are_watched_on_a_route_with_any_or_with_points():
    route = Run(UP).route
    routes = line(), line(points=route.points), line(indicators=route.indicators)
    assert [Indicators.applies_to(each) for each in routes] == [False, True, True]


def test_a_train_first_placed_beyond_a_red_is_not_tripped_but_kept_from_what_it_guards(way):
    run = Run(way).at(0, 10_100).hear(STOP)
    assert [each.cause for each in run.targets] == ["points P", "crossing R"]


def test_a_late_answer_brings_its_bad_news_and_does_not_count_as_hearing(way):
    run = Run(way).at(0, 9000).at(16, 9000).hear(STOP, late=True)
    assert (run.targets[0].cause, run.messages) == ("indicator A at stop", UNHEARD)
    run = Run(way, then=NextKind.LOOP).at(0, 9000).hear(CAUTION)
    assert run.hear(None, Device(Kind.LOOP, "B"), late=True).targets


def test_what_a_red_guards_is_barred_to_a_roll_from_either_side():
    run = Run(UP).at(0, 9000)
    assert not list(run.hear(PROCEED).indicators.barred())
    places = (10_300, "points P"), (10_360, "points P"), (10_500, "crossing R")
    assert set(run.hear(STOP).indicators.barred()) == {Barred(*each) for each in places}
