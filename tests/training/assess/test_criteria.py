"""On the small line: 72 km/h with 80 permitted, a zone from 2 to 4 km, an MLI at 7, S1 at 12."""

import copy
from pathlib import Path

import pytest
from support.desk import scenario_file

from cabunit.core.inputs import Button, Press
from cabunit.errors import InputError
from cabunit.sim.plant import Levers
from cabunit.training.assess.run import LessonRun
from cabunit.training.scenario.load import find_scenario, load_scenario

RED = '[[trigger]]\nfault = "signal_put_back"\ndevice = "S1"\n'
LATE_RED = RED + 'at = "100 m before S1"\n'


@pytest.fixture
def lesson(tmp_path):
    return lambda extra="", **more: load_scenario(scenario_file(tmp_path, extra=extra, **more))


def grades(scenario, style, hands=lambda run: None):
    run = LessonRun(scenario, style)
    while not run.finished:
        hands(run)
        run.step()
    return {grade.name: grade for grade in run.examiner.result().grades}


def failed(*arguments):
    return {name for name, grade in grades(*arguments).items() if grade.fails}


def test_a_scenario_with_no_criteria_gets_the_usual_ones(lesson):
    scenario = lesson("place = 8.9\n", start_km=8, end_s=70)
    assert failed(scenario, "model") == set()
    assert failed(scenario, "manual", lambda run: run.plant.work(Levers(-1.0))) == {"finish"}
    reckless = grades(scenario, "reckless")
    assert {name for name, grade in reckless.items() if grade.fails} == {"speed", "intervention"}
    speed = reckless["speed"]
    assert speed.found.endswith("where the limit was 80 km/h.")
    assert (8 < speed.t < 70, speed.place[:5], speed.rule[:3]) == (True, "km 8.", "WR1")


def test_speeding_is_judged_on_the_true_train_when_the_unit_is_misled(lesson):
    blind = '[[trigger]]\nfault = "gps_loss"\n[real]\nwheel_sensor = false\n'
    scenario = lesson(blind, start_km=8, end_s=1)

    def too_fast(run):
        run.plant.dynamics.speed_mps = 25.0

    assert grades(scenario, "manual", too_fast)["speed"].found.startswith("90 km/h where")


def test_a_waived_criterion_is_left_out(lesson):
    scenario = lesson('[assessment]\nwaive = ["speed", "intervention"]\n', start_km=8, end_s=30)
    assert failed(scenario, "reckless") == set()


def test_a_stop_that_the_unit_makes_is_not_the_drivers(lesson):
    extra = f'standing_s = 2\n{RED}[[criterion]]\nname = "halt"\nstops_at = "150 m after S1"\n'
    scenario = lesson(extra, start_km=11)
    assert failed(scenario, "model") == set()
    assert grades(scenario, "steady")["halt"].found.startswith("The unit stopped the train")


def test_a_signal_put_back_too_late_tests_only_the_reaction(lesson):
    scenario = lesson(f"standing_s = 2\n{LATE_RED}", start_km=11.7)
    assert failed(scenario, "steady") == {"reaction"}
    model = grades(scenario, "model")
    assert not any(grade.fails for grade in model.values())
    assert "too late to stop at" in model["stops"].found


def test_passing_a_red_on_an_override_of_ones_own_choosing_fails(lesson):
    def isolate_and_go(run):
        if run.now_s == 10:
            run.send(Press(Button.TEMPORARY_ISOLATION))
        run.plant.work(Levers(0.5 if run.now_s > 12 else -1.0))

    path = Path(lesson(f"place = 12.01\n{RED}", start_km=11.95).source)
    path.write_text(path.read_text().replace("speed = 72", "speed = 0"))
    assert failed(load_scenario(path), "manual", isolate_and_go) == {"overrides"}
    path.write_text(path.read_text() + '[[model]]\npress = "temporary_isolation"\n')
    assert failed(load_scenario(path), "manual", isolate_and_go) == set()


@pytest.mark.parametrize(("wanted", "style"), [("true", "careful"), ("false", "presses")])
def test_a_loop_is_requested_only_where_the_lesson_says(lesson, wanted, style):
    def presses(run):
        if style == "presses" and run.now_s in (20, 27):
            run.send(Press(Button.SET_FOR_LOOP))

    scenario = lesson(f"[driver]\ntakes_loops = {wanted}\n", start_km=1.95, end_s=30)
    assert failed(scenario, "careful", presses) == {"loop"}
    assert failed(scenario, "model") == set()


def test_a_stand_in_leaves_out_the_scripts_driving_and_the_model_its_mistakes(lesson):
    scenario = lesson('[[trigger]]\nat_s = 1\ndriver = "reckless"\n', start_km=8, end_s=30)
    assert "speed" in failed(scenario, "script")
    assert failed(scenario, "careful") == failed(scenario, "model") == set()


def test_a_response_is_timed_from_its_cue(lesson):
    extra = (
        '[[trigger]]\nat_s = 3\nfault = "gps_loss"\n[[criterion]]\nname = "slow"\nbrakes = true\n'
        'after = { event = "gps", state = "lost" }\nwithin_s = 4\n'
        '[[criterion]]\nname = "calm"\nnever = { event = "press" }\n'
        "[[model]]\nat_s = 7\nhandle = -0.3\n"
    )
    scenario = lesson(extra, start_km=8, end_s=15)

    def late(run):
        if run.elapsed_s == 13:
            run.plant.work(Levers(-1.0))
            run.send(Press(Button.ACKNOWLEDGE))

    assert failed(scenario, "model") == set()
    assert failed(scenario, "manual", late) == {"slow", "calm"}


def test_a_snapshot_is_judged_apart_from_its_run(lesson):
    run = LessonRun(lesson(start_km=8, end_s=30), "reckless")
    while run.leading_in:
        run.step()
    snapshot = copy.deepcopy(run)
    while not run.finished:
        run.step()
    assert [grade.name for grade in snapshot.examiner.result().failed] == ["finish"]
    while not snapshot.finished:
        snapshot.step()
    assert snapshot.examiner.result() == run.examiner.result()


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('[[criterion]]\nname = "a"', r"criterion\[1\]: needs exactly one of reaches"),
        ('[[criterion]]\nname = "a"\nstops_at = "S9"', "no place 'S9'"),
        ('[[criterion]]\nname = "a"\nstops_at = "S1"\nbelow = 3', "stops_at takes no below"),
        ('[[criterion]]\nname = "speed"\nsecures = true', "another criterion is called"),
        ('[[criterion]]\nname = "a"\ntakes_loop = "ALPHA"', "such as 'ALPHA WEST'"),
        ('[[criterion]]\nname = "a"\nnever = { event = "prss" }', "needs event ="),
        ('[assessment]\nwaive = ["sped"]', "sped"),
        ('[[model]]\nfault = "gps_loss"', r"model\[1\]: the model does only"),
        ("[[model]]\nthen = true\nhandle = 0", "needs a trigger before it"),
    ],
)
def test_a_mistake_in_a_criterion_is_named(lesson, table, cause):
    with pytest.raises(InputError, match=cause):
        lesson(table)


def test_a_script_that_only_lets_a_standing_train_go_asks_for_it_to_be_secured(tmp_path):
    released = find_scenario("roll-away").read_text().partition("[[criterion]]")[0]
    (tmp_path / "mine.toml").write_text(released)
    scenario = load_scenario(str(tmp_path / "mine.toml"))
    assert failed(scenario, "model") == set()
    assert failed(scenario, "reckless") == failed(scenario, "manual") == {"secure_train"}
    (tmp_path / "mine.toml").write_text(released.replace("handle = 0", "handle = 1"))
    assert "secure_train" not in grades(load_scenario(str(tmp_path / "mine.toml")), "model")


def test_a_loop_that_the_script_enters_by_the_local_controls_is_the_drivers_task(tmp_path):
    released = find_scenario("missed-zone").read_text().partition("[[criterion]]")[0]
    (tmp_path / "mine.toml").write_text(released)
    assert failed(load_scenario(str(tmp_path / "mine.toml")), "careful") == {"enter_loop"}


def test_the_model_brakes_early_on_slippery_rails(lesson):
    slippery = '[[trigger]]\nfault = "poor_adhesion"\nvalue = 45\n'
    scenario = lesson(f"standing_s = 5\n{RED}{slippery}", start_km=10.5)
    assert failed(scenario, "model") == set()
    assert "intervention" in failed(scenario, "careful")
