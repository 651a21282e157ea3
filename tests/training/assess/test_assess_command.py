import csv
import json
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from msgspec.structs import replace
from support.desk import go_to, open_desk, scenario_file
from support.record import cabunit

from cabunit.cli.main import main
from cabunit.files.csv_out import csv_bytes
from cabunit.record import retention
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording
from cabunit.training.assess.attempts import read_attempt
from cabunit.training.assess.recorded import result_of
from cabunit.training.assess.register import Register, read_register
from cabunit.training.assess.run import LessonRun
from cabunit.training.debrief.class_page import class_page
from cabunit.training.scenario.load import load_scenario

SAMPLES = Path(__file__).resolve().parents[2] / "samples"
RUNS = (("a", "reckless", "Ann Lee"), ("b", "model", "ann  lee"), ("c", "reckless", "=<Bo>"))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    lesson = scenario_file(folder, start_km=8, end_s=70, extra="place = 8.75\n")
    for stem, style, name in RUNS:
        flags = "--driver", style, "--trainee", name, "--record", str(folder / f"{stem}.sqlite")
        assert main(["scenario", "run", lesson, *flags]) == 0
    return folder


@pytest.fixture
def runs(made, tmp_path, capsys):
    capsys.readouterr()
    return shutil.copytree(made, tmp_path / "runs")


def rows(capsys, *arguments):
    status, out, _ = cabunit(capsys, "assess", *arguments, "--json")
    assert status == 0
    return [json.loads(line) for line in out.splitlines()]


def test_a_row_for_each_run_and_the_files_are_left_alone(capsys, runs):
    before = (runs / "a.sqlite").read_bytes()
    listed = rows(capsys, runs, runs / "a.sqlite")
    assert [(r["trainee"], r["scenario"], r["passed"]) for r in listed] == [
        ("Ann Lee", "small", False),
        ("ann lee", "small", True),
        ("=<Bo>", "small", False),
    ]
    assert sorted(listed[0]["failed_criteria"]) == ["intervention", "speed"]
    last = list(csv.DictReader(cabunit(capsys, "assess", runs)[1].splitlines()))[-1]
    assert (last["trainee"], last["passed"]) == ("'=<Bo>", "false")
    assert (runs / "a.sqlite").read_bytes() == before


def test_the_class_and_its_mistakes(capsys, runs):
    assert rows(capsys, runs, "--class") == [
        {"trainee": "=<Bo>", "small": "failed (1)"},
        {"trainee": "Ann Lee", "small": "passed (2)"},
    ]
    first = rows(capsys, runs, "--mistakes")[0]
    assert (first["criterion"], first["trainees"], first["runs"]) == ("intervention", 2, 2)
    page = cabunit(capsys, "assess", runs, "--html", "-")[1]
    assert "=&lt;Bo&gt;" in page
    assert "<Bo>" not in page


def test_a_recording_is_judged_as_its_run_was(made):
    run = LessonRun(load_scenario(made / "small.toml"), "reckless")
    while not run.finished:
        run.step()
    assert result_of(Journey(Recording(made / "a.sqlite"))) == run.examiner.result()


def test_a_verdict_outranks_the_result_and_leaves_the_chain_whole(capsys, runs):
    run = runs / "a.sqlite"
    (row,) = rows(capsys, run, "--verdict", "pass", "--remarks", "Told to <hurry>")
    assert (row["passed"], row["computed"], row["remarks"]) == (True, False, "Told to <hurry>")
    assert rows(capsys, runs, "--mistakes")[0]["runs"] == 1
    page = cabunit(capsys, "debrief", run, "-o", "-")[1]
    assert page.index("<b>Passed</b>") < page.index("Told to &lt;hurry&gt;") < page.index("<svg")
    assert cabunit(capsys, "record", "verify", run)[0] == 0
    (row,) = rows(capsys, run, "--verdict", "none", "--assign", "Cy")
    assert (row["trainee"], row["passed"], row["remarks"]) == ("Cy", False, "Told to <hurry>")


def test_the_debrief_opens_with_what_mattered_and_groups_repeats(capsys, runs):
    page = cabunit(capsys, "debrief", runs / "a.sqlite", "-o", "-")[1]
    body = page[page.index("<main>") :]
    assert body.index("<b>Failed</b>") < body.index("Do your own braking") < body.index("<svg")
    warnings = sum(e.fields.get("status") == "warning" for e in journey(runs / "a.sqlite").events)
    assert warnings > 1
    assert body.count(f"<b>Warning ({warnings} times)</b>") == 1
    assert "The driver braked" not in body
    assert "was slowing" not in body


def journey(path):
    return Journey(Recording(path))


def test_the_previous_attempt_and_the_model_are_laid_over(capsys, runs):
    flags = "--compare", "previous", "--compare", "model", "-o", "-"
    page = cabunit(capsys, "debrief", runs / "b.sqlite", *flags)[1]

    def end_of(style):
        path = page.rsplit(f'<path class="{style}" d="', 1)[1].split('"')[0]
        return [float(figure) for figure in path.rsplit("L", 1)[1].split()]

    assert end_of("other other-1") == pytest.approx(end_of("speed"), abs=20)  # to a second
    full_power_y = end_of("other other-0 thin")[1]
    assert end_of("speed")[1] < full_power_y < end_of("handle")[1]  # downwards
    assert cabunit(capsys, "debrief", runs / "a.sqlite", *flags)[0] == 2


def test_a_trainees_records_are_exported_and_deleted_and_nobody_elses(capsys, runs):
    for stem in "ac":
        cabunit(capsys, "debrief", runs / f"{stem}.sqlite")
    (runs / "b.html").write_text("somebody's own page")
    ann = "assess", runs, "--trainee", "ANN LEE"
    assert cabunit(capsys, *ann, "--export", runs / "ann.zip")[0] == 0
    with zipfile.ZipFile(runs / "ann.zip") as archive:
        assert archive.read("002-small.sqlite") == (runs / "b.sqlite").read_bytes()
        assert b"Bo" not in archive.read("attempts.csv")
    assert cabunit(capsys, *ann, "--delete")[0] == 2
    assert (runs / "a.sqlite").exists()
    assert cabunit(capsys, *ann, "--delete", "--force")[0] == 0
    left = {path.name for path in runs.glob("?.*")}
    assert left == {"b.html", "c.html", "c.sqlite"}


def test_a_comparison_names_no_other_trainee_so_deleting_them_leaves_nothing(capsys, runs):
    cabunit(capsys, "debrief", runs / "c.sqlite", "--compare", runs / "a.sqlite")
    cabunit(capsys, "debrief", runs / "b.sqlite", "--compare", runs / "a.sqlite")
    assert "</svg>Ann Lee, " in (runs / "b.html").read_text()  # her own
    assert cabunit(capsys, "assess", runs, "--trainee", "ann lee", "--delete", "--force")[0] == 0
    assert "</svg>Another trainee, " in (runs / "c.html").read_text()
    assert [path.name for path in runs.glob("?.*") if b"Ann Lee" in path.read_bytes()] == []


def test_an_incomplete_recording_does_not_pass_and_a_bad_file_is_named(capsys, runs):
    with closing(sqlite3.connect(runs / "b.sqlite")) as db, db:
        db.execute("DELETE FROM head")
    (runs / "junk.sqlite").write_text("junk")
    status, out, err = cabunit(capsys, "assess", runs, "--json")
    row = json.loads(out.splitlines()[1])
    assert (status, row["passed"], "incomplete" in row["notes"]) == (0, None, True)
    assert "junk.sqlite: not a recording" in err
    assert cabunit(capsys, "assess", runs / "junk.sqlite")[0] == 2


def test_older_recordings_are_assessed_as_far_as_they_can_be(capsys):
    (old,) = rows(capsys, SAMPLES / "recording-v1.sqlite")
    assert (old["trainee"], old["passed"]) == ("", None)
    assert "judged on the unit's own readings" in old["notes"]
    (kept,) = rows(capsys, SAMPLES / "recording-v2-papers-v1.sqlite")
    assert [kept[key] for key in ("trainee", "computed", "passed", "remarks")] == (
        ["Sample", False, True, "Kept as a sample"]
    )
    again = result_of(journey(SAMPLES / "recording-v2-papers-v1.sqlite"))
    assert [grade.name for grade in again.failed] == kept["failed_criteria"] == ["secure_train"]


def test_making_room_spares_a_trainees_runs(runs):
    names = [runs / f"20260101T00000{n}Z-sim-abcdef.sqlite" for n in range(2)]
    shutil.copy(runs / "a.sqlite", names[0])
    shutil.copy(SAMPLES / "recording-v2.sqlite", names[1])
    retention.make_room(runs / "c.sqlite", names[1].stat().st_mtime + 3600, 0)
    assert [path.exists() for path in names] == [True, False]


def test_attempts_at_the_desk_keep_their_own_names(tmp_path):
    desk = open_desk(scenario_file(tmp_path, start_km=8, end_s=30))
    assert desk.name_trainee("Ann")
    go_to(desk, 15)
    desk.debrief()  # half-way, which makes no attempt of its own
    go_to(desk, 60)
    assert not desk.name_trainee("Bo")
    desk.seek(12)
    desk.drive(4)
    go_to(desk, 60)
    desk.close()
    register = read_register([retention.default_folder()])
    (ann,), (bo,) = register.trainees["Ann"], register.trainees["Bo"]
    assert (len(register.attempts), ann.result.failed, bo.passed) == (2, [], False)
    assert "after a rewind" in bo.summary


def test_the_scripts_driving_is_not_a_trainees(tmp_path):
    desk = open_desk(scenario_file(tmp_path, start_km=8, end_s=30))
    desk.name_trainee("Ann")
    desk.hand_over(scripted=True)
    go_to(desk, 25)
    assert read_attempt(desk.recording()).trainee == ""
    desk.drive(0)
    go_to(desk, 60)
    attempt = read_attempt(desk.recording())
    assert (attempt.trainee, [each.name for each in attempt.result.failed]) == (
        ("Ann", ["own_driving"])
    )


def test_a_recording_in_a_folder_is_found_and_deleted_whatever_its_name(capsys, runs):
    (runs / "b.sqlite").rename(runs / "second try")
    assert len(rows(capsys, runs)) == 3
    assert cabunit(capsys, "assess", runs, "--trainee", "ann lee", "--delete", "--force")[0] == 0
    assert not (runs / "second try").exists()
    assert [row["trainee"] for row in rows(capsys, runs)] == ["=<Bo>"]


def test_a_long_course_is_printed_in_parts_and_a_lessons_name_stays_text(made):
    run = read_attempt(made / "a.sqlite")
    lessons = [f"={number:02}" for number in range(31)]
    register = Register(replace(run, result=replace(run.result, lesson=each)) for each in lessons)
    heads = re.findall(r'<table class="class"><thead>(.*?)</thead>', class_page(register))
    across = [re.findall(r"<span>(.*?)</span>", head) for head in heads]
    assert across == [lessons[:15], lessons[15:30], lessons[30:]]
    assert csv_bytes(*register.class_table()).startswith(b"trainee,'=00,'=01,")
