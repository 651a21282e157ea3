import shutil
from pathlib import Path

import pytest
from support.screen import CRUISE, box, pixel

from cabunit.live.settings.config import Config
from cabunit.live.settings.preferences import Preferences, load_preferences, preferences_path
from cabunit.live.setup_form import SetupForm
from cabunit.qt.setup_window import SetupWindow


def hub(screen):
    screen.show(CRUISE)
    at = box(screen.item("hub"))
    at.setHeight(12)
    return pixel(screen, at.center())


def test_colours_brightness_and_volume_are_remembered(open_screen):
    first = open_screen()
    day = hub(first)
    first.tap("menu", "day_night")
    night = hub(first)
    first.tap("brightness_down")
    first.show(CRUISE)
    first.tap("volume_up")
    dimmed = hub(first)
    assert sum(day) > sum(night) > sum(dimmed)
    second = open_screen()
    assert hub(second) == dimmed
    second.tap("menu")
    assert {"Light\n4 of 5", "Sound\n5 of 5"} <= set(second.texts())


def test_version_1_opens(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "samples" / "screen-v1.toml", tmp_path)
    assert load_preferences(Path(path)) == (Preferences(1, True, 2, 3), "")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"night = tr", "line 1"), (b"volume = 0", "volume"), (b"version = 2", "newer cabunit")],
)
def test_an_unreadable_file_is_set_aside_and_never_lost(tmp_path, content, cause):
    path = tmp_path / "screen.toml"
    for number in (1, 2):
        path.write_bytes(content)
        preferences, message = load_preferences(path)
        assert preferences == Preferences()
        assert cause in message
        assert (tmp_path / f"screen.toml.unread-{number}").read_bytes() == content


def test_the_driver_is_told_of_a_damaged_file(open_screen):
    preferences_path().parent.mkdir(parents=True)
    preferences_path().write_bytes(b"\x00\xff\x01")
    screen = open_screen()
    screen.show(CRUISE)
    assert "could not be read" in screen.text("idle_text")


def test_a_setting_that_cannot_be_saved_still_applies(screen):
    preferences_path().parent.parent.mkdir(parents=True, exist_ok=True)
    preferences_path().parent.write_text("a file where the folder should be")
    day = hub(screen)
    screen.tap("menu", "day_night")
    assert hub(screen) != day
    assert "could not be saved" in screen.text("idle_text")


def test_the_set_up_screen_is_dark_too_once_night_is_chosen(screen, tmp_path):
    screen.show(CRUISE)
    screen.tap("menu", "day_night")
    setup = SetupWindow(SetupForm(Config(), tmp_path, find_ports=tuple), tmp_path / "unit.toml")
    background = setup.window.color().name()
    setup.close()
    assert background == "#000000"
