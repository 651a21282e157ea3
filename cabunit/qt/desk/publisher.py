"""Hands each part of the desk to ui/Desk/Desk.qml, and only when it has changed."""

from PySide6.QtCore import QObject

from cabunit.qt.desk import panels
from cabunit.qt.desk.chart_view import chart_view
from cabunit.qt.desk.control_view import control_views
from cabunit.qt.desk.map_view import map_view
from cabunit.qt.desk.rows import Rows, to_json
from cabunit.record.frame import Frame
from cabunit.training.desk.control_panel import ControlPanel
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.log import lines_until

_BEHIND = 0.35  # of the stretch shown


class Publisher:
    def __init__(self, qml: QObject) -> None:
        self._qml = qml
        self.control: ControlPanel | None = None  # of the run that is open, if it has orders
        self._published: dict[str, object] = {}
        self._rows = {name: Rows(qml) for name in ("events", "radio", "wayside")}
        for name, rows in self._rows.items():
            qml.setProperty(f"{name}Rows", rows)

    def publish(self, name: str, view: object) -> None:
        if name not in self._published or self._published[name] != view:
            self._published[name] = view
            self._qml.setProperty(f"{name}Json", to_json(view))

    def notify(self, text: str, *, problem: bool = False) -> None:
        self._qml.setProperty("noticeJson", to_json({"text": text, "problem": problem}))

    def begin(self, desk: Desk) -> None:
        self.control = ControlPanel.of(desk)
        self.publish("faultKinds", panels.fault_kinds_view(desk))
        self._qml.setProperty("choosing", False)
        self._qml.setProperty(
            "tab", "briefing" if desk.simulation else "events" if desk.playback else "map"
        )

    def show(self, desk: Desk, *, whole: bool) -> None:
        """Unless `whole`, only what must move smoothly."""
        frame, devices = desk.frame(), desk.devices()
        self.publish("transport", panels.transport_view(desk))
        self.publish("trainee", panels.trainee_view(desk, frame, devices))
        if not whole:
            return
        self.publish("heading", panels.heading_view(desk, frame))
        self.publish("figures", panels.figures_view(desk, frame))
        self.publish("marks", panels.marks_view(desk))
        self.publish("briefing", panels.briefing_view(desk))
        self.publish("faults", panels.faults_view(desk))
        self.publish("alarms", len(self.control.alarms()) if self.control else 0)
        if self.control and self._qml.property("tab") == "control":  # it takes the map's place
            self.control.width = self._size("diagram")[0]
            for name, view in control_views(self.control, self._size("graph", 40.0)).items():
                self.publish(name, view)
        else:
            stretch_m = self._stretch_m(desk, frame)
            self.publish("map", map_view(desk.route, frame, devices, stretch_m, self._size("map")))
            self.publish("chart", chart_view(desk, frame, stretch_m, self._size("chart")))
        wayside_rows, next_device = panels.wayside_rows(desk, frame, devices)
        self._rows["wayside"].show(wayside_rows)
        self._qml.setProperty("nextDevice", next_device)
        for name, lines in (("events", desk.log.events), ("radio", desk.log.radio)):
            self._rows[name].show(lines)
            self._qml.setProperty(f"{name}SoFar", lines_until(lines, desk.now_s))

    def _size(self, name: str, least: float = 100.0) -> tuple[float, float]:
        size = self._qml.property(f"{name}Size")
        return max(size.width(), 100.0), max(size.height(), least)

    def _stretch_m(self, desk: Desk, frame: Frame) -> tuple[float, float]:
        """What the map and the chart show: from behind the train to ahead of it."""
        span_m, place = self._qml.property("spanKm") * 1000, frame.place
        if not span_m or place is None:
            ends_m = 0.0, desk.route.track.length_m
            return ends_m[::-1] if place and place.facing < 0 else ends_m
        behind_m = place.front_m - place.facing * _BEHIND * span_m
        return behind_m, behind_m + place.facing * span_m
