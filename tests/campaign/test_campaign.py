import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest
from msgspec.structs import replace

from cabunit.campaign import approaches, nuisance, progress, workers
from cabunit.campaign.draw import draw_scenario
from cabunit.campaign.trial import play
from cabunit.cli import campaign as command
from cabunit.cli.main import main
from cabunit.core.inputs import ORDER_BUTTONS, Button
from cabunit.core.unit import CabUnit
from cabunit.sim.fault_table import FAULTS
from cabunit.training.scenario.format import Trigger
from cabunit.training.scenario.load import load_scenario

ROOT = Path(__file__).parents[2]
FEW = ("--runs", "4", "--seed", "7")


def campaign(capsys, *words):
    where = () if "--scheduler" in words else ("--jobs", "1")
    status = main(["campaign", "--json", *where, *map(str, words)])
    return status, json.loads(capsys.readouterr().out)


def refusal(capsys, *words):
    assert main(["campaign", *map(str, words)]) == 2
    return capsys.readouterr().err


@pytest.fixture
def few(capsys, monkeypatch, _known={}):  # noqa: B006 (worked out once)
    """The result of `FEW` in one process, with a batch made a single run."""
    if not _known:
        _known["result"] = campaign(capsys, *FEW)
    monkeypatch.setattr(command, "_RUNS_PER_BATCH", 1)
    return _known["result"]


def test_a_sample_has_no_overrun_and_no_needless_intervention(capsys):
    status, totals = campaign(capsys, "--runs", "40", "--seed", "2026")
    assert (status, totals["runs"], totals["failures"]) == (0, 40, {})
    assert (totals["overruns"], totals["needless_interventions"]) == (0, 0)
    assert totals["reckless_runs_braked"] >= 15
    assert totals["runs_reaching_a_hazard"] >= 20


def test_the_draw_holds_every_fault_button_and_action():
    scenarios = [draw_scenario(1, index) for index in range(250)]
    triggers = [trigger for each in scenarios for trigger in each.file.trigger]
    faults = {name for name, kind in FAULTS.items() if not kind.needs_orders}
    assert {trigger.fault for trigger in triggers} - {None} == faults
    assert {trigger.press for trigger in triggers} >= set(Button) - {
        Button.CONFIRM_TRAIN,
        *ORDER_BUTTONS,
    }
    for action in ("restart_s", "change_ends", "enter_train", "stop_at", "selector", "clear"):
        assert any(getattr(trigger, action) for trigger in triggers), action
    assert any(trigger.state == "press_reverse" for trigger in triggers)
    assert max(abs(row.permille) for each in scenarios for row in each.route.gradients) == 30
    assert draw_scenario(1, 3).file == scenarios[3].file != draw_scenario(2, 3).file


def test_weak_brakes_overrun_and_the_failure_replays_as_a_scenario(capsys, tmp_path):
    def overruns(index):
        scenario = draw_scenario(1, index, 0.25)
        short = scenario.start.speed_mps and len(scenario.file.trigger) < 4
        return short and play(scenario).judge.found.overrun

    index = next(filter(overruns, range(200)))
    words = ("--only", index, "--brake-strength", 0.25, "--failures", tmp_path / "new")
    status, totals = campaign(capsys, *words)
    assert (status, totals["runs"], totals["overruns"]) == (1, 1, 1)
    [path] = (tmp_path / "new").glob("*.toml")
    found = load_scenario(path).briefing.removeprefix("The campaign found this. ")
    assert totals["failures"][found.partition(" at ")[0]] == [index]
    assert main(["scenario", "run", str(path), "--no-record"]) == 1
    assert found in capsys.readouterr().err
    lines = path.read_text().splitlines()
    path.write_text("\n".join(line for line in lines if not line.startswith("brake_pct")))
    assert main(["scenario", "run", str(path), "--no-record"]) == 0


def test_a_planted_lie_is_found_and_shrunk_to_its_cause(capsys, monkeypatch, tmp_path):
    honest, needed = CabUnit.state, Trigger(at_s=1, fault="brake_link_unplugged")
    idle = Trigger(at_s=2, press=Button.SET_FOR_LOOP), Trigger(at_s=3, fault="radio_loss")

    def draw(*arguments):
        scenario = draw_scenario(*arguments)
        triggers, end = (idle[0], needed, idle[1]), replace(scenario.file.end, time_s=12.0)
        file = replace(scenario.file, brake_link=True, trigger=triggers, end=end)
        return type(scenario)(**vars(scenario) | {"file": file})

    def silent(unit):
        return replace(state := honest(unit), brake=type(state.brake).NONE, alerts=())

    monkeypatch.setattr(CabUnit, "state", silent)
    for module in ("trial", "shrink"):
        monkeypatch.setattr(f"cabunit.campaign.{module}.draw_scenario", draw)
    status, totals = campaign(capsys, "--only", 0, "--failures", tmp_path)
    assert (status, totals["failures"]) == (1, {"screen lie: brake not shown": [0]})
    assert load_scenario(tmp_path / "seed-1-run-0.toml").file.trigger == (needed,)


def test_a_stopped_campaign_resumes_to_the_same_result(capsys, monkeypatch, tmp_path, few):
    path, run_trials, played = tmp_path / "progress.json", command.run_trials, []

    def stopping(seed, strength, indices):
        played.extend(indices)
        if len(played) == 3:
            raise KeyboardInterrupt
        return run_trials(seed, strength, indices)

    monkeypatch.setattr(command, "run_trials", stopping)
    monkeypatch.setattr(command, "_SAVE_S", 0)
    assert main(["campaign", *FEW, "--jobs", "1", "--resume", str(path)]) != 0
    assert campaign(capsys, *FEW, "--resume", path) == few
    assert played == [0, 1, 2, 2, 3]
    assert "it is of --seed 7" in refusal(capsys, "--resume", path)
    assert "already holds 4 runs" in refusal(capsys, *FEW, "--runs", 3, "--resume", path)
    monkeypatch.setattr(progress, "fingerprint", lambda: "another")
    assert "a different cabunit" in refusal(capsys, *FEW, "--resume", path)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_the_workers_end_with_a_campaign_that_is_killed(ending):
    words = [sys.executable, "-m", "cabunit", "campaign", "--runs", "9999", "--jobs", "3"]
    with subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, start_new_session=True) as run:
        try:
            children = Path(f"/proc/{run.pid}/task/{run.pid}/children")
            while len(children.read_text().split()) < 3:
                assert run.poll() is None
                time.sleep(0.02)
            run.send_signal(ending)
            run.communicate(timeout=20)  # each worker holds the pipe open for as long as it lives
            assert run.returncode == -ending
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)


def test_a_version_1_progress_file_is_read():
    read = progress.read_progress(ROOT / "tests" / "samples" / "campaign-progress-v1.json")
    [(index, failure)] = read.tally.failures
    assert (read.seed, read.runs, index, failure.kind) == (7, 20, 13, "overrun: signal")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("notes", "not a campaign's progress file"), ('{"version": 2}', "needs a newer cabunit")],
)
def test_another_file_is_not_taken_for_progress_or_overwritten(capsys, tmp_path, text, cause):
    (path := tmp_path / "mine").write_text(text)
    assert cause in refusal(capsys, "--resume", path)
    assert path.read_text() == text


def test_a_cluster_that_loses_a_worker_gives_the_same_result(capsys, few):
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    started, lost = [], []

    def start_worker():
        words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        words += ["--host", "127.0.0.1", "--no-nanny", "--nthreads", "1", "--no-dashboard"]
        words += ["--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        started.append(subprocess.Popen(words, env=environment, stderr=subprocess.DEVNULL))

    def lose_the_worker():
        until_s = time.monotonic() + 120
        while not lost and time.monotonic() < until_s:
            lost.extend(
                each for each in list(cluster.scheduler.workers.values()) if each.processing
            )
            time.sleep(0.05)
        started[0].kill()
        start_worker()

    with distributed.LocalCluster(
        host="127.0.0.1", n_workers=0, dashboard_address=None, scheduler_kwargs=quiet
    ) as cluster:
        start_worker()
        (loser := threading.Thread(target=lose_the_worker)).start()
        try:
            result = campaign(capsys, *FEW, "--scheduler", cluster.scheduler_address)
        finally:
            loser.join()
            for worker in started:
                worker.kill()
                worker.wait()
    assert (result, len(lost)) == (few, 1)


def test_a_scheduler_that_does_not_answer_is_named(capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert f"{address}: no Dask scheduler answers" in refusal(capsys, "--scheduler", address)


def test_without_dask_the_extra_is_named(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "cabunit[cluster]" in refusal(capsys, "--scheduler", "tcp://127.0.0.1:1")


@pytest.mark.parametrize(("loss", "braked"), [(0.0, False), (1.0, True)])
def test_nuisance_brakes_are_counted_by_cause(capsys, monkeypatch, loss, braked):
    monkeypatch.setattr(nuisance, "LOSS", loss)
    monkeypatch.setattr(nuisance, "_TRIP_M", 3000.0)
    status, totals = campaign(capsys, "--nuisance", 3)
    assert (status, totals["brakes"] > 0) == (braked, braked)
    assert sum(totals["by_cause"].values()) == pytest.approx(totals["per_1000_km"], abs=0.5)


def test_the_draw_holds_trains_of_both_kinds_of_release():
    trains = [draw_scenario(1, index).trains[0] for index in range(80)]
    releases = {train.table_brake.release for train in trains if train.table_brake}
    assert releases == {"direct", "graduated"}


def test_an_inattentive_driver_is_halted_short(capsys):
    status, totals = campaign(capsys, "--approaches", 2)
    assert (status, totals["runs"], totals["overruns"], len(totals["trains"])) == (0, 2, 0, 2)


def test_halts_are_ranked_against_the_aim_for_their_speed():
    slow = [approaches.Halt("t", 40, short_m) for short_m in range(0, 200, 10)]
    totals = approaches.totals([*slow, approaches.Halt("t", 50, 360), approaches.Halt("t", 90, -1)])
    bands = totals["trains"]["t"]
    assert (bands["slow"]["within_aim"], bands["slow"]["p95_m"]) == (15, 180)
    assert (totals["overruns"], bands["fast"]["within_aim"]) == (1, 1)
