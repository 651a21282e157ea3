"""Chains of triggers, restarts, changing ends, and the real train."""

import json

import pytest

from cabunit.cli.main import main
from cabunit.errors import InputError
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.run import ScenarioRun

HEAD = """
title = "Manoeuvres"
route = "prairie"
train = "passenger"
start = {{ place = 2, speed = {speed}, direction = "increasing" }}
end = {{ time_s = {time_s} }}
"""


def written(tmp_path, body, speed=20, time_s=70):
    path = tmp_path / "manoeuvres.toml"
    path.write_text(HEAD.format(speed=speed, time_s=time_s) + body)
    return path


def played(path):
    run = ScenarioRun(load_scenario(path))
    while not run.finished:
        run.step()
    return run


def test_a_restart_brakes_the_train_needs_data_entry_and_replays(tmp_path, capsys):
    body = """trigger = [
        { at_s = 2, restart_s = 20 },
        { then = true, at_stand = true, delay_s = 15, enter_train = true },
    ]
    expect = [{ judge = true }, { passes = 2.25 }]"""
    path, recording = written(tmp_path, body, time_s=90), tmp_path / "run.sqlite"
    assert main(["scenario", "run", str(path), "--record", str(recording)]) == 0
    printed = capsys.readouterr().out
    events = [json.loads(line) for line in printed.splitlines()]
    modes = [(each["mode"], each["t"]) for each in events if each["event"] == "mode"]
    after = [(mode, t) for mode, t in modes if t > 10]
    assert [mode for mode, _ in after[:3]] == ["self_test", "data_entry", "partial_supervision"]
    assert after[0][1] == pytest.approx(8 + 2 + 20, abs=1)
    assert [each for each in events if 11 < each["t"] < 29] == []
    assert main(["replay", str(recording), "--headless"]) == 0
    assert capsys.readouterr().out == printed


def test_changing_ends_waits_for_a_stand_and_turns_the_train(tmp_path):
    body = "trigger = [{ handle = -1 }, { then = true, change_ends = true }]"
    stopped = played(written(tmp_path, "trigger = [{ handle = -1 }]", time_s=30)).plant.dynamics
    turned = played(written(tmp_path, body, time_s=30)).plant.dynamics
    assert (turned.front_m, turned.rear_m) == pytest.approx((stopped.rear_m, stopped.front_m))
    assert (stopped.facing, turned.facing) == (1, -1)


def test_a_chained_trigger_waits_for_the_one_before_it(tmp_path):
    body = """trigger = [
        { at_s = 5, fault = "gps_loss" },
        { then = true, delay_s = 4, clear = "gps_loss" },
        { at_s = 500, fault = "reply_loss" },
        { then = true, fault = "radio_loss" },
    ]"""
    assert list(map(str, played(written(tmp_path, body, time_s=8)).plant.injected)) == ["gps_loss"]
    assert played(written(tmp_path, body, time_s=10)).plant.injected == {}


def test_the_first_trigger_cannot_be_chained(tmp_path):
    with pytest.raises(InputError, match=r"trigger\[1\]: `then` needs a trigger before it"):
        load_scenario(written(tmp_path, "trigger = [{ then = true, handle = 0 }]"))


def test_a_real_brake_of_half_the_strength_takes_nearly_twice_as_far(tmp_path):
    def stop_m(real):
        body = f"real = {{ {real} }}\ntrigger = [{{ handle = -1 }}]"
        run = played(written(tmp_path, body, speed=25, time_s=35))
        return run.plant.dynamics.front_m - run.scenario.start.along_m

    quick = "build_up_pct = 10"
    assert 1.8 < stop_m(f"{quick}, brake_pct = 50") / stop_m(quick) < 2


@pytest.mark.parametrize(
    ("real", "factor"), [("wheel_pct = 99", 0.99), ("wheel_sensor = false", None)]
)
def test_clearing_a_wheel_fault_brings_back_the_real_sensor(tmp_path, real, factor):
    body = f"""real = {{ {real} }}
    trigger = [{{ fault = "wheel_sensor" }}, {{ at_s = 1, clear = "all" }}]"""
    assert played(written(tmp_path, body, time_s=2)).plant.loco.wheel_factor == factor
