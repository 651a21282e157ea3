"""What is drawn, read back from pixels where a fault could hide behind a right value."""

import math
import re
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from PySide6.QtCore import QPointF
from support.screen import CONFIRM, CROWDED, CRUISE, IN_LOOP, STATES, box, pixel

from cabunit.core.loco.brake_demand import Brake
from cabunit.core.protections.loops import texts as icaps_texts
from cabunit.core.screen.messages import MESSAGES
from cabunit.core.screen.state import (
    Ahead,
    Alert,
    Feature,
    IcapsView,
    Level,
    Stretch,
    Symbol,
    TargetView,
)
from cabunit.core.supervision.status import Status
from cabunit.qt.figures import distance_text, limit_text
from cabunit.qt.items import visible_items
from cabunit.qt.labels import place_labels
from cabunit.qt.planning_view import scale_view
from cabunit.units import KMH, Units

# The colours of ERA_ERTMS_015560.
YELLOW, ORANGE, RED, DARK_GREY = (223, 223, 0), (234, 145, 0), (191, 0, 2), (85, 85, 85)
DIAL_RED = (255, 59, 48)  # brighter than theirs, for contrast
OUTER, INNER = 135, 123  # radii in a dial of 280: the gauge, and its hook-wide part


def gauge(screen, kmh, radius=OUTER):
    """The colour at a speed on a dial that sweeps 288 degrees for 140 km/h."""
    dial = box(screen.item("dial"))
    angle = math.radians(-144 + 288 * kmh / 140)
    reach = radius * dial.width() / 280
    return pixel(screen, dial.center() + QPointF(math.sin(angle), -math.cos(angle)) * reach)


@pytest.fixture
def large(open_screen):
    return open_screen((1280, 800), watchdog=False)


def test_display_fault_3_gauge_colours_stay_as_the_permitted_speed_falls_and_rises(large):
    for kmh in (110, 90, 104, 90, 110):
        large.show(CONFIRM, permitted_mps=kmh * KMH)
        assert [gauge(large, v) for v in (40, 78, 82, kmh - 2)] == [DARK_GREY] * 2 + [YELLOW] * 2
        assert gauge(large, kmh + 2) != YELLOW


def test_display_fault_5_distance_bar_and_planning_agree_and_140_is_drawn_at_140(large):
    signal = Feature(Symbol.SIGNAL, 1000, "S1", "danger")
    ahead = Ahead((signal,), (Stretch(0, 500, 100 * KMH), Stretch(500, 9000, 140 * KMH)), (), None)
    target = TargetView(0, 1000, "S1", early=False)
    large.show(CRUISE, ahead=ahead, target=target, permitted_mps=140 * KMH)
    assert large.text("target_distance") == large.text("plan_detail") == "1000 m"
    assert large.item("distance_bar").height() == large.item("distance_bar").parentItem().height()
    stop, rise = (large.items("plan_speed")[i] for i in (0, 1))
    (line,) = (item for item in large.items("plan_scale") if item.property("text") == "1 km")
    assert box(stop).center().y() == pytest.approx(box(line).center().y(), abs=2)
    assert rise.property("text") == large.text("permitted_text") == "140"
    assert gauge(large, 139.5) == YELLOW


@pytest.mark.parametrize(
    ("status", "colour"),
    [(Status.OVERSPEED, ORANGE), (Status.WARNING, ORANGE), (Status.INTERVENTION, DIAL_RED)],
)
@pytest.mark.parametrize("intervention_mps", [126 * KMH, 120 * KMH, None])
def test_display_fault_6_the_overspeed_arc_always_starts_at_the_limit(
    large, status, colour, intervention_mps
):
    over = {"speed_mps": 120.2 * KMH, "intervention_mps": intervention_mps}
    large.show(CRUISE, status=status, permitted_mps=120 * KMH, **over)
    assert gauge(large, 120.6, INNER) == colour
    assert gauge(large, 119.5, INNER) != colour
    assert (large.text("permitted_text"), large.text("status_text")) == ("120", status.upper())


def brake_symbol(screen):
    corner = box(screen.item("brake_symbol")).topRight() + QPointF(-8, 3)
    return pixel(screen, corner), screen.text("brake_text")


@pytest.mark.parametrize("name", ["cruise", "entry", "self_test"])
def test_display_fault_7_a_service_brake_shows_its_symbol_on_every_page(screen, name):
    screen.show(STATES[name], brake=Brake.SERVICE)
    assert brake_symbol(screen) == (RED, "SERVICE BRAKE")
    screen.show(STATES[name], brake=Brake.SERVICE, advisory=True)
    assert brake_symbol(screen) == (RED, "APPLY BRAKE")
    screen.show(STATES[name])
    assert screen.item("brake_symbol") is None


def test_display_fault_8_a_trip_below_release_speed_shows_the_brake_symbol(screen):
    slow = {"speed_mps": 5 * KMH, "release_mps": 20 * KMH, "permitted_mps": 0}
    screen.show(CRUISE, brake=Brake.EMERGENCY, **slow)
    assert brake_symbol(screen) == (RED, "EMERGENCY BRAKE")


def test_display_fault_10_missing_data_looks_missing_and_never_like_zero(screen):
    screen.show(CONFIRM)
    screen.show(CRUISE, speed_mps=None, permitted_mps=None, ahead=None)
    assert screen.text("speed_text") == screen.text("permitted_text") == "– –"
    assert not any(map(screen.item, ("pointer", "permitted_arc", "permitted_hook", "plan_speed")))
    assert screen.text("plan_missing") == "NO TRACK DATA"
    screen.show(CRUISE, ahead=Ahead((), (Stretch(0, 700, 80 * KMH),), (), None))
    assert screen.texts("plan_speed") == []


def test_the_ring_fills_while_waiting_and_then_drains(screen):
    def ring():
        return screen.item("loop_ring").property("to"), screen.text("loop_seconds")

    screen.show(CONFIRM)  # 2 s of 5 left
    assert ring() == (216, "2")
    screen.show(STATES["press_again"])  # 7 s of 10 left
    assert ring() == (252, "7")


def test_a_blank_icaps_panel_is_blank(screen):
    screen.show(CROWDED)
    screen.show(CROWDED, icaps=IcapsView())
    panel = screen.window.grabWindow().copy(box(screen.item("icaps_panel")).toRect())
    inside = ((x, y) for x in range(4, panel.width() - 4) for y in range(4, panel.height() - 4))
    assert len({panel.pixel(x, y) for x, y in inside}) == 1


def test_a_screen_that_has_shown_everything_matches_a_fresh_one(open_screen):
    used = open_screen(watchdog=False)
    for state in STATES.values():
        used.show(state)
        for name in ("alerts", "menu", "menu", "menu"):
            used.tap(name)
    used.show(CONFIRM)
    image = used.window.grabWindow()
    fresh = open_screen(watchdog=False)
    fresh.show(CONFIRM)
    assert image == fresh.window.grabWindow()


def test_markup_in_a_name_stays_text(screen):
    screen.show(CRUISE, alerts=(Alert("a", "i", "", Level.INFO),))
    plain = screen.item("alert_text").property("contentWidth")
    screen.show(CRUISE, alerts=(Alert("a", "<b>i</b>", "", Level.INFO),))
    assert screen.item("alert_text").property("contentWidth") > 5 * plain


def test_every_state_of_a_feature_has_a_shape_of_its_own(screen):
    states = {
        Symbol.SIGNAL: ("danger", "proceed", "diverging", "occupied", "unknown"),
        Symbol.MLI: ("main", "stop", "loop", "unknown"),
        Symbol.CROSSING: ("hsok", "waiting", "no_hsok", "unhealthy"),
    }
    kinds = [(symbol, state) for symbol in Symbol for state in states.get(symbol, [""])]
    pictures = set()
    for symbol, state in [*kinds, (Symbol.SIGNAL, "no such state")]:
        screen.show(CRUISE, ahead=Ahead((Feature(symbol, 500, "X", state),), (), (), None))
        image = screen.window.grabWindow().copy(box(screen.item("plan_symbol")).toRect())
        pictures.add(bytes(image.constBits()))
    assert len(pictures) == len(kinds) + 1


def test_zoom_halves_and_doubles_the_range_within_its_bounds(screen):
    screen.show(CRUISE)
    screen.tap("zoom_in")
    assert screen.texts("plan_scale")[-1] == "4 km"
    screen.tap(*["zoom_out"] * 5)
    assert screen.texts("plan_scale")[-1] == "32 km"
    screen.show(replace(CRUISE, units=Units.MPH))
    assert screen.texts("plan_scale")[-1] == "16 mi"


def test_a_target_just_short_of_its_restriction_is_labelled_once(screen):
    screen.show(CONFIRM, target=replace(CONFIRM.target, distance_m=500))
    assert screen.texts("plan_speed") == ["80", "110"]


def test_the_nearest_and_the_restrictive_features_keep_their_labels(screen):
    screen.show(CROWDED)
    assert {"Main St", "County Road 1200", "SN111"} <= set(screen.texts("plan_name"))


@given(st.lists(st.floats(0, 1), min_size=1, max_size=16), st.floats(0.03, 0.3))
def test_labels_never_overlap_and_the_most_important_is_kept(places, size):
    placed = place_labels(places, size, reach=size)
    assert 0 in placed
    assert all(b - a > size - 1e-9 for a, b in pairwise(sorted(placed.values())))
    assert all(-1e-9 <= at <= 1 + 1e-9 and abs(at - places[i]) <= size for i, at in placed.items())


@pytest.mark.parametrize("units", Units)
def test_every_whole_limit_reads_as_itself_and_none_reads_high(units):
    assert all(limit_text(units.to_mps(speed), units) == str(speed) for speed in range(401))
    assert limit_text(units.to_mps(79.9), units) == "79"


@pytest.mark.parametrize(
    ("metres", "metric", "imperial"),
    [
        (-5, "0 m", "0 yd"),
        (914.4, "910 m", "1000 yd"),
        (1609.344, "1600 m", "1 mi"),
        (2414.016, "2410 m", "1 mi 40 ch"),
        (16_190, "16.1 km", "10 mi"),
    ],
)
def test_distances_round_towards_the_train(metres, metric, imperial):
    assert [distance_text(metres, units) for units in Units] == [metric, imperial]


def test_on_a_route_with_no_loops_messages_take_the_room_of_icaps(screen):
    screen.show(CROWDED)
    narrow = screen.item("alerts").width()
    assert screen.item("alert_next") is None
    screen.show(STATES["no_loops"])
    assert (screen.item("set_for_loop"), screen.item("icaps_panel")) == (None, None)
    assert screen.item("alerts").width() > 3 * narrow
    assert screen.text("alert_next") == "GPS lost"


@pytest.mark.parametrize(
    ("zoom", "units", "texts"),
    [
        (0, Units.KMH, ["0", "125 m", "250 m", "500 m", "1 km"]),
        (0, Units.MPH, ["0", "110 yd", "220 yd", "440 yd", "880 yd"]),
        (3, Units.MPH, ["0", "880 yd", "1 mi", "2 mi", "4 mi"]),
    ],
)
def test_the_planning_scale_is_exact_and_gives_most_room_to_braking_distances(zoom, units, texts):
    lines = scale_view(zoom, units)
    assert [line["text"] for line in lines] == texts
    assert lines[1]["at"] == pytest.approx(0.25, abs=0.01)


def test_the_release_speed_has_its_unit_and_the_time_release_its_name(screen):
    screen.show(CROWDED)
    assert screen.text("release_text") == "Draw up 15 mph"
    assert screen.text("icaps_release") == "Time release 117 s"
    screen.show(CONFIRM, release_mps=25 * KMH)
    assert screen.text("release_text") == "Draw up 25 km/h"
    assert screen.faults() == []


def test_release_has_one_meaning_on_the_screen():
    words = [f"{each.text} {each.action}" for each in MESSAGES.values()]
    words += [text for text in vars(icaps_texts).values() if isinstance(text, str)]
    assert [text for text in words if re.search("(?<!time )releas", text, re.I)] == []


def test_the_loop_is_drawn_under_its_notes(screen):
    screen.show(CROWDED, icaps=replace(CROWDED.icaps, loop=IN_LOOP))
    assert box(screen.item("loop_picture")).top() >= box(screen.item("icaps_note_2")).bottom()


def test_the_planning_strip_s_columns_have_headings_in_the_route_s_units(screen):
    screen.show(CRUISE)
    assert screen.texts("plan_heading") == ["AHEAD", "GRADIENT ‰", "MAX km/h"]
    screen.show(CROWDED)
    assert screen.texts("plan_heading")[-1] == "MAX mph"


def test_only_a_long_name_shrinks_below_12_pixels_on_the_planning_strip(screen):
    screen.show(CROWDED)
    texts = [item for item in visible_items(screen.item("planning")) if item.inherits("QQuickText")]
    small = {item.objectName() for item in texts if item.property("minimumPixelSize") < 12}
    assert small == {"plan_name"}
    zone = Feature(Symbol.ZONE, -10, "MUNDRABILLA WEST END", length_m=2000)
    screen.show(CRUISE, ahead=Ahead((zone,), (), (), None))
    assert screen.faults() == []


def test_the_train_is_drawn_to_scale_on_its_track_and_hollow_on_both_if_that_is_unknown(screen):
    def drawn(track, name="loop_train"):
        loop = replace(IN_LOOP, front_m=1500, rear_m=500, track=track)
        screen.show(CRUISE, icaps=IcapsView(loop=loop))
        return [box(item) for item in screen.items(name)]

    (on_main,), (on_loop,) = drawn("main"), drawn("loop")
    assert on_loop.bottom() < on_main.top()
    entry, far = box(screen.item("loop_entry_lie")).right(), box(screen.item("loop_far_lie")).left()
    assert on_loop.left() == pytest.approx(entry + (far - entry) / 4, abs=1)
    assert on_loop.width() == pytest.approx((far - entry) / 2, abs=1)
    assert (screen.text("loop_entry_lie"), screen.text("loop_far_lie")) == ("LOOP", "MAIN")
    assert drawn("unknown") == []
    assert drawn("unknown", "loop_train_unsure") == [on_main, on_loop]
