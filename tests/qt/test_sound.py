import miniaudio
import numpy as np
import pytest
from support.screen import CRUISE

from cabunit.live.sound.tones import RATE_HZ


class FakeDevice:
    def __init__(self, *_, **__):
        FakeDevice.last = self

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def start(self, stream):
        self.stream = stream


def loudest(screen, seconds=1.0):
    return np.abs(screen.cab.mixer.read(round(seconds * RATE_HZ))).max()


def test_the_tone_sounds_once_each_time_the_count_rises(screen):
    heard = []
    for chimes in (0, 1, 1, 2, 0):  # it falls when a replay is wound back
        screen.show(CRUISE, chimes=chimes)
        heard.append(bool(loudest(screen)))
    assert heard == [False, True, False, True, False]


def test_the_alarm_has_no_gap_and_is_audible_at_the_lowest_volume(screen):
    screen.show(CRUISE, alarm=True)
    usual = loudest(screen)
    screen.tap("menu", *["volume_down"] * 6)
    loudest(screen)  # the sample tone
    assert all(0.05 < loudest(screen, 0.02) < usual / 3 for _ in range(100))
    screen.show(CRUISE)
    assert loudest(screen) == 0


def test_without_a_sound_device_the_cab_works_and_says_so(open_screen, monkeypatch, qtbot):
    def refuse(*_, **__):
        raise miniaudio.MiniaudioError("failed to init device")

    monkeypatch.setattr(miniaudio, "PlaybackDevice", refuse)
    screen = open_screen(sound=True)
    screen.show(CRUISE, alarm=True, chimes=1)
    qtbot.waitUntil(lambda: "no sound device" in screen.cab.host_checks()[1].detail)
    display, sound = screen.cab.host_checks()
    assert (display.passed, sound.passed, sound.vital) == (True, False, False)
    assert screen.text("speed_text") == "96"


def test_the_sound_check_plays_the_tone_and_a_stalled_device_fails_it(
    open_screen, monkeypatch, qtbot
):
    monkeypatch.setattr(miniaudio, "PlaybackDevice", FakeDevice)
    screen = open_screen(sound=True)
    qtbot.waitUntil(lambda: screen.cab.host_checks()[1].passed)
    samples = np.frombuffer(FakeDevice.last.stream.send(RATE_HZ // 10), np.float32)
    assert 10 * np.abs(np.fft.rfft(samples)).argmax() == pytest.approx(880, abs=10)
    qtbot.waitUntil(lambda: "stopped" in screen.cab.host_checks()[1].detail)
