"""The two editors, worked by clicks and keys."""

import pytest
from PySide6.QtCore import QRect
from PySide6.QtGui import QAccessible
from support.desk import NO_QT_WARNINGS, Seat, scenario_file

from cabunit.cli.main import main
from cabunit.formats.routes.load import load_route
from cabunit.training.course import own_folder
from cabunit.training.desk.opening import SAMPLE_LOG
from cabunit.training.scenario.load import load_scenario

pytestmark = NO_QT_WARNINGS


@pytest.fixture
def seat(qapp):
    seat = Seat()
    seat.windows.window.resize(seat.windows.window.minimumSize())
    yield seat
    seat.windows.close()


def assert_usable(seat):
    window = seat.windows.window
    controls = [item for item in seat.items(window) if item.inherits("QQuickControl")]
    for item in (each for each in controls if not each.inherits("QQuickScrollBar")):
        assert QAccessible.queryAccessibleInterface(item).text(QAccessible.Text.Name)
        assert item.mapToScene(item.boundingRect().topRight()).x() <= window.width()


def test_five_clicks_make_an_icaps_lesson_of_a_log(seat, capsys):
    seat.windows.arrangement.place(QRect(0, 0, 1366, 768))
    seat.open(SAMPLE_LOG)
    seat.click("edit_route")
    seat.click("tool_loop")
    seat.on_map(10.5)
    assert seat.text("edit_note") == "The check finds nothing wrong."
    assert_usable(seat)
    seat.click("edit_lesson")
    assert_usable(seat)
    seat.click("edit_run")
    assert seat.text("title") == "Take the loop at LOOP 1, on sample-trip"
    assert main(["route", "check", str(own_folder("routes") / "sample-trip")]) == 0
    assert "with 0 warnings" in capsys.readouterr().out
    lesson = ["scenario", "run", str(seat.desk.path), "--no-record"]
    assert main([*lesson, "--driver", "model"]) == 0
    assert '"LOOP REPORTED SET"' in capsys.readouterr().out
    seat.click("open")
    assert seat.item(f"scenario_{seat.desk.path}")


def test_a_crossing_is_placed_named_dragged_advised_on_and_undone(seat, tmp_path):
    seat.open(scenario_file(tmp_path))
    seat.click("edit_route")
    seat.click("tool_crossing")
    seat.on_map(15)
    seat.type("field_name", "<b>S1")
    seat.on_map(15, 17)  # what was typed is entered by the click
    seat.type("field_name", "S1")
    seat.click("edit_save")
    assert seat.text("advice_0") == "Advice: S1: a signal has the same name"
    seat.click("edit_undo")
    assert not seat.windows.workshop.may_close()
    assert seat.text("edit_close") == "Discard"
    seat.click("edit_run")
    (crossing,) = load_route(str(tmp_path / "line")).crossings
    assert (crossing.name, crossing.along_m) == ("<b>S1", pytest.approx(17_000, abs=60))
    assert (seat.desk.title, seat.desk.route.crossings) == ("Small", (crossing,))


def test_a_staged_fault_is_saved_as_a_lesson_and_changed_there(seat, tmp_path):
    seat.open(scenario_file(tmp_path))
    seat.click("step")
    seat.click("tab_faults")
    seat.click("fault_inject")
    seat.click("tab_briefing")
    seat.click("stage")
    assert "reproduces your run" in seat.text("edit_note")
    seat.type("field_briefing", "Mind the gap")
    seat.click("part_trigger_0")
    seat.choose("field_fault", "The radio is slow")
    seat.type("field_value", "9")
    seat.click("add_criterion")
    seat.choose("field_what", "Stops at")
    seat.type("field_stops_at", "NOWHERE")
    seat.click("edit_run")
    assert "mend this before saving" in seat.text("edit_note")
    assert "Criteria for the driver 1: the route has no place" in seat.text("advice_0")
    seat.choose("field_stops_at_pick", "S1")
    seat.click("edit_run")
    file = load_scenario(seat.desk.path).file
    assert (file.title, file.briefing) == ("Small (staged)", "Mind the gap")
    assert (file.trigger[0].fault, file.trigger[0].value) == ("radio_delay", 9)
    assert file.criterion[0].stops_at == "S1"
    seat.click("edit_this_lesson")
    seat.pick("edit_save_as", tmp_path / "mine")
    assert load_scenario(tmp_path / "mine.toml").file.route == "./line"
    seat.click("edit_close")
    seat.click("edit_route")
    seat.pick("edit_save_as", tmp_path / "other")
    assert load_route(str(tmp_path / "other")).signals == seat.desk.route.signals
