"""The holds of docs/atp.md, at their exact limits. The train is 200 m long."""

import pytest
from msgspec.structs import replace
from support.lines import DOWN, KMH, UP, line
from support.situations import HORIZON_M, TICK, line_of, moving, where

from cabunit.core.braking.reservoirs import Air
from cabunit.core.supervision.air_hold import AirHold
from cabunit.core.supervision.holding import Holding, no_room
from cabunit.core.supervision.monitor.verdict import Ceiling, Verdict
from cabunit.core.supervision.remembered import KnownTarget, Remembered
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.targets import Barred, Limit, Stop
from cabunit.route.model import BufferStop, Gradient

ROUTE = line(buffer_stops=(BufferStop("END", 500, DOWN),), gradients=(Gradient(0, 100, 1),))
RED, SLOW = Stop(5000, 5000, "red"), Limit(4000, 4100, 10, "slow")
SILENT = Stop(3000, 3000, "silent", assumed=True)
EITHER = UP, DOWN
UNPROVED = Ceiling(15 * KMH, "direction not proved")
NO_SPEED, NO_DATA = ("held_blind", "no speed to supervise"), ("held_no_data", "no train data")


def at(along_m, speed_mps=0, ways=(UP,), route=ROUTE, **more):
    """With a bound of 10 m."""
    outlooks = () if along_m is None else tuple(where(route, along_m, way, 10) for way in ways)
    return Situation(0, moving(speed_mps), outlooks, **more)


def knowing(*targets, barred=()):
    holding = Holding([line_of(ROUTE, way) for way in EITHER], lambda: barred)
    holding.know(targets, at(1000).where)
    return holding


def reason(holding, now, *targets, speed_lost=False):
    return holding.reason(now, targets, Ceiling(30, "maximum"), speed_lost=speed_lost)


def test_within_15_m_of_a_supervised_location_there_is_no_room_unless_a_release_speed_is_given():
    assert no_room([SLOW, RED], at(4975).where.front) == ""
    assert no_room([SLOW, RED], at(4975 + TICK).where.front) == "red"
    assert no_room([replace(RED, release_mps=1)], at(4990).where.front) == ""


def test_a_train_stopped_too_close_is_held_until_there_are_30_m():
    holding = knowing(RED)
    holding.stopped_too_close(at(4990).where.front, "red")
    assert reason(holding, at(4960 + TICK), RED) == ("held_short", "red")
    assert reason(holding, at(4960), RED) is reason(holding, at(4970), RED) is None


@pytest.mark.parametrize(
    ("permille", "room_m", "held"), [(-1, 5 - TICK, True), (-1, 5, False), (0, 1, False)]
)
def test_within_5_m_of_a_stop_a_fall_under_any_of_the_train_holds_it(permille, room_m, held):
    route = line(gradients=(Gradient(0, 4800, permille), Gradient(4800, 9000, 5)))
    found = reason(knowing(), at(4990 - room_m, route=route), RED)
    assert found == (("held_short", "red") if held else None)


def test_looking_the_other_way_keeps_the_nearest_of_the_slowest_targets_while_it_is_in_reach():
    holding = knowing(SLOW, SILENT, replace(RED, x_m=6000, cause="far"), RED)
    red = KnownTarget(UP, 0, 5000, "red")
    assert (holding.slowest, knowing(SILENT).slowest) == ((red,), ())
    holding.know([Limit(-900, -800, 5, "behind")], at(1000, ways=(DOWN,)).where)
    assert holding.slowest == (red, KnownTarget(DOWN, 5, -900, "behind"))
    for along_m, lowest in ((5000 - HORIZON_M + TICK, (0, "red")), (5000 - HORIZON_M, None)):
        holding.know([], at(along_m, ways=(DOWN,)).where)
        assert holding.lowest_known == lowest


def test_a_recalled_target_gives_way_to_what_is_then_seen_that_way():
    holding = knowing()
    holding.recall(Remembered("", lowest=(5, "old"), slowest=(KnownTarget(UP, 0, 5000, "red"),)))
    assert holding.lowest_known == (0, "red")
    holding.know([SLOW], at(1000).where)
    assert holding.lowest_known == (10, "slow")


def test_with_no_place_a_known_limit_is_the_ceiling_and_with_no_direction_at_most_15_km_h():
    assert knowing(SLOW).ceiling(at(None)) == Ceiling(10, "slow")
    assert knowing(RED).ceiling(at(None)) is knowing(RED).ceiling(at(1000)) is None
    lost = at(1000, ways=EITHER, gps_lost=True)
    assert knowing(SLOW).ceiling(lost) == knowing().ceiling(lost) == UNPROVED
    assert knowing(replace(SLOW, speed_mps=2)).ceiling(lost) == Ceiling(2, "slow")


def test_an_unproved_direction_has_a_ceiling_that_lapses_only_if_no_stop_is_known():
    doubt = at(1000, 5, way_in_doubt=True)
    assert knowing(SLOW).ceiling(doubt) == replace(UNPROVED, lapses=True)
    assert knowing(RED).ceiling(doubt) == UNPROVED
    assert knowing().ceiling(replace(doubt, gps_lost=True)) == UNPROVED
    assert knowing(RED).ceiling(at(1000, 4 - TICK, EITHER)) == UNPROVED
    assert knowing(RED).ceiling(at(1000, 4, EITHER)) is None  # such a run shows the direction
    assert knowing(SLOW).ceiling(at(1000, 0, EITHER)) is None


@pytest.mark.parametrize(("along_m", "kmh"), [(4975, 15), (4976, 5), (5010, 5), (5011, 15)])
def test_with_no_direction_and_a_stop_within_15_m_the_ceiling_is_5_km_h(along_m, kmh):
    holding = knowing()
    holding.either_way = [SLOW, RED, replace(SILENT, danger_m=along_m)]
    assert holding.ceiling(at(along_m, ways=EITHER)).speed_mps == kmh * KMH


def test_after_a_restart_with_no_position_a_train_may_run_500_m_at_15_km_h():
    holding, lost = knowing(), at(None, 1, gps_lost=True)
    holding.run_blind(900)
    assert (holding.blind_m, holding.ceiling(lost), reason(holding, lost)) == (0, None, None)
    holding.recall(Remembered("", lowest=(20, "line speed"), blind_m=300))
    holding.run_blind(1)
    assert (holding.blind_m, holding.ceiling(lost)) == (400, UNPROVED)
    holding.run_blind(199)
    assert reason(holding, lost) is None
    holding.run_blind(TICK)
    assert reason(holding, lost) == ("held_blind", "no position since the restart")
    assert reason(holding, at(None)) is reason(holding, at(1, 0, EITHER, gps_lost=True)) is None
    holding.know([], at(1000).where)
    assert (holding.blind_m, Holding([], tuple).blind_m) == (0, 0)


BEHIND = pytest.mark.parametrize("behind", ["buffer stop END", "signal", "points"])


def with_a_stop(behind):
    """It faces the other way. Also gives its place."""
    holding = knowing(barred=[Barred(2000, "points")] * (behind == "points"))
    known = KnownTarget(DOWN, 0 if behind == "signal" else 5, -2000, "signal")
    holding.recall(Remembered("", slowest=(known,)))
    return holding, 500 if behind == "buffer stop END" else 2000


@BEHIND
@pytest.mark.parametrize(("gap_m", "held"), [(-21, False), (-20, True), (30, True), (31, False)])
def test_a_roll_away_with_a_stop_within_30_m_of_the_rear_holds_the_train(behind, gap_m, held):
    holding, stop_m = with_a_stop(behind)
    now = at(stop_m + gap_m + 210)
    assert reason(holding, now) is None
    holding.rolled_away()
    assert [reason(holding, at(5000, mps, (DOWN,))) for mps in (0, 4)] == [None, None]
    assert reason(holding, now) == (("held_rolling", behind) if held else None)
    assert reason(holding, at(5000)) is reason(holding, now) is None
    holding.rolled_away()
    assert [reason(holding, at(5000, mps, (DOWN,))) for mps in (0, 4 + TICK)] == [None, None]
    assert reason(holding, now) is None  # it has since been driven away


@pytest.mark.parametrize("way", EITHER)
def test_a_roll_away_outlasts_a_restart_and_barred_points_have_their_clearance(way):
    holding = knowing(barred=[Barred(2000, "points", 60)])
    holding.recall(Remembered("", rolled=(way,)))
    found = [reason(holding, at(2000 + way * (210 + m), ways=(way,))) for m in (90, 91)]
    assert found == [("held_rolling", "points"), None]


@pytest.mark.parametrize(("indication_m", "room_m"), [(0, 500), (900, 900)])
def test_with_no_direction_or_gps_a_train_is_held_within_500_m_or_braking_distance_of_a_stop(
    indication_m, room_m
):
    holding, lost = knowing(), {"gps_lost": True, "indication_m": indication_m}
    holding.either_way = [RED]
    found = [reason(holding, at(4990 - room_m + m, 1, EITHER, **lost)) for m in (0, TICK)]
    assert found == [None, ("held_blind", "red may be near")]


@BEHIND
@pytest.mark.parametrize(("gap_m", "held"), [(-21, False), (-20, True), (15, True), (16, False)])
def test_with_no_link_a_stop_within_15_m_the_other_way_holds_a_train_not_yet_under_way(
    behind, gap_m, held
):
    holding, stop_m = with_a_stop(behind)
    now = at(stop_m + gap_m + 10, has_brake=False)
    assert reason(holding, now) == (("held_either_way", behind) if held else None)
    going = replace(now.where, place=replace(now.where.place, under_way=True))
    assert reason(holding, replace(now, outlooks=(going,))) is None
    assert reason(holding, replace(now, has_brake=True)) is None


def test_a_roll_away_with_no_direction_and_no_wheel_speed_holds_the_train():
    holding, unsensed = knowing(), at(5000, facing_guessed=True, has_wheels=False)
    assert reason(holding, unsensed) is None
    holding.rolled_away()
    assert reason(holding, unsensed) == ("held_unsensed", "direction not known")
    assert reason(holding, replace(unsensed, has_wheels=True)) is None
    assert reason(holding, replace(unsensed, facing_guessed=False)) is None


def test_with_no_wheel_speed_a_train_may_not_reverse_up_over_10_per_mille_from_a_stop():
    def held(permille=10.5, speed_mps=0, rear_leads=True, has_wheels=False):
        route = line(gradients=(Gradient(0, 600, permille), Gradient(600, 9000, 0)))
        now = at(720, speed_mps, route=route, has_wheels=has_wheels)
        outlook = replace(now.where, rear_leads=rear_leads)
        return reason(knowing(), replace(now, outlooks=(outlook,)))

    assert held() == ("held_rolling", "buffer stop END")
    assert held(10) is held(speed_mps=1) is held(rear_leads=False) is held(has_wheels=True) is None


def test_setting_back_is_held_while_the_driver_may_have_changed_ends():
    doubt = at(1000, ends_in_doubt=True, reversing=True)
    assert reason(knowing(), doubt) == ("held_ends", "which cab?")
    for field in ("ends_in_doubt", "reversing", "has_brake"):
        assert reason(knowing(), replace(doubt, **{field: False})) is None


@pytest.mark.parametrize(("targets", "limit_mps"), [((), 30), ((SLOW,), 10)])
def test_no_speed_is_a_hold_or_with_no_brake_link_once_it_could_be_too_high(targets, limit_mps):
    def held(**more):
        return reason(knowing(*targets), at(1000, None, **more), speed_lost=True)

    assert held() == NO_SPEED
    assert held(has_brake=False, top_mps=limit_mps + 7.5 * KMH) is None
    assert held(has_brake=False, top_mps=limit_mps + 7.6 * KMH) == NO_SPEED


def test_before_data_entry_a_train_is_held_with_no_speed_or_for_good_once_it_is_at_risk():
    def held(now, last=None, at_risk=False):
        return knowing(RED).before_data_entry(now, last, at_risk=at_risk)

    assert held(at(1000), NO_SPEED) is held(at(1000, None, has_brake=False)) is None
    assert held(at(1000, None)) == NO_SPEED
    assert held(at(1000), at_risk=True) == held(at(1000), NO_DATA) == held(at(4990)) == NO_DATA


RUNS_AWAY = Verdict(keep_applied="red", would_run_away=True)
DEMANDED, RELEASING = Air(demanded=True), Air(releasing=True)


def air_held(*steps, held=False):
    hold = AirHold()
    hold.held = held
    for now, verdict in steps:
        hold.update(now, verdict)
    return hold.held


def test_a_brake_that_must_not_be_let_off_is_held_whoever_applied_it():
    told = at(1000), RUNS_AWAY
    assert (air_held(told), air_held((at(1000, air=DEMANDED), RUNS_AWAY))) == (False, True)
    for air in (DEMANDED, RELEASING):
        assert air_held(told, (at(1000, air=air), None), (at(1000), None))
    for safe in (replace(RUNS_AWAY, keep_applied=""), replace(RUNS_AWAY, would_run_away=False)):
        assert not air_held(told, (at(1000), safe), (at(1000, air=DEMANDED), safe))


def test_the_air_hold_ends_only_at_a_stand_that_is_safe_for_the_same_stop():
    held, safe = (at(1000, air=DEMANDED), RUNS_AWAY), (at(1000, air=DEMANDED), Verdict())
    assert not air_held(held, safe, (at(1000, air=RELEASING), None))
    assert not air_held(safe, held=True)
    for now in (at(1000, 1), at(1000, ways=(DOWN,)), at(1000, ways=EITHER), at(None)):
        assert air_held(held, (replace(now, air=DEMANDED), Verdict()))


@pytest.mark.parametrize(("permille", "held"), [(1, False), (1.1, True), (-1.1, True)])
def test_after_a_restart_the_air_hold_stays_if_the_train_may_be_on_a_gradient(permille, held):
    route = line(gradients=(Gradient(0, 800, permille), Gradient(800, 9000, 0)))
    assert air_held((at(1000, ways=EITHER, route=route), Verdict()), held=True) is held
    assert air_held((at(None), Verdict()), held=True)
