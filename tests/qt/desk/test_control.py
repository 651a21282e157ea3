"""The trainer as controller, by real clicks on a 1366 x 768 screen. Places are Karri's signs."""

import pytest
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtTest import QTest
from support.desk import NO_QT_WARNINGS, Seat, go_to, karri_file, scenario_file
from support.screen import box

from cabunit.bench.trains import write_scenario
from cabunit.training.desk.diagram import LOOP_Y, MAIN_Y

pytestmark = NO_QT_WARNINGS


class Controlling(Seat):
    def take(self, source):
        self.windows.arrangement.place(QRect(0, 0, 1366, 768))
        self.open(source)
        self.click("tab_control")

    def view(self, name):
        view = self.item(name).property("view")
        return view if isinstance(view, dict) else view.toVariant()

    def labels(self, name):
        return {label["text"]: label for label in self.view(name)["labels"]}

    def at(self, x, y):
        item = self.item("diagram")
        where = item.mapToScene(QPointF(x, y)).toPoint()
        QTest.mouseClick(item.window(), Qt.MouseButton.LeftButton, pos=where)
        self.settle()

    def on(self, words, y=None, right=0):
        """Those words on the diagram, or a track below them."""
        label = self.labels("diagram")[words]
        self.at(label["x"] + right, y or label["y"])

    def take_train(self, name):
        """From the list."""
        self.click("control_train")
        window = self.windows.window
        (row,) = (item for item in self.items(window) if item.property("modelData") == name)
        QTest.mouseClick(window, Qt.MouseButton.LeftButton, pos=box(row).center().toPoint())
        self.settle()

    def orders(self):
        rows = self.desk.control.at(self.desk.now_s).trains
        last = {row.name: row.offer or row.order for row in rows}
        return {name: (o.to, o.track, o.limit_m) for name, o in last.items() if o}


@pytest.fixture
def seat(qapp):
    seat = Controlling()
    yield seat
    seat.windows.close()


def test_orders_and_blocks_are_clicked_refused_and_shown_again(seat, tmp_path):
    seat.take(karri_file(tmp_path))
    before = seat.view("diagram")
    seat.on("the train")
    assert seat.text("control_prompt").startswith("the train: no order")
    seat.on("KARRI", LOOP_Y)
    assert seat.orders() == {"the train": ("KARRI", "loop", 12_900)}
    assert "offers the train order 1: to KARRI loop" in seat.text("control_answer")
    assert "yellow" in {layer["colour"] for layer in seat.view("diagram")["layers"]}

    seat.on("7SP3")
    seat.on("KARRI", LOOP_Y)
    assert "Control refuses" in seat.text("control_answer")
    assert "the train" in seat.text("control_answer")
    seat.on("WANDOO", MAIN_Y, right=-38)  # the section: as far as the next yard limit
    assert seat.orders()["7SP3"] == ("KARRI", "yard_limit", 13_800)

    seat.click("control_block")
    seat.on("JARRAH", MAIN_Y, right=-15)
    seat.on("JARRAH", MAIN_Y, right=15)
    (block,) = seat.desk.control.at(seat.desk.now_s).blocks
    assert 23_700 < block.from_m < block.to_m < 24_600
    go_to(seat.desk, 40)
    seat.wait(1)
    then = seat.view("diagram"), seat.view("graph"), seat.text("control_answer")
    assert "green" in {layer["colour"] for layer in then[0]["layers"]}
    assert {"the train", "7SP3", "KARRI"} <= seat.labels("graph").keys()

    seat.click("step")
    seat.on("Block 1", MAIN_Y)
    seat.click("control_unblock")
    assert "Block 1" not in seat.labels("diagram")
    seat.take_train("7SP3")
    seat.click("control_cancel")
    assert "offers to cancel the order of 7SP3" in seat.text("control_answer")
    seat.click("to_start")
    assert seat.view("diagram") == before
    for source in (None, seat.desk.recording()):
        if source:
            seat.take(source)
        go_to(seat.desk, 40)
        seat.wait(1)
        assert (seat.view("diagram"), seat.view("graph"), seat.text("control_answer")) == then
    assert not seat.item("control_block").isEnabled()
    seat.on("7SP3")
    seat.on("KARRI", MAIN_Y)
    assert "cannot be changed" in seat.text("notice")
    seat.click("tab_map")
    seat.click("map_zoom_out")
    seat.click("map_zoom_out")
    assert "7SP3" in seat.labels("map")

    seat.open(scenario_file(tmp_path))
    assert seat.item("tab_control") is None


def test_what_a_driver_says_by_voice_is_clicked(seat, tmp_path):
    seat.take(karri_file(tmp_path))
    assert seat.item("control_standing") is None
    seat.on("7SP3")
    seat.on("WANDOO", MAIN_Y, right=-38)
    seat.on("7SP3")
    seat.click("control_points")
    assert "refuses: 7SP3 reports no failed points" in seat.text("control_answer")
    seat.click("control_dictated")
    seat.on("7SP3")
    assert "order 1, to KARRI yard limit, in effect" in seat.text("control_prompt")
    seat.click("control_standing")
    assert seat.orders() == {}


def test_ten_trains_on_500_km_fit_and_can_each_be_reached(seat, tmp_path):
    seat.take(write_scenario(tmp_path))
    window = seat.windows.window
    buttons = [item for item in seat.items(window) if item.inherits("QQuickButton")]
    inside = QRectF(0, 0, 558, window.height())
    assert [item.objectName() for item in buttons if not inside.contains(box(item))] == []
    assert "L400" not in seat.labels("diagram")
    seat.click("whole_line", across=0.8)
    assert {"L400", "UP400", "DOWN400"} <= seat.labels("diagram").keys()
    seat.take_train("DOWN240")
    assert {"L240", "DOWN240"} <= seat.labels("diagram").keys()
    assert ("L240" in seat.labels("graph"), "L200" in seat.labels("graph")) == (True, False)
    height = seat.item("graph").height()
    seat.click("graph_enlarge")
    assert seat.item("graph").height() > height + 100
    seat.click("control_shunt")
    assert seat.text("notice") == "DOWN240 is not in a yard, so it cannot shunt"
