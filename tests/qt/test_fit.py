"""Nothing is clipped, overlapped, faint or too small to touch, in the real font."""

from itertools import cycle

import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from support.screen import (
    ALERTS,
    CONFIRM,
    CROWDED,
    CRUISE,
    IN_LOOP,
    SIZES,
    STATES,
    box,
    contrast,
    luminance,
)

from cabunit.core.protections.loops import texts
from cabunit.core.screen.cab_screen import mode_text
from cabunit.core.screen.messages import MESSAGES, alert
from cabunit.core.screen.state import Alert, Countdown, IcapsView, Level, Note
from cabunit.core.supervision.modes import Mode
from cabunit.units import Units

PLACE = "MUNDRABILLA WEST END"


@pytest.fixture(params=SIZES, ids=str)
def cramped(request, open_screen):
    """The least room the cab ever has at this size."""
    screen = open_screen(request.param, banner="TRAINING", watchdog=False)
    screen.cab.show_drive_controls(print)
    note = "Press SET FOR LOOP, wait, then press it again. " * 2
    screen.cab.set_drive_status("auto", 0.25, note, 620)
    return screen


def faults_of(screen, states):
    found = set()
    for state in states:
        screen.show(state)
        found.update(screen.faults())
    return found


def test_every_page_fits(cramped):
    found = faults_of(cramped, STATES.values())
    cramped.show(CROWDED)
    for name in ("menu", "checks", "alerts"):
        cramped.tap(name)
        found.update(cramped.faults())
    cramped.tap("menu")
    cramped.show(STATES["no_order"])
    for name in ("order", "written_order", "previous_location"):
        cramped.tap(name)
        found.update(cramped.faults())
    assert found == set()


def test_every_icaps_message_fits_with_both_notes(cramped):
    notes = (
        Note(texts.TOO_LONG_NOTE.format(train_m=1800, loop_m=1500)),
        Note(texts.MEET_RELEASE_NOTE.format(speed="300 km/h")),
    )
    reason = max(texts.REFUSALS.values(), key=len)
    hints = [text for name, text in vars(texts).items() if name.endswith("_HINT")]
    panels = [
        IcapsView(w.text.format(label=PLACE, reason=reason), PLACE, w.hint, w.level, shown)
        for w in texts.WORDINGS.values()
        for shown in ((), notes)
    ]
    panels += [replace(panels[-1], hint=hint, release=Countdown(120, 120)) for hint in hints]
    panels += [
        replace(panel, notes=notes[:count], loop=IN_LOOP)
        for panel, count in zip(panels[1::2], cycle((2, 1, 0)))
    ]
    panels += [replace(panels[7], notes=notes[:count], loop=IN_LOOP) for count in (1, 2)]
    assert faults_of(cramped, (replace(CONFIRM, icaps=panel) for panel in panels)) == set()


@pytest.mark.parametrize("has_loops", [True, False])
def test_every_alert_mode_and_health_note_fits(cramped, has_loops):
    notes = ("GPS SEARCHING", "GPS OFF ROUTE", "RADIO NO REPLY", "BRAKE LINK FAULT")
    states = (
        replace(
            CRUISE,
            alerts=(alert((key, "crossing County Road 1200 unhealthy"), Units.KMH),) * 2,
            mode_text=mode_text(mode),
            loco=Note(note, Level.ALARM),
            heading_text="towards MUNDRABILLA",
            clock_text="23:58:08 UTC",
            has_loops=has_loops,
        )
        for key, mode, note in zip(MESSAGES, cycle(Mode), cycle(notes))
    )
    assert faults_of(cramped, states) == set()


def test_the_fit_check_notices_a_message_that_is_too_long(screen):
    screen.show(CRUISE, alerts=(Alert("a", "far too long " * 40, "", Level.INFO),))
    assert [fault[:21] for fault in screen.faults()] == ["clipped: 'far too lon"]


@pytest.fixture(params=["day", "night"])
def lit(request, open_screen):
    screen = open_screen(banner="TRAINING", watchdog=False)
    screen.cab.show_drive_controls(print)
    screen.cab.set_drive_status("auto", 1, "AUTO is driving")
    screen.show(CRUISE)
    if request.param == "night":
        screen.tap("menu", "day_night", "menu")
    return screen


def test_words_have_a_contrast_of_at_least_4_5_to_1(lit):
    """The AA level of WCAG 2, for any ink on any ground."""
    colour = lit.cab._theme.property
    inks = ("text", "grey", "muted", "yellow", "redText", "green", "accent")
    pairs = [(ink, ground) for ink in inks for ground in ("background", "panel", "raised")]
    pairs += [(fill, "ink") for fill in ("yellow", "orange", "accent", "grey", "mark")]
    pairs += [("text", "red"), ("text", "highlight")]
    assert [pair for pair in pairs if contrast(*map(colour, pair)) < 4.5] == []
    assert contrast(colour("disabled"), colour("panel")) >= 3.5
    if colour("night"):
        assert contrast(colour("darkGrey"), colour("background")) >= 3  # the gauge
        # A caution must not be the dimmer.
        assert luminance(colour("yellow")) >= luminance(colour("text"))


def test_no_word_is_faint_as_it_is_drawn(lit):
    found = set()
    for state in STATES.values():
        lit.show(state)
        found.update(lit.faint())
    lit.show(CROWDED)
    for name in ("menu", "checks", "alerts"):
        lit.tap(name)
        found.update(lit.faint())
    lit.tap("menu")
    lit.show(STATES["no_order"])
    for name in ("order", "written_order", "next_location", "track_loop"):
        lit.tap(name)
        found.update(lit.faint())
    assert found == set()


@pytest.mark.parametrize("held_s", [0.2, 1.9])
@pytest.mark.parametrize("name", ["shunt", "pass_stop_signal"], ids=["available", "dimmed"])
def test_keep_holding_can_be_read_during_the_hold(lit, name, held_s):
    lit.show(CROWDED)
    lit.wait(1)
    QTest.mousePress(lit.window, Qt.MouseButton.LeftButton, pos=lit.centre(name))
    lit.wait(held_s)
    words, faint = lit.texts(), lit.faint()
    QTest.mouseRelease(lit.window, Qt.MouseButton.LeftButton, pos=lit.centre(name))
    assert "keep holding" in words
    assert faint == []


def test_the_pointer_and_arc_of_an_intervention_stand_out(lit):
    lit.show(CROWDED)
    ground = lit.window.color()
    for item in (lit.item("overspeed_arc"), lit.item("hub"), *lit.item("pointer").childItems()):
        assert contrast(item.property("color"), ground) >= 4.5


@pytest.mark.parametrize("has_loops", [True, False])
def test_a_lost_port_fits_with_its_whole_name(cramped, has_loops):
    port = "/dev/serial/by-id/usb-Silicon_Labs_CP2102N_USB_to_UART_Bridge_Controller-if00-port0"
    detail = f"Radio port: No such file or directory, still trying {port}"
    failed = alert(("check_failed", detail), Units.KMH)
    cramped.show(CRUISE, alerts=(failed, ALERTS[1]), has_loops=has_loops)
    assert cramped.faults() == []


def test_the_indication_line_strikes_out_no_speed(screen):
    crossed = set()
    for indication_m in range(100, 2000, 100):
        screen.show(CONFIRM, ahead=replace(CONFIRM.ahead, indication_m=indication_m))
        line = box(screen.item("indication_line"))
        speeds = screen.items("plan_speed")
        assert speeds
        crossed |= {indication_m for s in speeds if box(s).adjusted(0, 3, 0, -3).intersects(line)}
    assert crossed == set()
