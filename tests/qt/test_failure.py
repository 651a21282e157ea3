"""The screen when the core falls silent, and the process around it."""

import signal
import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from support.screen import CROWDED, CRUISE, SIZES

from cabunit.core.supervision.modes import Mode


def test_a_silent_core_replaces_every_value_until_states_resume(open_screen):
    screen = open_screen(banner="TRAINING")
    screen.show(CRUISE)
    screen.wait(0.69)
    assert screen.item("failure_screen") is None
    assert not any(screen.cab.mixer.read(4000))
    screen.wait(0.02)
    assert {"UNIT FAILURE", "TRAINING"} <= set(screen.texts())
    assert not any(character.isdigit() for character in "".join(screen.texts()))
    assert any(screen.cab.mixer.read(4000))
    assert screen.faults() == []
    screen.show(CRUISE)
    assert screen.text("speed_text") == "96"
    assert not any(screen.cab.mixer.read(4000))


def test_the_watchdog_runs_by_itself(open_screen, qtbot):
    screen = open_screen()
    screen.show(CRUISE)
    screen.now_s += 1
    qtbot.waitUntil(lambda: screen.item("failure_screen") is not None)


def test_a_core_that_never_starts_is_a_failure_too(open_screen):
    screen = open_screen()
    assert screen.item("starting_screen")
    screen.wait(5.1)
    assert screen.item("failure_screen")


@pytest.mark.parametrize("size", SIZES)
def test_a_silence_during_self_test_leaves_the_screen_check_passed(open_screen, size):
    screen = open_screen(size)
    screen.show(CRUISE, mode=Mode.SELF_TEST)
    screen.wait(1)
    assert screen.item("failure_screen")
    screen.show(CRUISE)
    assert screen.item("planning")
    assert screen.cab.host_checks()[0].passed


def test_a_hold_begun_before_a_failure_does_not_complete(open_screen):
    screen = open_screen()
    screen.show(CROWDED)
    QTest.keyPress(screen.window, Qt.Key.Key_S)
    screen.wait(3)
    QTest.keyRelease(screen.window, Qt.Key.Key_S)
    assert screen.sent == []


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_closes_the_window_cleanly(number):
    program = (
        "from cabunit.qt.app import application; from cabunit.qt.cab_window import CabWindow\n"
        "app = application(); cab = CabWindow(print, sound=False); print(flush=True)\n"
        "code = app.exec(); cab.close(); raise SystemExit(code)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(number)
            _, errors = process.communicate(timeout=20)
        finally:
            process.kill()
    assert (process.returncode, errors) == (0, b"")
