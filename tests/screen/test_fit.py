"""Nothing is clipped, overlapped or too small to touch, in the real font."""

from itertools import cycle

import pytest
from msgspec.structs import replace
from support.screen import CONFIRM, CROWDED, CRUISE, SIZES, STATES

from cabunit.alerts import MESSAGES, alert
from cabunit.atp.vocabulary import Mode
from cabunit.icaps import texts
from cabunit.state import Alert, Countdown, IcapsView, Level, Note
from cabunit.view import mode_text

PLACE = "MUNDRABILLA WEST END"


@pytest.fixture(params=SIZES, ids=str)
def cramped(request, open_screen):
    """The least room the cab ever has at this size."""
    screen = open_screen(request.param, banner="TRAINING", watchdog=False)
    screen.cab.show_drive_controls(print)
    screen.cab.set_drive_status("auto", 0.25, "Press SET FOR LOOP, wait, then press it again. " * 2)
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
    assert found == set()


def test_every_icaps_message_fits_with_both_notes(cramped):
    notes = (
        Note(texts.TOO_LONG_NOTE.format(train_m=1800, loop_m=1500)),
        Note(texts.RELEASE_FIRST_NOTE.format(speed="300 km/h")),
    )
    reason = max(texts.REFUSALS.values(), key=len)
    hints = [text for name, text in vars(texts).items() if name.endswith("_HINT")]
    panels = [
        IcapsView(w.text.format(label=PLACE, reason=reason), PLACE, w.hint, w.level, shown)
        for w in texts.WORDINGS.values()
        for shown in ((), notes)
    ]
    panels += [replace(panels[-1], hint=hint, release=Countdown(120, 120)) for hint in hints]
    assert faults_of(cramped, (replace(CONFIRM, icaps=panel) for panel in panels)) == set()


@pytest.mark.parametrize("has_loops", [True, False])
def test_every_alert_mode_and_health_note_fits(cramped, has_loops):
    notes = ("GPS SEARCHING", "GPS OFF ROUTE", "RADIO NO REPLY", "BRAKE LINK FAULT")
    states = (
        replace(
            CRUISE,
            alerts=(alert((key, "crossing County Road 1200 unhealthy")),) * 2,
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
    screen.show(CRUISE, alerts=(Alert("a", "far too long " * 20, "", Level.INFO),))
    assert [fault[:21] for fault in screen.faults()] == ["clipped: 'far too lon"]


@pytest.mark.parametrize("night", [False, True])
def test_words_have_a_contrast_of_at_least_4_5_to_1(screen, night):
    """By the formula and the AA level of WCAG 2."""

    def luminance(name):
        rgb = screen.cab._theme.property(name).getRgbF()[:3]
        r, g, b = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in rgb)
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05

    screen.show(CRUISE)
    if night:
        screen.tap("menu", "day_night")
    inks = ("text", "grey", "muted", "yellow", "redText", "green", "accent")
    pairs = [(ink, ground) for ink in inks for ground in ("background", "panel", "raised")]
    pairs += [(fill, "ink") for fill in ("yellow", "orange", "accent", "grey", "mark")]
    pairs += [("text", "red"), ("text", "highlight")]
    assert [pair for pair in pairs if luminance(pair[0]) / luminance(pair[1]) < 4.5] == []
    assert luminance("disabled") / luminance("panel") >= 3.5
    if night:
        assert luminance("darkGrey") / luminance("background") >= 3  # the gauge
        assert luminance("yellow") >= luminance("text")  # a caution must not be the dimmer
