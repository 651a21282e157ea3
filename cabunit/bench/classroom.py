"""How long a large class takes to open."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from cabunit.bench.figure import BenchError, Figure, Workshop
from cabunit.record.header import Sitting
from cabunit.record.simulated import RunRecorder
from cabunit.training.assess.attempts import file_name, file_result
from cabunit.training.assess.register import read_register
from cabunit.training.assess.run import LessonRun
from cabunit.training.desk.classroom import class_view
from cabunit.training.scenario.load import load_scenario

_TRAINEES, _RUNS = 30, 40
_LESSONS = ("signal-at-danger", "take-the-loop", "points-stick", "crossing-no-hsok")


def measure_class(shop: Workshop) -> list[Figure]:
    """Eight real runs are copied, and each copy is given its trainee's name."""
    lessons = _LESSONS if shop.scale >= 1 else ("brake-link-lost",)
    runs = [_record(shop.folder, name, style) for name in lessons for style in ("model", "steady")]
    folder, trainees = shop.folder / "class", max(round(_TRAINEES * shop.scale), 1)
    folder.mkdir()
    for trainee in range(trainees):
        for number in range(_RUNS):
            path = folder / f"{trainee}-{number}.sqlite"
            shutil.copyfile(runs[(trainee + number) % len(runs)], path)
            file_name(path, f"Trainee {trainee + 1}")
        shop.progress((trainee + 1) / trainees)
    began_s = time.perf_counter()
    command = [sys.executable, "-m", "cabunit", "assess", str(folder)]
    done = subprocess.run(command, capture_output=True, env=shop.environment(), check=False)
    command_s, began_s = time.perf_counter() - began_s, time.perf_counter()
    register = read_register([folder], named_only=True)
    class_view(register)
    desk_s = time.perf_counter() - began_s
    if {len(done.stdout.splitlines()) - 1, len(register.attempts)} != {trainees * _RUNS}:
        raise BenchError(f"not every run was listed: {done.stderr.decode(errors='replace')}")
    size = f"{trainees} trainees with {_RUNS} runs each"
    return [
        Figure(f"{size}, by `assess`", command_s, "s", under=2, note="with Python's start"),
        Figure(f"{size}, for the desk", desk_s, "s", under=2, note="until it can be drawn"),
    ]


def _record(folder: Path, lesson: str, style: str) -> Path:
    run, path = LessonRun(load_scenario(lesson), style), folder / f"{lesson}-{style}.sqlite"
    sitting = Sitting("", run.examiner.lesson)
    recorder = RunRecorder(path, run, scenario=run.scenario.title, sitting=sitting)
    try:
        while not run.finished:
            recorder.add_step(run, run.step(), run.take_news())
    finally:
        recorder.close()
    file_result(path)
    return path
