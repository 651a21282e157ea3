"""What the screen holds of its own (page, zoom, keypad, preferences), and all that it shows."""

import sys

from msgspec.structs import replace

from cabunit.core.gestures import GUARDED
from cabunit.core.inputs import Button, EnterTrain
from cabunit.core.screen.state import CabState
from cabunit.core.supervision.modes import Mode
from cabunit.errors import InputError
from cabunit.live.settings.preferences import (
    STEPS,
    load_preferences,
    preferences_path,
    save_preferences,
)
from cabunit.qt.dial_view import dial_view, face_view, supervision_view
from cabunit.qt.entry_form import EntryForm
from cabunit.qt.planning_view import USUAL_ZOOM, ZOOMS, planning_view, scale_view
from cabunit.qt.text_views import checks_view, header_view, icaps_view, menu_view
from cabunit.units import Units

PAGE_IDLE_S = 30.0  # a forgotten page gives the planning strip back
_STEPPERS = {
    "brightness_up": ("brightness", 1),
    "brightness_down": ("brightness", -1),
    "volume_up": ("volume", 1),
    "volume_down": ("volume", -1),
}


class Presenter:
    def __init__(self) -> None:
        self.state = CabState(Units.KMH, Mode.SELF_TEST, "")
        self._zoom = USUAL_ZOOM
        self._opened = ""
        self._touched_s = 0.0
        self._form = EntryForm()
        self._path = preferences_path()
        self._notice = ""
        self.preferences, problem = load_preferences(self._path)
        if problem:
            self._report("Screen settings could not be read. The usual ones are in use.", problem)

    def _report(self, notice: str, detail: str) -> None:
        if notice != self._notice:
            print(f"cabunit: {detail}", file=sys.stderr)
        self._notice = notice

    def follow(self, now_s: float, state: CabState) -> None:
        if state.mode is not self.state.mode or now_s - self._touched_s > PAGE_IDLE_S:
            self._opened = ""
        self.state = state
        self._form.follow(state.data_entry, state.units)

    @property
    def page(self) -> str:
        """What covers the planning strip, if anything."""
        state = self.state
        if self._opened:
            return self._opened
        if state.data_entry is not None:
            return "data_entry"
        if state.mode is Mode.SELF_TEST:
            return "self_test"
        failed = any(check.vital and not check.passed for check in state.checks)
        return "checks" if failed and state.mode is Mode.NON_RECOVERABLE_FAULT else ""

    def tap(self, now_s: float, name: str) -> EnterTrain | None:
        self._touched_s = now_s
        if name == "menu":
            self._opened = "" if self._opened else name
        elif name in ("alerts", "checks"):
            self._opened = "" if self._opened == name else name
        elif name == "close_page":
            self._opened = ""
        elif name in ("zoom_in", "zoom_out"):
            self._opened = ""
            self._zoom = min(ZOOMS - 1, max(0, self._zoom + (1 if name == "zoom_out" else -1)))
        elif name == "day_night":
            self._prefer(night=not self.preferences.night)
        elif name in _STEPPERS:
            setting, step = _STEPPERS[name]
            self._prefer(**{setting: min(STEPS, max(1, getattr(self.preferences, setting) + step))})
        elif self.page == "data_entry":
            return self._form.tap(name)
        return None

    def _prefer(self, **changes: object) -> None:
        self.preferences = replace(self.preferences, **changes)
        try:
            save_preferences(self._path, self.preferences)
        except InputError as error:
            self._report("Screen settings could not be saved.", str(error))
        else:
            self._notice = ""

    def _disabled(self) -> list[str]:
        names: list[str] = [button for button in Button if button not in self.state.enabled]
        for name, (setting, step) in _STEPPERS.items():
            if not 1 <= getattr(self.preferences, setting) + step <= STEPS:
                names.append(name)
        return names + ["zoom_in"] * (self._zoom == 0) + ["zoom_out"] * (self._zoom == ZOOMS - 1)

    def views(self, plan_rows: float, holds: dict[str, float]) -> dict[str, object]:
        """Each part of the screen, under the name that ui/Cab/Cab.qml gives it."""
        state = self.state
        return {
            "header": header_view(state),
            "face": face_view(state.dial_max, state.units),
            "dial": dial_view(state),
            "supervision": supervision_view(state),
            "scale": scale_view(self._zoom, state.units),
            "plan": planning_view(state, self._zoom, plan_rows),
            "icaps": icaps_view(state.icaps),
            "alerts": state.alerts,
            "checks": checks_view(state.checks),
            "entry": self._form.view(),
            "menu": menu_view(state, self.preferences, self._notice),
            "buttons": {
                "guarded": sorted(GUARDED),
                "disabled": self._disabled(),
                "holds": holds,
                "mode": state.mode,
                "pageOpen": bool(self._opened),
                "hasLoops": state.has_loops,
            },
        }
