"""The driver's choice of colours and brightness, for any window in the cab."""

from PySide6.QtCore import QObject

from cabunit.live.settings.preferences import STEPS, Preferences


def apply_theme(theme: QObject, preferences: Preferences) -> None:
    theme.setProperty("night", preferences.night)
    theme.setProperty("brightness", 1 - 0.13 * (STEPS - preferences.brightness))
