import pytest
from support.desk import go_to, open_desk, scenario_file

from cabunit.core.inputs import Button, Press
from cabunit.sim.faults import Clearance, ClearOne
from cabunit.training.authoring.staging import staged_lesson
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.faults import FaultForm, inject
from cabunit.training.desk.opening import free_drive
from cabunit.training.desk.run import Disarm, SetDevice
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.run import ScenarioRun


def saved_and_played(desk):
    """The saved file's own run must end where the desk's did, having said the same."""
    draft, note = staged_lesson(desk)
    run, events = ScenarioRun(load_scenario(draft.save())), []
    while run.now_s < desk.now_s:
        events += run.step().output.events
    assert events == desk.timeline.events
    assert run.plant.dynamics.front_m == pytest.approx(desk.run.plant.dynamics.front_m, abs=0.01)
    assert list(map(str, run.plant.injected)) == list(map(str, desk.run.plant.injected))
    assert "reproduces your run" in note
    desk.close()
    return run.scenario.file


def test_faults_states_presses_and_driving_are_reproduced(tmp_path):
    script = '[[trigger]]\nat_s = 45\ndriver = "reckless"\n'  # the trainee has taken over by then
    desk = open_desk(scenario_file(tmp_path, extra=script))
    inject(desk, FaultForm("gps_jump", value="40", when="place", at="100 m after ALPHA WEST zone"))
    inject(desk, FaultForm("radio_delay", value="1", when="time", at="0:20"))
    inject(desk, FaultForm("gps_loss", when="time", at="0:40"))
    desk.act(Disarm(desk.run.armed[-1]))
    for at_s in (26, 32):
        go_to(desk, at_s)
        desk.send(Press(Button.SET_FOR_LOOP))
    desk.act(Clearance("gps_jump"))
    go_to(desk, 40)
    inject(desk, FaultForm("internal_fault"))
    go_to(desk, 44)
    go_to(desk, 36)  # and that is rewound away
    desk.act(SetDevice("S1", "danger"))
    for place in ("km 5", "km 6"):
        inject(desk, FaultForm("temporary_restriction", place=place))
    desk.drive(-1)
    go_to(desk, 48)
    desk.act(ClearOne(next(each for each in desk.run.plant.injected if each.place == 5)))
    desk.drive(2)
    go_to(desk, 60)
    desk.hand_over(scripted=True)
    go_to(desk, 66)
    file = saved_and_played(desk)
    assert not {"gps_loss", "internal_fault"} & {each.fault for each in file.trigger}
    signal = next(each for each in file.trigger if each.state)
    assert signal.at == pytest.approx(1.7 + 28 * 0.0205, abs=0.03)  # 28 s at 72 to 77 km/h


def test_a_free_drive_is_reproduced_and_ends_where_it_was_left(tmp_path, monkeypatch):
    scenario_file(tmp_path)
    monkeypatch.chdir(tmp_path)
    desk = Desk(free_drive("line", "passenger"))
    desk.drive(4)
    go_to(desk, 50)
    inject(desk, FaultForm("wheel_sensor"))
    go_to(desk, 75)
    assert saved_and_played(desk).end.time_s == 120


def test_a_fault_staged_on_a_line_in_miles_is_placed_in_miles():
    desk = open_desk("signal-put-back")
    go_to(desk, 12)
    inject(desk, FaultForm("gps_loss"))
    go_to(desk, 24)
    assert saved_and_played(desk).trigger[-1].at.endswith(" mi")


def test_what_cannot_be_reproduced_is_said(tmp_path):
    desk = open_desk(scenario_file(tmp_path))
    go_to(desk, 12)
    desk.act(lambda run: setattr(run.plant.antenna, "lost", True), "No trigger does this")
    go_to(desk, 30)
    assert "differs from yours from 0:00:1" in staged_lesson(desk)[1]
    desk.close()
