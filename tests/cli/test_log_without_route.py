import json

import pytest
from support.route import lon_at

from cabunit.cli.main import main
from cabunit.training.desk.opening import open_source


def log_of(folder, kms):
    rows = [
        f"2026-01-01T10:{s // 60:02d}:{s % 60:02d}Z,0,{lon_at(km):.7f}" for s, km in enumerate(kms)
    ]
    (folder / "trip.csv").write_text("\n".join(["time,lat,lon", *rows]))
    return str(folder / "trip.csv")


def test_a_log_is_replayed_on_its_own_line_and_its_recording_plays_again(tmp_path, capsys):
    log, kept = log_of(tmp_path, [5 + s * 0.04 for s in range(40)]), str(tmp_path / "run.sqlite")
    assert main(["replay", log, "--headless", "--train", "freight", "--record", kept]) == 0
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    braked = next(event for event in events if event.get("status") == "intervention")  # 144 km/h
    assert braked["t"] < 10
    placed = [event for event in events if event["along_m"] is not None]
    assert placed
    assert all(event["along_m"] == pytest.approx(40 * event["t"], abs=10) for event in placed)
    assert main(["replay", kept, "--headless"]) == 0


def test_a_log_that_goes_out_and_back_draws_the_line_once(tmp_path):
    out = [1 + s * 0.025 for s in range(121)]
    route = open_source(log_of(tmp_path, out[40:] + out[::-1])).run.unit.setup.route
    assert route.track.length_m == pytest.approx(3000, abs=30)


def test_a_log_that_never_moves_needs_a_route(tmp_path, capsys):
    assert main(["replay", log_of(tmp_path, [1] * 20), "--headless"]) == 2
    assert "did not move, so the log draws no line; --route" in capsys.readouterr().err


def test_a_log_does_not_pass_on_a_line_whose_limits_are_unknown(tmp_path, capsys):
    log, kept = log_of(tmp_path, [5 + s * 0.02 for s in range(40)]), str(tmp_path / "run.sqlite")
    assert main(["replay", log, "--headless", "--train", "freight", "--record", kept]) == 0
    capsys.readouterr()
    assert main(["assess", kept, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["passed"] is None
