"""The driver's choice of colours, brightness and volume, kept between runs."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct
from platformdirs import user_config_path

from cabunit.errors import InputError
from cabunit.files.disk import set_aside, write_atomically
from cabunit.files.toml import read_toml

STEPS = 5
Step = Annotated[int, Meta(ge=1, le=STEPS)]  # never 0: the screen stays lit and the alarm audible


class Preferences(Struct, frozen=True):
    version: Annotated[int, Meta(ge=1)] = 1
    night: bool = False
    brightness: Step = STEPS
    volume: Step = 4


def preferences_path() -> Path:
    return user_config_path("cabunit", appauthor=False) / "screen.toml"


def load_preferences(path: Path) -> tuple[Preferences, str]:
    """The preferences, and a message if a damaged or newer file had to be set aside."""
    try:
        return (read_toml(path, Preferences) if path.exists() else Preferences()), ""
    except (InputError, OSError) as error:
        message = f"{error}\nThe usual screen settings are in use."
    with suppress(OSError):
        message += f" The file was kept as {set_aside(path).name}."
    return Preferences(), message


def save_preferences(path: Path, preferences: Preferences) -> None:
    with suppress(OSError):  # the write then fails, and says why
        path.parent.mkdir(parents=True, exist_ok=True)
    text = (
        f"version = {preferences.version}\n"
        f"night = {str(preferences.night).lower()}\n"
        f"brightness = {preferences.brightness}\n"
        f"volume = {preferences.volume}\n"
    )
    write_atomically(path, text, overwrite=True)
