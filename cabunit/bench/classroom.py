"""How long a large class takes to open."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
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
_LESSONS = ("brake-link-lost", "take-the-loop", "points-stick", "crossing-no-hsok")


def measure_class(shop: Workshop) -> list[Figure]:
    """Eight real runs are copied, and each copy is given its trainee's name."""
    lessons = _LESSONS[: max(round(len(_LESSONS) * shop.scale), 1)]
    runs = [_record(shop.folder, name, style) for name in lessons for style in ("model", "steady")]
    folder, trainees = shop.folder / "class", max(round(_TRAINEES * shop.scale), 1)
    folder.mkdir()
    for trainee in range(trainees):
        for number in range(_RUNS):
            path = folder / f"{trainee}-{number}.sqlite"
            shutil.copyfile(runs[(trainee + number) % len(runs)], path)
            file_name(path, f"Trainee {trainee + 1}")
        shop.progress((trainee + 1) / trainees)

    def by_command(source: Path = folder) -> int:
        command = [sys.executable, "-m", "cabunit", "assess", str(source)]
        done = subprocess.run(command, capture_output=True, env=shop.environment(), check=False)
        return len(done.stdout.splitlines()) - 1

    def for_desk() -> int:
        class_view(register := read_register([folder], named_only=True))
        return len(register.attempts)

    by_command(runs[0])  # an installed unit has its bytecode
    size = f"{trainees} trainees with {_RUNS} runs each"
    return [
        _timed(f"{size}, by `assess`", by_command, trainees * _RUNS),
        _timed(f"{size}, for the desk", for_desk, trainees * _RUNS),
    ]


def _timed(what: str, listing: Callable[[], int], runs: int) -> Figure:
    began_s, cpu_s = time.perf_counter(), sum(os.times()[:4])
    listed = listing()
    took_s, cpu_s = time.perf_counter() - began_s, sum(os.times()[:4]) - cpu_s
    if listed != runs:
        raise BenchError(f"{what}: {listed} of {runs} runs were listed")
    return Figure(what, took_s, "s", under=2, note=f"{cpu_s:.2f} s of CPU")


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
