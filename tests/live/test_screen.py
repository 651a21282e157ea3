"""The real window, in this process, with the core in its own."""

import os
import signal
import subprocess
import time

import pytest
from platformdirs import user_state_path
from PySide6.QtCore import QCoreApplication, QEvent, QPoint
from PySide6.QtTest import QTest
from support.live import until
from support.screen import box

from cabunit.core.inputs import Button, EnterTrain, Press
from cabunit.core.loco.protocol import EMERGENCY
from cabunit.core.supervision.modes import Mode
from cabunit.live.plan import Plan
from cabunit.live.remote import RemoteCore
from cabunit.live.settings.config import Config
from cabunit.live.training_mark import MARK
from cabunit.qt.items import find_item
from cabunit.qt.live_cab import LiveCab
from cabunit.record.retention import default_folder


class Cab:
    def __init__(self, bench, qtbot, roles):
        ports = {role: getattr(bench, role).path for role in roles}
        config = Config(route=str(bench.route), train="passenger", keys=str(bench.keys), **ports)
        self.core = RemoteCore(Plan(config))
        self.live = LiveCab(self.core)
        self.window = self.live.screen.window
        self._bench = bench
        self._qtbot, self._finger = qtbot, QTest.createTouchDevice()

    @property
    def state(self):
        return self.core.newest.state

    def until(self, condition, what=""):
        return until(condition, what or (lambda: self.core.newest), lambda _: self._qtbot.wait(10))

    def reaches(self, mode):
        self.until(lambda: self.core.newest and self.state.mode is mode)

    def shows(self, name, text=None):
        item = find_item(self.window, name)
        return item is not None and text in (None, item.property("text"))

    def beats(self, count):
        """Wait for so many more heartbeats, with the screen running."""
        wanted = len(self._bench.demands) + count
        self.until(lambda: len(self._bench.demands) >= wanted)

    def fingers(self, name, press=(), release=(), stationary=()):
        at = box(find_item(self.window, name)).center().toPoint()
        event = QTest.touchEvent(self.window, self._finger, False)
        for finger in press:
            event.press(finger, at + QPoint(20 * finger, 0), self.window)
        for finger in release:
            event.release(finger, at + QPoint(20 * finger, 0), self.window)
        for finger in stationary:
            event.stationary(finger)
        event.commit()

    def touch(self, name):
        self.fingers(name, press=[0])
        self.fingers(name, release=[0])

    def close(self):
        if self.core.process.poll() is None:
            self.core.process.send_signal(signal.SIGCONT)
        self.live.close()
        self.core.close()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def open_cab(bench, qtbot):
    cabs = []

    def open_cab(roles=("gps", "radio", "loco")):
        cabs.append(Cab(bench, qtbot, roles))
        return cabs[-1]

    yield open_cab
    for cab in cabs:
        cab.close()


OFFER = "POINT OPERATION AVAILABLE"


def test_two_touches_set_the_points_of_a_wayside_in_another_process(bench, open_cab):
    wayside, cab = bench.wayside(), open_cab()
    cab.until(lambda: cab.shows("icaps_text", OFFER))
    assert cab.shows("icaps_place", "COOK WEST END")
    cab.touch("set_for_loop")
    cab.until(lambda: cab.shows("icaps_text", "CONFIRM POINT OPERATION"))
    cab.until(lambda: cab.shows("loop_prompt", "PRESS AGAIN"))
    assert not wayside.events("loop", state="stop")
    cab.touch("set_for_loop")
    cab.until(lambda: wayside.events("loop", state="loop", points="reverse"), wayside.__str__)
    cab.until(lambda: any(feature.state == "loop" for feature in cab.state.ahead.features))
    passed = {check.name for check in cab.state.checks if check.passed}
    assert passed >= {"GPS port", "Radio port", "Locomotive port", "Recorder", "Screen"}
    assert "Sound" in {check.name for check in cab.state.checks}


def stand_short_of_a_yard(bench):
    (bench.route / "signs.csv").write_text(
        "location,sign,km,direction\nBOX,yard_limit,5,increasing\nBOX,yard_limit,5.5,decreasing\n"
    )
    (bench.route / "loops.csv").unlink()
    bench.speed_mps = 0.0


def test_an_order_from_control_in_another_process_is_accepted_by_touch(bench, open_cab):
    stand_short_of_a_yard(bench)
    words = ("--route", bench.route, "--radio", bench.lineside.path, "--keys", bench.keys)
    journal = ("--journal", bench.folder / "journal", "--new")
    control = bench.start("control", *words, *journal, stdin=subprocess.PIPE)
    with control.process.stdin as keyboard:
        control.expect("ready")
        cab = open_cab()
        cab.until(lambda: cab.shows("alert_text", "Held: no order") and control.events("train"))
        name = control.events("train")[0]["train"]
        lines = f"standing {name} 1.1 200 increasing", f"order {name} BOX yard_limit"
        print(*lines, sep="\n", file=keyboard, flush=True)
        cab.until(lambda: cab.shows("offer_limit", "BOX yard limit"), control.__str__)
        cab.until(lambda: Button.ACCEPT_ORDER in cab.state.enabled)
        assert bench.demands[-1][1] != 0
        cab.beats(1)
        cab.touch("accept_order")
        cab.until(lambda: cab.shows("order_state", "ORDER 1 IN EFFECT"))
        cab.until(lambda: bench.demands[-1][1] == 0 and control.events("order", state="in_effect"))


def test_a_written_order_crosses_to_the_core_and_takes_the_brake_off(bench, open_cab):
    stand_short_of_a_yard(bench)
    cab = open_cab(("gps", "loco"))
    cab.until(lambda: cab.shows("alert_text", "Held: no order") and cab.state.orders.choices)
    for name in (
        "order",
        "written_order",
        "next_location",
        "track_yard_limit",
        "key_7",
        "key_enter",
    ):
        cab.beats(1)
        cab.touch(name)
    cab.until(lambda: cab.shows("offer_limit", "BOX yard limit"))
    cab.until(lambda: Button.ACCEPT_ORDER in cab.state.enabled)
    assert bench.demands[-1][1] != 0
    cab.touch("accept_order")
    cab.until(lambda: cab.shows("order_state", "ORDER 7 IN EFFECT · NOT CHECKED"))
    cab.until(lambda: bench.demands[-1][1] == 0)


def test_the_screen_says_training_once_the_simulator_feeds_it(bench, open_cab):
    cab = open_cab()
    cab.until(lambda: cab.shows("icaps_text", OFFER))
    assert not cab.shows("banner", "TRAINING")
    bench.receiver = lambda data: bench.gps.write(MARK + data)
    cab.until(lambda: cab.shows("banner", "TRAINING"))


@pytest.mark.parametrize("clumsiness", ["bounce", "two fingers", "resting"])
def test_a_clumsy_touch_never_reaches_the_core_as_two_presses(bench, open_cab, clumsiness):
    cab = open_cab()
    cab.until(lambda: cab.shows("icaps_text", OFFER))
    if clumsiness == "bounce":
        for _ in range(3):
            cab.touch("set_for_loop")
    elif clumsiness == "two fingers":
        cab.fingers("set_for_loop", press=[0, 1])
        cab.fingers("set_for_loop", release=[0], stationary=[1])
    else:
        cab.touch("set_for_loop")
        cab.beats(4)
        cab.fingers("set_for_loop", press=[1])
    cab.until(lambda: cab.shows("loop_prompt", "PRESS AGAIN"))
    if clumsiness == "resting":
        cab.beats(27)
    if clumsiness != "bounce":
        cab.fingers("set_for_loop", release=[1])  # just when a second press would count
    cab.beats(3)
    cab.core.close()
    (recording,) = default_folder().iterdir()
    replay = bench.start("replay", recording, "--headless")
    assert replay.wait() == 0
    assert len(replay.events("press")) == 1


@pytest.mark.parametrize("blow", ["SIGSTOP", "SIGKILL"])
def test_a_frozen_or_dead_core_brakes_and_the_screen_shows_failure(bench, open_cab, blow):
    cab = open_cab()
    cab.until(lambda: cab.shows("icaps_text", OFFER))
    cab.core.process.send_signal(getattr(signal, blow))
    os.waitid(os.P_PID, cab.core.process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
    second_later_s = time.monotonic() + 1
    cab.until(lambda: time.monotonic() >= second_later_s)
    cab.live.screen.poll()  # as its timer would, on a machine with nothing else to do
    assert cab.shows("failure_screen")
    assert not cab.shows("icaps_text")
    bench.silence()
    until(lambda: bench.locomotive.outputs & EMERGENCY)


def test_a_touch_that_waited_on_a_frozen_screen_or_core_is_not_a_press(bench, open_cab):
    cab = open_cab()
    cab.until(lambda: cab.shows("icaps_text", OFFER))
    bench.beats(9)  # with no events handled here, which is a frozen screen
    cab.touch("set_for_loop")
    cab.beats(5)
    assert OFFER in cab.state.icaps.text

    cab.core.process.send_signal(signal.SIGSTOP)
    cab.core.send(Press(Button.SET_FOR_LOOP))
    cab.until(lambda: cab.shows("failure_screen"))
    cab.core.process.send_signal(signal.SIGCONT)
    wanted = len(bench.demands) + 5
    cab.until(lambda: len(bench.demands) >= wanted and not cab.shows("failure_screen"))
    assert "CONFIRM" not in cab.state.icaps.text


def test_after_a_kill_data_entry_offers_the_train_that_the_driver_entered(bench, open_cab):
    bench.speed_mps = 0
    cab = open_cab()
    cab.until(lambda: cab.core.newest and Button.DATA_ENTRY in cab.state.enabled)
    cab.core.send(Press(Button.DATA_ENTRY))
    cab.core.send(EnterTrain("freight", 1234, 20, 90))
    cab.core.send(Press(Button.CONFIRM_TRAIN))
    (memory,) = user_state_path("cabunit").glob("unit-*.json")
    cab.until(lambda: "1234" in memory.read_text())
    cab.core.process.kill()
    cab.core.process.wait()

    again = open_cab()
    again.reaches(Mode.DATA_ENTRY)
    first, *others = again.state.data_entry.stored
    assert (first.name, first.length_m, first.braking_pct) == ("freight (last)", 1234, 90)
    assert [train.name for train in others[:2]] == ["passenger", "freight"]
