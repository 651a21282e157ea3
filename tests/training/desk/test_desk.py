import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.desk import go_to, open_desk, scenario_file
from support.record import cabunit, repeated
from support.route import lon_at, make_folder

from cabunit.core.inputs import Button, Press, RadioBytes
from cabunit.core.loco.protocol import Selector
from cabunit.core.unit import Output
from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route
from cabunit.record.playback import open_recording
from cabunit.record.retention import default_folder
from cabunit.record.simulated import wayside_of
from cabunit.sim.faults import ClearOne, Injection
from cabunit.sim.run import Step
from cabunit.training.desk.curves import curves_ahead
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.faults import FaultForm, inject
from cabunit.training.desk.log import Log
from cabunit.training.desk.opening import free_drive, open_source
from cabunit.training.desk.run import SetDevice
from cabunit.training.desk.sighting import sighted


@pytest.fixture
def desk(tmp_path):
    desk = open_desk(scenario_file(tmp_path))
    yield desk
    desk.close()


def seen(desk):
    run = desk.run
    train = run.plant.dynamics
    faults = list(run.plant.injected), run.armed
    return run.now_s, train.front_m, run.unit.state(), wayside_of(run).views(), faults


def texts(desk):
    return [line.text for line in desk.log.events]


ACTIONS = (
    lambda desk: desk.drive(-2),
    lambda desk: desk.drive(4),
    lambda desk: desk.drive(Selector.NEUTRAL),
    lambda desk: desk.hand_over(scripted=True),
    lambda desk: desk.send(Press(Button.SET_FOR_LOOP)),
    lambda desk: desk.act(SetDevice("ALPHA WEST", "door_open"), "opened"),
    lambda desk: inject(desk, FaultForm("gps_drift")),
    lambda desk: inject(desk, FaultForm("radio_loss", when="time", at="+3")),
)


@settings(max_examples=12)
@given(st.lists(st.tuples(st.integers(9, 30), st.sampled_from(ACTIONS)), min_size=1, max_size=5))
def test_after_any_rewinds_and_actions_a_seek_and_the_recording_agree_with_playing(
    tmp_path_factory, moves
):
    desk = open_desk(scenario_file(tmp_path_factory.mktemp("line")))
    for at_s, action in moves:
        go_to(desk, at_s)
        action(desk)
    go_to(desk, 35)
    played, listed = seen(desk), texts(desk)
    go_to(desk, 0)
    go_to(desk, 35)
    assert (seen(desk), texts(desk)) == (played, listed)
    assert repeated(desk.keeper.finished_file()) == desk.timeline.events


@pytest.mark.parametrize(("rate", "gained_s"), [(0.25, 1), (1, 4), (100, 400)])
def test_four_real_seconds_play_at_the_rate(desk, rate, gained_s):
    desk.rate = rate
    desk.play(True)
    for _ in range(80):
        desk.advance(0.05)
    assert desk.run.now_s - desk.start_s == pytest.approx(gained_s, abs=0.25)


def test_taking_over_keeps_the_first_attempt_and_records_the_second(desk):
    go_to(desk, 60)
    go_to(desk, 20)
    desk.drive(-4)
    go_to(desk, 55)
    assert desk.run.plant.dynamics.speed_mps == 0
    assert "The trainee drives" in texts(desk)
    desk.close()
    assert sorted(open_recording(path).end_s for path in default_folder().iterdir()) == [55, 60]


def test_a_scenario_that_is_only_looked_at_leaves_no_recording(desk):
    desk.close()
    assert not list(default_folder().glob("*"))


def test_a_refused_action_keeps_the_future(desk):
    go_to(desk, 30)
    go_to(desk, 15)
    with pytest.raises(InputError, match="stop the train"):
        desk.drive(Selector.REVERSE)
    assert (desk.timeline.known_until_s, desk.run.scripted) == (30, True)


def test_an_action_replaced_at_its_own_moment_leaves_the_list(desk):
    go_to(desk, 15)
    inject(desk, FaultForm("gps_loss"))
    go_to(desk, 20)
    go_to(desk, 15)
    inject(desk, FaultForm("reply_loss"))
    assert [text for text in texts(desk) if "Fault" in text] == ["Fault: Radio replies are lost"]
    assert [fault.name for fault in desk.run.plant.injected] == ["reply_loss"]


def test_an_armed_fault_begins_at_its_time_or_place(desk):
    inject(desk, FaultForm("gps_loss", when="time", at="0:20"))
    inject(desk, FaultForm("reply_loss", when="place", at="100 m after ALPHA WEST zone"))
    first = {}
    while len(first) < 2 and desk.run.now_s < 40:
        go_to(desk, desk.run.now_s + 0.25)
        for fault in desk.run.plant.injected:
            first.setdefault(fault.name, (desk.run.now_s, desk.run.plant.dynamics.front_m))
    assert desk.clock(first["gps_loss"][0]) == "0:00:20"
    assert 2100 <= first["reply_loss"][1] <= 2106


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (FaultForm("gps_jump", value="1,5"), "not a number"),
        (FaultForm("gps_jump", value="nan"), "not a number"),
        (FaultForm("radio_loss", value="101"), "0 to 100"),
        (FaultForm("gps_loss", when="time", at="soon"), "not a time"),
        (FaultForm("gps_loss", when="time", at="0:01"), "already past"),
        (FaultForm("gps_loss", when="place", at="km 1"), "already past"),
        (FaultForm("gps_loss", when="place"), "say where"),
        (FaultForm("temporary_restriction", place="BETA", when="time", at="+5"), "no place"),
    ],
)
def test_a_mistyped_fault_is_refused(desk, form, message):
    with pytest.raises(InputError, match=message):
        inject(desk, form)
    assert not desk.run.armed
    assert not desk.run.plant.injected


def test_one_restriction_is_cleared_and_another_stays(desk):
    for place in ("km 5", "km 9"):
        desk.act(Injection("temporary_restriction", place=place))
    desk.act(ClearOne(next(iter(desk.run.plant.injected))))
    assert [each.from_m for each in wayside_of(desk.run).restrictions] == [9000]


def test_a_run_carries_on_past_its_scenarios_end(tmp_path):
    desk = open_desk(scenario_file(tmp_path, end_s=10))
    go_to(desk, 100)
    with pytest.raises(InputError, match="has ended"):
        desk.drive(1)
    desk.carry_on()
    for at_s in (40, 10, 40):
        go_to(desk, at_s)
        assert desk.run.now_s == at_s
    desk.close()


def test_a_free_drive_waits_for_the_trainee(tmp_path):
    scenario_file(tmp_path)
    desk = Desk(free_drive(str(tmp_path / "line"), "passenger"))
    go_to(desk, 20)
    assert desk.run.plant.dynamics.speed_mps == 0
    desk.drive(4)
    go_to(desk, 40)
    assert desk.run.plant.dynamics.speed_mps > 2
    desk.close()


def test_the_curves_ahead_foretell_where_a_steady_train_is_too_fast_and_is_braked(tmp_path):
    desk = open_desk(scenario_file(tmp_path, start_km=10.5, extra='[driver]\nstyle = "steady"'))
    desk.act(Injection("signal_put_back"))
    while not (curves := curves_ahead(desk.run.unit))[0] and desk.run.now_s < 60:
        go_to(desk, desk.run.now_s + 1)
    assert curves[0][-1] == pytest.approx((12_000, 0), abs=0.5)
    go_to(desk, 100)
    met = {e.fields["status"]: e.along_m for e in desk.timeline.events if e.event == "status"}
    for curve, status in zip(curves, ("overspeed", "intervention"), strict=True):
        places_m, speeds_mps = zip(*reversed(curve), strict=True)
        assert np.interp(20, speeds_mps, places_m) == pytest.approx(met[status], abs=25)
    desk.close()


@pytest.mark.parametrize(
    ("practice", "front_m", "facing", "words"),
    [
        ("anpr-749", 6199, 1, None),
        ("anpr-749", 6201, 1, "Pulsating white"),
        ("anpr-749", 7001, 1, None),
        ("anpr-749", 7100, -1, None),
        ("ess-08-02", 4499, 1, None),
        ("ess-08-02", 4501, 1, "Green"),
        ("anpr-749", 11_399, 1, None),
        ("anpr-749", 11_401, 1, "Green"),
    ],
)
def test_the_lineside_is_seen_only_within_sighting_distance(
    tmp_path, practice, front_m, facing, words
):
    loops = "name,end,points_km,mli_km,zone_start_km,zone_end_km,practice\n"
    folder = make_folder(
        tmp_path,
        loops=f"{loops}ALPHA,WEST,7.02,7,2,4,{practice}\n",
        signals="name,km,direction\nS1,12,increasing\n",
    )
    run = free_drive(folder).run
    found = sighted(run.plant.route, wayside_of(run).views(), front_m, facing)
    assert (found and found.aspect.words) == words


def test_a_frame_that_arrives_in_pieces_is_put_into_words_once(desk, tmp_path):
    run = open_source(scenario_file(tmp_path)).run
    steps = [run.step() for _ in range(120)]
    frame = next(i.data for step in steps for i in step.inputs if isinstance(i, RadioBytes))
    log, quiet = Log(load_route(str(tmp_path / "line"))), Output(b"", b"", "none", (), ())
    for piece in (frame[:5], frame[5:]):
        log.add(Step(1.0, (RadioBytes(piece),), quiet))
    assert [line.text for line in log.radio] == ["ALPHA to train 1: WEST end shows main"]


def test_a_log_is_known_to_its_end_takes_presses_and_is_debriefed(tmp_path):
    scenario_file(tmp_path)
    rows = [f"2026-01-01T10:00:{s:02d}Z,0,{lon_at(1.8 + s * 0.02):.7f}" for s in range(60)]
    (tmp_path / "log.csv").write_text("\n".join(["time,lat,lon", *rows]))
    desk = open_desk(tmp_path / "log.csv", str(tmp_path / "line"))
    assert desk.timeline.known_until_s == desk.end_s == pytest.approx(59, abs=0.5)
    for at_s in (20, 27):
        go_to(desk, at_s)
        desk.send(Press(Button.SET_FOR_LOOP))
    go_to(desk, 60)
    assert "ICAPS: REQUEST ACKNOWLEDGED" in texts(desk)
    with pytest.raises(InputError, match="only a simulated run"):
        desk.drive(1)
    first, second = desk.debrief(), desk.debrief()
    assert first != second
    assert "Journey debrief" in first.read_text()


def test_a_recording_shows_what_the_desk_showed_and_cannot_be_changed(desk, monkeypatch):
    shown = {}
    for at_s in (20, 90, 150):
        go_to(desk, at_s)
        shown[at_s] = desk.frame(), desk.devices()
    monkeypatch.setattr("cabunit.record.store._STREAM_STEPS", 100)
    path = desk.keeper.finished_file()
    monkeypatch.delattr("cabunit.core.unit.CabUnit.step")
    again = Desk(open_source(str(path)))
    for at_s in (150, 20, 90):
        go_to(again, at_s)
        assert (again.frame(), again.devices()) == shown[at_s]
    again.play(True)
    again.advance(100)
    assert (again.finished, again.now_s, again.playback.difference.t) == (True, 150, 0)
    assert (again.log.events, again.log.radio) == (desk.log.events, desk.log.radio)
    with pytest.raises(InputError, match="as it happened"):
        again.send(Press(Button.ACKNOWLEDGE))


def test_a_disk_that_cannot_be_written_stops_only_the_debrief(desk, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "file"))
    go_to(desk, 20)
    assert desk.run.now_s == 20
    assert desk.keeper.problem.startswith("cannot write")
    with pytest.raises(InputError, match="cannot write"):
        desk.debrief()
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "mended"))
    assert desk.debrief().exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["no-such"], "the shipped scenarios are"),
        (["gone.nmea"], "no such file"),
        ([__file__], "a log is NMEA"),
        (["--route", "atlantis"], "the shipped routes are"),
    ],
)
def test_the_command_refuses_what_it_cannot_open(capsys, words, message):
    status, _, error = cabunit(capsys, "trainer", *words)
    assert status == 2
    assert message in error


def test_nothing_that_the_desk_imports_can_open_a_port_or_read_a_key():
    code = "import sys, cabunit.cli.trainer, cabunit.qt.desk.window; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    barred = ("serial", "PySide6.QtSerial", "cabunit.live.host", "cabunit.live.settings.keys")
    assert "cabunit.qt.cab_window" in modules
    assert [name for name in modules if name.startswith(barred) or ".ports" in name] == []


def test_a_recording_tells_what_was_staged_in_the_attempt_that_it_holds(tmp_path):
    desk = open_desk(scenario_file(tmp_path, extra='[[trigger]]\nfault = "points_stuck"\n'))
    go_to(desk, 20)
    desk.act(Injection("gps_loss"))
    desk.drive(0)
    go_to(desk, 30)
    desk.act(Injection("poor_adhesion"))
    go_to(desk, 35)
    go_to(desk, 25)
    desk.act(ClearOne(Injection("gps_loss")))
    go_to(desk, 40)
    again = open_desk(desk.keeper.finished_file())
    assert again.title.startswith("Small (")
    for each in (desk, again):
        assert [(line.clock, line.text) for line in each.log.events if line.level == "desk"] == [
            ("0:00:00", "The script drives"),
            ("0:00:00", "Fault: The points jam when next moved (ALPHA WEST)"),
            ("0:00:20", "Fault: GPS is lost"),
            ("0:00:20", "The trainee drives"),
            ("0:00:25", "Cleared: GPS is lost"),
        ]


def test_reading_a_log_or_a_recording_shows_progress_on_a_terminal(desk, monkeypatch, capsys):
    recording = desk.keeper.finished_file()
    log = recording.with_suffix(".nmea")
    cabunit(capsys, "record", "export", recording, "-o", log)
    monkeypatch.setattr("cabunit.formats.progress._DELAY_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for source in (recording, log):
        open_source(str(source), "nullarbor")
        assert "reading" in capsys.readouterr().err
