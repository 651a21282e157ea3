import re
from itertools import combinations

import pytest
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QAccessible, QDesktopServices
from PySide6.QtQml import QQmlExpression, qmlContext
from PySide6.QtTest import QTest
from support.desk import NO_QT_WARNINGS, Seat, scenario_file
from support.route import lon_at
from support.screen import box

from cabunit.errors import InputError
from cabunit.qt.desk.commands import COMMANDS

pytestmark = NO_QT_WARNINGS


@pytest.fixture
def seat(qapp):
    seat = Seat()
    yield seat
    seat.windows.close()


@pytest.fixture
def running(seat, tmp_path):
    seat.open(scenario_file(tmp_path))
    return seat


def rows(seat, name):
    items = [i for i in seat.items(seat.windows.window) if re.match(rf"{name}_\d", i.objectName())]
    return {item.property("line").toVariant()["text"]: item.objectName() for item in items}


def test_a_shipped_scenario_opens_paused_beside_a_cab_marked_training(seat):
    seat.settle()
    seat.click("scenario_signal-at-danger")
    assert seat.text("banner") == "TRAINING"
    assert seat.text("transport_note") == "Paused"
    assert seat.text("briefing_text").split() == seat.desk.run.scenario.briefing.split()
    assert seat.item("outcome_0")


def test_the_transport_plays_pauses_steps_and_seeks(running):
    running.click("rate_10")
    running.click("play")
    running.wait(2)
    running.click("play")
    running.wait(1)
    assert running.text("clock") == "0:00:28"
    running.click("step")
    assert running.text("clock") == "0:00:29"
    running.click("timeline", across=0.1)  # of five minutes, after the 8 s of starting up
    assert running.desk.run.now_s == pytest.approx(38, abs=0.6)
    running.click("to_start")
    assert running.text("clock") == "0:00:08"


def test_a_press_on_the_cab_is_listed_heard_on_the_radio_and_can_be_gone_back_to(running):
    running.click("play")
    running.wait(17)
    running.click("set_for_loop")
    pressed_s = running.desk.run.now_s
    running.wait(6)
    running.click("set_for_loop")
    running.wait(2)
    running.click("play")
    running.click("tab_radio")
    assert any("set WEST end for the loop" in text for text in rows(running, "radio"))
    running.click("tab_events")
    running.click(rows(running, "event")["ICAPS: CONFIRM POINT OPERATION"])
    assert running.desk.run.now_s == pressed_s


def test_the_trainee_takes_over_by_button_or_by_key_in_the_cab(running):
    running.click("brake_2")
    assert (running.desk.run.scripted, running.desk.run.plant.handle) == (False, -0.5)
    QTest.keyClick(running.windows.cab.window, Qt.Key.Key_Up)
    assert running.desk.run.plant.handle == -0.25
    running.click("neutral")
    assert running.desk.run.plant.selector == "N"
    running.click("driver_script")
    assert (running.desk.run.scripted, running.desk.run.plant.selector) == (True, "F")


def test_the_trainee_sees_a_signal_that_the_trainer_sets_only_once_it_is_near(seat, tmp_path):
    seat.open(scenario_file(tmp_path, start_km=11.3))
    seat.click("tab_wayside")
    seat.click("device_S1_diverging")
    assert seat.text("lineside_words") == "Nothing in sight"
    assert seat.item("lineside_lamp") is None
    seat.click("play")
    seat.wait(8)
    assert seat.text("lineside_words") == "S1: Green with a junction indicator"


def test_the_loops_box_is_worked_from_the_desk(running):
    running.click("tab_wayside")
    assert not running.item("device_ALPHA WEST_press_reverse").isEnabled()
    running.click("device_ALPHA WEST_door_open")
    running.click("timeline", across=0.5)
    running.click("device_ALPHA WEST_press_reverse")
    running.click("timeline", across=0.53)
    assert "points reverse" in running.text("device_ALPHA WEST")


def test_the_trainee_works_the_box_only_at_a_stand_beside_it(seat, tmp_path):
    seat.open(scenario_file(tmp_path, start_km=6.55))
    seat.click("brake_4")
    seat.click("play")
    seat.wait(12)
    assert 6750 < seat.desk.frame().truth.front_m < 7000
    assert seat.item("control_box") is None
    with pytest.raises(InputError, match="not within reach"):
        COMMANDS["box"](seat.desk, "door_open")
    seat.click("timeline", across=0.15)
    seat.click("box_door_open")
    seat.click("box_press_reverse")  # dead until the timer has run
    seat.click("timeline", across=0.6)
    assert seat.text("lineside_words") == "ALPHA WEST: Red"
    assert seat.item("box_lamp_green").property("lit")
    seat.click("box_press_reverse")
    seat.wait(4)
    assert seat.text("lineside_words") == "ALPHA WEST: Red with angled white lights"


@pytest.mark.parametrize("room", [(1366, 768), (1366, 728), (1920, 1080)], ids=str)
def test_the_windows_fit_without_covering_each_other(running, room):
    windows, screen = running.windows, QRect(0, 0, *room)
    windows.arrangement.place(screen)
    three = windows.window, windows.cab.window, windows.trainee
    frames = [each.geometry().adjusted(0, -30, 0, 0) for each in three]  # with title bars
    assert all(screen.contains(frame) for frame in frames)
    assert not any(one.intersects(other) for one, other in combinations(frames, 2))
    for name in ("tab_briefing", "tab_faults", *["tab_map"] * (room[0] < 1920)):
        running.settle()
        running.click(name)
        for window in (windows.window, windows.trainee):
            inside = QRectF(0, 0, window.width(), window.height())
            buttons = [i for i in running.items(window) if i.inherits("QQuickButton")]
            assert [i.objectName() for i in buttons if not inside.contains(box(i))] == []


def test_a_narrow_desk_widens_for_a_sheet_and_gives_the_room_back(running):
    windows = running.windows
    windows.arrangement.place(QRect(0, 0, 1366, 768))
    running.settle()
    before = windows.window.geometry()
    running.click("play")
    running.click("open")
    assert windows.window.width() >= 960
    assert (windows.cab.window.isVisible(), running.desk.playing) == (False, False)
    running.click("open")
    assert windows.window.geometry() == before
    assert windows.cab.window.isVisible()


def test_a_fault_is_armed_refused_injected_and_cleared(running):
    running.click("tab_faults")
    running.click("fault_when_time")
    running.click("fault_inject")
    assert "is not a time" in running.text("notice")
    running.item("fault_at").setProperty("text", "+1")
    running.click("fault_inject")
    assert running.text("fault_0") == "GPS is lost, at 0:00:09"
    running.click("step")
    assert running.text("fault_0") == "GPS is lost"
    running.click("fault_clear_0")
    assert not running.desk.run.plant.antenna.lost


def test_the_cab_sounds_only_while_time_runs_as_a_driver_knows_it(seat, tmp_path):
    script = '[driver]\nstyle = "reckless"\n'
    seat.open(scenario_file(tmp_path, extra=script))

    def sounds():
        return any(seat.windows.cab.mixer.read(22_050))

    seat.click("timeline", across=0.2)
    warning_s = next(e.at_s for e in seat.desk.log.events if e.text == "Supervision: warning")
    assert not sounds()
    seat.desk.seek(warning_s)
    seat.wait(1)
    assert seat.desk.run.unit.state().alarm
    assert not sounds()
    seat.click("play")
    assert sounds()
    seat.click("play")
    assert not sounds()
    seat.click("to_start")
    seat.click("play")
    seat.wait(warning_s - seat.desk.start_s - 0.5)  # its overspeed chimes, and no alarm yet
    assert not seat.desk.run.unit.state().alarm
    assert sounds()


def test_a_bad_file_is_explained_and_the_open_run_stays(running, tmp_path):
    (tmp_path / "bad.toml").write_text("title = 3")
    before = running.desk
    running.click("open")
    running.pick("browse_run", tmp_path / "bad.toml")
    assert "bad.toml, line 1" in running.text("notice")
    assert running.desk is before


def test_a_log_is_opened_with_a_chosen_route_and_a_wrong_one_is_pointed_out(seat, tmp_path):
    scenario_file(tmp_path)
    fixes = [f"2026-01-01T10:00:{s:02d}Z,0,{lon_at(1 + s * 0.02):.7f}" for s in range(30)]
    (tmp_path / "log.csv").write_text("\n".join(["time,lat,lon", *fixes]))
    seat.settle()
    seat.pick("browse_run", tmp_path / "log.csv")
    seat.click("open_start")
    assert "GPS log  ·  log" in seat.text("detail")  # its own line
    seat.click("open")
    seat.windows.chooser.choose({"route": "nullarbor"}, seat.windows.window)
    seat.click("open_start")
    assert "never on Nullarbor" in seat.text("detail")
    seat.click("open")
    seat.pick("browse_route", tmp_path / "line" / "route.toml")
    seat.click("open_start")
    seat.click("timeline")
    assert seat.text("figure_speed") == "72 km/h"


def test_debrief_writes_a_page_and_the_run_can_be_opened_again(running, monkeypatch):
    shown = []
    monkeypatch.setattr(QDesktopServices, "openUrl", shown.append)
    running.click("timeline", across=0.1)
    running.click("debrief")
    assert shown[0].toLocalFile() in running.text("notice")
    running.click("open")
    running.pick("browse_recording", running.desk.keeper.finished_file())
    assert running.text("detail").startswith("Recording")
    assert not running.item("brake_1").isEnabled()


def test_names_stay_plain_text_and_controls_are_named_and_inside_the_window(seat, tmp_path):
    seat.open(scenario_file(tmp_path, title="<b>bold</b> & <img src=x>"))
    assert seat.text("title") == "<b>bold</b> & <img src=x>"
    window = seat.windows.window
    window.resize(window.minimumSize())
    for name in ("tab_briefing", "tab_wayside", "tab_faults", "tab_events", "tab_radio", "open"):
        seat.click(name)
        items = seat.items(window) + seat.items(seat.windows.trainee)
        assert not [i for i in items if "<b>" in str(i.property("text")) and _is_rich(i)]
        controls = [item for item in items if item.inherits("QQuickControl")]
        controls = [item for item in controls if not item.inherits("QQuickScrollBar")]
        assert len(controls) > 20
        for item in controls:
            assert item.objectName()
            assert QAccessible.queryAccessibleInterface(item).text(QAccessible.Text.Name)
            assert item.mapToScene(item.boundingRect().topRight()).x() <= item.window().width()


def _is_rich(item):
    return QQmlExpression(qmlContext(item), item, "textFormat !== 0").evaluate()[0]


def test_the_trainee_has_a_dynamic_brake_an_emergency_position_and_a_pipe_gauge(running):
    def levers_after(name):
        running.click(name)
        running.wait(3)
        levers = running.desk.run.plant.levers
        return levers.handle, levers.dynamic, levers.emergency

    running.click("play")
    assert levers_after("power_2") == (0.5, 0, False)
    assert levers_after("dynamic_1") == (0, 0.5, False)
    assert running.text("brake_pipe") == "Brake pipe 620 kPa"
    assert levers_after("emergency") == (-1, 0.5, True)
    assert running.item("emergency").property("selected")
    assert int(running.text("brake_pipe").split()[2]) < 620
    assert levers_after("power_1") == (0.25, 0, False)
