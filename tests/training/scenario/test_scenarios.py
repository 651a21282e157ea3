import copy
import json
import re
from pathlib import Path

import pytest

from cabunit.cli.main import main
from cabunit.errors import InputError
from cabunit.training.course import shipped_lessons
from cabunit.training.scenario.load import load_scenario, shipped_scenarios
from cabunit.training.scenario.run import ScenarioRun

ROOT = Path(__file__).resolve().parents[3]
SAMPLE = ROOT / "tests" / "samples" / "scenario-v1.toml"
HEAD = 'title = "T"\nroute = "nullarbor"\n'
START = '[start]\nplace = "200 m before COOK WEST zone"\nspeed = 72\n'
SHORT = f'{HEAD}{START}[driver]\nstyle = "steady"\n[end]\ntime_s = 20\n'


def finish(run):
    events = []
    while not run.finished:
        events += run.step().output.events
    return events


def played(path):
    finish(run := ScenarioRun(load_scenario(path)))
    return run


@pytest.fixture
def write(tmp_path):
    def written(text):
        (tmp_path / "mine.toml").write_text(text)
        return str(tmp_path / "mine.toml")

    return written


@pytest.mark.parametrize("name", shipped_scenarios())
def test_each_shipped_scenario_does_what_the_rules_expect(name):
    run = played(name)
    assert run.failures() == []
    assert len(run.outcomes()) >= 2
    assert run.scenario.briefing
    if length := next(each.length for each in shipped_lessons() if each.name == name):
        assert int(length.removesuffix(" min")) == pytest.approx(run.elapsed_s / 60 + 0.5, abs=1)


def test_the_docs_example_passes(write):
    page = (ROOT / "docs" / "scenarios.md").read_text()
    run = played(write(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]))
    assert (run.failures(), len(run.outcomes())) == ([], 3)


def test_a_version_1_file_still_runs():
    run = played(SAMPLE)
    assert [outcome.met for outcome in run.outcomes()] == [True] * 6


def test_a_snapshot_goes_on_exactly_as_the_run_does():
    run = ScenarioRun(load_scenario(SAMPLE))
    while run.elapsed_s < 19:  # a trigger is sitting out its delay
        run.step()
    snapshot = copy.deepcopy(run)
    assert finish(snapshot) == finish(run)
    assert snapshot.outcomes() == run.outcomes()


def test_a_trainee_gets_the_railways_triggers_but_not_the_drivers():
    run = ScenarioRun(load_scenario("pass-stop-signal"), scripted=False)
    run.plant.handle = -1
    events = []
    while run.elapsed_s < 90:
        events += run.step().output.events
    assert run.plant.lineside.wayside.aspect("GW131") == "danger"
    assert (run.plant.handle, [e for e in events if e.event == "press"]) == (-1, [])
    run.hand_over(scripted=True)
    run.step()
    assert run.plant.handle > 0


def test_triggers_fire_once_at_their_time_place_and_delay(write):
    press = '[[trigger]]\npress = "acknowledge"\n'
    moments = ["at_s = 3", 'at = "COOK WEST zone"', 'when = { event = "press" }\ndelay_s = 2', ""]
    run = ScenarioRun(load_scenario(write(SHORT + "".join(f"{press}{m}\n" for m in moments))))
    times_s = [event.t - 8 for event in finish(run) if event.event == "press"]
    assert times_s == pytest.approx([0.25, 2.5, 3.25, 10.25], abs=0.26)  # 200 m at 20 m/s


@pytest.mark.parametrize(
    ("expect", "words"),
    [
        (
            'happens = { event = "brake", demand = "service" }',
            "^expected a moment when the unit applies the service brake, but it never came",
        ),
        ('never = { event = "icaps", text = "COOK*" }', r"but it came at 0:00:[12]\d, km 831\.\d"),
        (
            'never = { event = "icaps", text = "COOK WEST END\\nPOINT*" }',
            'no moment when the loop panel shows "COOK WEST END POINT…", but',
        ),
        ('happens = { event = "target", speed = 25 }', "shows a target of 25 km/h, but"),
        ('happens = { event = "press", accepted = false }', "a button, and it is refused, but"),
        ('never = { event = "mode", mode = "full_supervision" }', "came at 0:00:08"),
        ('happens = { event = "mode", mode = "partial_supervision" }', "never came"),
        ('stops_before = "COOK WEST zone"', r"but it passed at 7\d\.\d km/h"),
        ("stops_before = 825", r"before km 825, but it was still doing .* 61\d\d m short"),
        ('passes = "COOK WEST zone"\nbelow = 60\nrule = "R 1"', r"below 60 km/h, but .*\(R 1\)$"),
        ('passes = "COOK WEST zone"\nabove = 80', "above 80 km/h, but it passed at 7"),
        ('passes = "COOK WEST MLI"', "had not got there at 0:00:28"),
        ('device = "COOK WEST"\nshows = "loop"', "COOK WEST to show loop, but it never came"),
    ],
)
def test_each_kind_of_expectation_can_fail_and_says_how(write, expect, words):
    (failure,) = played(write(f"{SHORT}[[expect]]\n{expect}\n")).failures()
    assert re.search(words, failure), failure


def test_events_must_happen_in_the_order_given(write):
    offer = '[[expect]]\nhappens = { event = "icaps", text = "COOK*" }\n'
    full = '[[expect]]\nhappens = { event = "mode", mode = "full_supervision" }\n'
    assert played(write(SHORT + full + offer)).failures() == []
    assert "not after those listed before it" in played(write(SHORT + offer + full)).failures()[0]


def test_a_trigger_that_cannot_be_obeyed_fails_the_run_but_does_not_stop_it(write):
    text = f'{HEAD}[start]\nplace = 840\n[end]\ntime_s = 5\n[[trigger]]\nfault = "points_stuck"\n'
    run = played(write(text))
    assert run.elapsed_s == 5
    assert "trigger[1] could not be obeyed: points_stuck: there is no loop" in run.failures()[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"version = 2\n{SHORT}", "needs a newer cabunit"),
        (SHORT.replace("speed", "sped"), "line 5: start.sped is not a known key; is it speed"),
        (SHORT.replace("nullarbor", "nowhere"), "route: nowhere: no such route"),
        (SHORT.replace("WEST", "NORTH"), "start: the route has no place"),
        (SHORT + "place = 835", "end: '835.0' is behind the train"),
        (SHORT + "[[trigger]]\nat_s = 1", r"trigger\[1\]: needs exactly one of fault"),
        (SHORT + "[[trigger]]\nat_s = 0\nat = 830\nhandle = 0", "not at and at_s"),
        (SHORT + '[[trigger]]\nfault = "fire"', "no fault is called 'fire'"),
        (SHORT + '[[trigger]]\nclear = "fire"', "no fault is called 'fire'"),
        (SHORT + '[[trigger]]\nfault = "missed_beacon"', "needs a route with a signal"),
        (SHORT + "[[trigger]]\nhandle = 1\nplace = 830", "`at` says where"),
        (SHORT + '[[trigger]]\ndevice = "COOK"\nstate = "red"', "has no state 'red'"),
        (SHORT + '[[trigger]]\npress = "horn"', "set_for_loop"),
        (SHORT + "[[expect]]\nnever = {}", "needs event = one of"),
        (SHORT + '[[expect]]\nnever = { event = "brake", demand = "emergancy" }', "is never"),
        (SHORT + '[[expect]]\nnever = { event = "brake", kind = "service" }', "has no 'kind'"),
        (SHORT + '[[expect]]\nnever = { event = "icaps", text = "NO ANSWER" }', "'NO REPLY'"),
        (SHORT + '[[expect]]\nnever = { event = "target", speed = "0" }', "must be a number"),
        (SHORT + '[[expect]]\ndevice = "COOK WEST"\nshows = "red"', "only main, stop, loop"),
        (SHORT + "[[expect]]\nstops_before = 830\nbelow = 5", "only with passes"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_place(write, text, words):
    with pytest.raises(InputError, match=rf"mine\.toml.*{words}"):
        load_scenario(write(text))


def test_a_route_is_found_beside_the_scenario_from_any_folder(write, tmp_path):
    (tmp_path / "line").mkdir()
    line = {"type": "LineString", "coordinates": [[10, 0], [10.1, 0]]}
    (tmp_path / "line" / "track.geojson").write_text(json.dumps(line))
    scenario = load_scenario(write('title = "T"\nroute = "line"\n[start]\nplace = 2\n'))
    assert (scenario.route.name, scenario.start.along_m) == ("line", 2000)


def test_list_and_check_report_on_every_file(write, capsys):
    assert main(["scenario", "list"]) == 0
    assert re.search(r"(?m)^points-stick .* The points stick", capsys.readouterr().out)
    bad = write(SHORT + '[[trigger]]\nfault = "fire"\n[[expect]]\npasses = "MARS"\n')
    assert main(["scenario", "check", bad, "roll-away"]) == 2
    out, err = capsys.readouterr()
    assert out.startswith("roll-away: usable")
    assert "trigger[1]" in err
    assert "expect[1]" in err


def test_run_prints_events_records_them_and_exits_1_on_a_failure(write, tmp_path, capsys):
    recording = str(tmp_path / "run.db")
    assert main(["scenario", "run", "roll-away", "--record", recording]) == 0
    out, err = capsys.readouterr()
    assert "roll_away" in [json.loads(line).get("key") for line in out.splitlines()]
    assert "2 of 2 expectations met" in err
    assert main(["replay", recording, "--headless"]) == 0
    assert capsys.readouterr().out == out
    assert main(["scenario", "run", write(SHORT + "[[expect]]\npasses = 825\n")]) == 1
    assert "FAILED: expected the train to pass km 825" in capsys.readouterr().err


def test_a_run_does_not_end_for_standing_until_the_train_has_moved(write):
    text = f"{HEAD}[start]\nplace = 800\n[end]\nstanding_s = 2\ntime_s = 9\n"
    assert played(write(f'{text}[driver]\nstyle = "manual"\n')).elapsed_s == 9


def test_the_debrief_of_a_run_names_its_scenario_and_what_was_staged(write, tmp_path, capsys):
    triggers = (
        '[[trigger]]\nfault = "radio_loss"\n[[trigger]]\nat_s = 4\nclear = "all"\n'
        '[[trigger]]\nat_s = 7\ndevice = "COOK WEST"\nstate = "silent"\n'
    )
    scenario, recording = write(SHORT.replace('"T"', '"<T>"') + triggers), str(tmp_path / "run")
    assert main(["scenario", "run", scenario, "--record", recording]) == 0
    capsys.readouterr()
    assert main(["debrief", recording, "-o", "-"]) == 0
    page = capsys.readouterr().out
    assert "<dt>Scenario</dt><dd>&lt;T&gt;</dd>" in page
    staged = page.partition("Staged by")[2]
    assert re.findall(r'>(0:00:\d\d)<.*"wide">([^<\d]*[^<\d ])', staged) == [
        ("0:00:00", "The script drives"),
        ("0:00:00", "Fault: The radio loses messages:"),
        ("0:00:12", "Cleared: The radio loses messages:"),
        ("0:00:15", "COOK WEST: silent"),
    ]


def test_a_trigger_can_use_the_dynamic_brake_and_the_emergency_position(write):
    levers = "[[trigger]]\nat_s = 1\nhandle = 0\ndynamic = 0.5\nemergency = true\n"
    plant = played(write(f'train = "gw16"\n{SHORT}{levers}')).plant
    assert (plant.dynamics.dynamic, round(plant.dynamics.brake.pipe_kpa)) == (0.5, 0)
