import pytest

from cabunit.cli.main import main
from cabunit.files.toml import read_toml
from cabunit.sim.fault_table import FAULTS, Fault
from cabunit.training import course
from cabunit.training.scenario.format import VERSION, ScenarioFile
from cabunit.training.scenario.load import find_scenario, shipped_scenarios
from cabunit.training.scenario.words import expect_words, fault_words
from cabunit.units import Units


def test_the_list_is_in_teaching_order_and_each_name_is_its_lines_first_word(capsys):
    assert main(["scenario", "list"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    names = [line[0] for line in lines]
    assert sorted(names) == sorted(shipped_scenarios())
    assert lines[0][:5] == ["data-entry", "great-western", "basic", "2", "min"]
    assert names.index("take-the-loop") < names.index("points-stick")


def test_a_scenario_that_the_course_leaves_out_is_listed_last(tmp_path, monkeypatch):
    (tmp_path / "scenarios").mkdir()
    for name in "ab":
        text = f'title = "{name.upper()}"\nroute = "prairie"\n[start]\nplace = 1\n'
        (tmp_path / "scenarios" / f"{name}.toml").write_text(text)
    lessons = 'lessons = [{ name = "b", level = "basic", minutes = 3 }]'
    (tmp_path / "course.toml").write_text(f'version = 1\n[[topic]]\ntitle = "T"\n{lessons}')
    monkeypatch.setattr(course, "GEODATA_DIR", tmp_path)
    listed = [(each.title, each.length) for each in course.shipped_lessons()]
    assert listed == [("B", "3 min"), ("A", "")]


def test_a_broken_lesson_of_ones_own_is_still_listed():
    course.own_folder("lessons").mkdir(parents=True)
    (course.own_folder("lessons") / "bad.toml").write_text("title = 3")
    assert [each.title for each in course.own_lessons()] == ["bad.toml (has mistakes)"]


def test_no_fault_or_shipped_outcome_is_told_in_the_files_own_names():
    files = [
        read_toml(find_scenario(n), ScenarioFile, version=VERSION) for n in shipped_scenarios()
    ]
    said = [expect_words(expect, Units.KMH) for file in files for expect in file.expect]
    said += [fault_words(Fault(name), Units.KMH) for name in FAULTS]
    assert [words for words in said if not words or set(words) & set("_{}|*")] == []


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (Fault("points_stuck", "COOK WEST"), "The points jam when next moved (COOK WEST)"),
        (
            Fault("temporary_restriction", value=60, place=831.25),
            "A temporary speed restriction of 60 mph from km 831.25",
        ),
    ],
)
def test_a_fault_is_told_with_its_arguments(fault, words):
    assert fault_words(fault, Units.MPH) == words
