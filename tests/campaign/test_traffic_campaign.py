import json

import pytest

from cabunit.campaign.traffic.draw import draw_traffic
from cabunit.cli.main import main
from cabunit.control import conflicts
from cabunit.core.inputs import Button
from cabunit.core.protections.orders import limits
from cabunit.route.signs import LocationKind
from cabunit.sim.mate import Mate
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.run import ScenarioRun


def campaign(capsys, *words):
    status = main(["campaign", "--json", "--jobs", "1", "--traffic", *map(str, words)])
    return status, json.loads(capsys.readouterr().out)


def first_failure(capsys, *words):
    results = ((index, campaign(capsys, *words, "--only", index)) for index in range(20))
    return next((index, totals) for index, (status, totals) in results if status == 1)


def test_a_sample_of_careless_runs_contends_and_does_not_fail(capsys):
    status, totals = campaign(capsys, "--runs", 14, "--seed", 2026)
    assert (status, totals["runs"], totals["failures"]) == (0, 14, {})
    reached = totals["reached"]
    assert reached["refusals"]["overlap"] >= 10
    assert reached["moves"]["braked for a limit"] >= 3
    assert reached["moves"]["crosses"] >= 1
    assert 0 < totals["least_m"]["short_of_a_limit"] < 50


@pytest.mark.parametrize("index", [351, 3187])
def test_four_long_trains_have_room_to_start(index):
    assert len(ScenarioRun(draw_traffic(6, index, 1.0, careful=False)).traffic.plants) == 4


def careful_cross():
    """The index of a run in which two lively trains cross."""
    for index in range(100):
        drawn = draw_traffic(1, index, 1.0, careful=True)
        trains = [drawn.trains[0], *(train for train, _ in drawn.others.values())]
        tracks = {each.order.track for each in drawn.file.trigger if each.order}
        if len(trains) == 2 and "loop" in tracks and all(t.length_m < 100 for t in trains):
            return index
    raise AssertionError


def test_careful_trains_cross_and_arrive_unless_nobody_sets_the_points(capsys, monkeypatch):
    words = "careful", "--only", careful_cross()
    status, totals = campaign(capsys, *words)
    assert (status, totals["reached"]["moves"]["crosses"]) == (0, 1)
    monkeypatch.setattr(Mate, "work", lambda *_: None)
    status, totals = campaign(capsys, *words)
    assert (status, totals["stranded"]) == (1, 1)


def test_control_blind_to_overlap_is_found_and_the_failure_replays(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(conflicts, "shared", lambda *_: [])
    index, totals = first_failure(capsys)
    assert totals["collisions"] + totals["foulings"] == 1
    campaign(capsys, "--only", index, "--failures", tmp_path)
    [path] = tmp_path.glob("*.toml")
    written = load_scenario(path)
    assert len(written.file.trigger) < len(draw_traffic(1, index, 1.0, careful=False).file.trigger)
    assert main(["scenario", "run", str(path), "--no-record"]) == 1
    assert written.briefing.removeprefix("The campaign found this. ") in capsys.readouterr().err
    monkeypatch.undo()
    assert main(["scenario", "run", str(path), "--no-record"]) == 0


def test_a_cab_that_misplaces_its_limit_is_found(capsys, monkeypatch):
    true = limits.stop_at
    monkeypatch.setattr(limits, "stop_at", lambda x_m, cause: true(x_m + 150, cause))
    assert first_failure(capsys)[1]["limit_overruns"] == 1


def test_the_draw_holds_every_location_act_and_mishap():
    drawn = [draw_traffic(1, index, 1.0, careful=False) for index in range(100)]
    triggers = [trigger for each in drawn for trigger in each.file.trigger]
    assert {len(each.others) + 1 for each in drawn} == {2, 3, 4}
    assert {p.kind for each in drawn for p in each.route.territory.locations} == set(LocationKind)
    unused = {Button.TEMPORARY_ISOLATION, Button.COMPLETE_ISOLATION, Button.CONFIRM_TRAIN}
    assert {trigger.press for trigger in triggers} - {None} == set(Button) - unused
    faults = {"radio_loss", "radio_delay", "reply_loss", "control_down", "wrong_read_back"}
    assert {trigger.fault for trigger in triggers} - {None} == faults
    assert {trigger.state for trigger in triggers} >= {"door_open", "left_reverse"}
    for action in ("restart_s", "change_ends", "selector", "cancel_order", "block"):
        assert any(getattr(trigger, action) for trigger in triggers), action
    assert drawn[3].file == draw_traffic(1, 3, 1.0, careful=False).file


@pytest.mark.parametrize("other", [(), ("--traffic", "careful")])
def test_progress_is_not_shared_with_another_kind_of_campaign(capsys, tmp_path, other):
    words = "--runs", "1", "--resume", str(tmp_path / "progress.json")
    assert campaign(capsys, *words) == campaign(capsys, *words)
    assert main(["campaign", *words, *other]) == 2
    assert "it is of --traffic careless" in capsys.readouterr().err
