import json

import pytest

from cabunit.cli.main import main
from cabunit.route.model import Gradient
from cabunit.sim.physics import Controls, Dynamics, Terrain, Vehicle


def campaign(capsys, *words):
    status = main(["campaign", "--json", "--jobs", "1", *words])
    return status, json.loads(capsys.readouterr().out)


@pytest.mark.xfail(reason="the protections do not yet hold in every run")
def test_a_sample_has_no_overrun_and_no_needless_intervention(capsys):
    status, totals = campaign(capsys, "--runs", "40", "--seed", "2026")
    assert (status, totals["runs"], totals["overruns"], totals["needless_interventions"]) == (
        0,
        40,
        0,
        0,
    )
    assert totals["reckless_runs_braked"] >= 15
    assert totals["runs_reaching_a_hazard"] >= 30


def test_the_campaign_finds_overruns_when_the_real_brakes_are_much_weaker(capsys):
    status, totals = campaign(capsys, "--runs", "10", "--seed", "2026", "--brake-strength", "0.25")
    assert (status, totals["overruns"] >= 1) == (1, True)


VEHICLE = Vehicle(100, 0.5, 10, 1, ((100, 1.0, 0.5),), emergency_s=4, service_s=6)


@pytest.mark.parametrize(
    ("controls", "mps2", "build_up_s"),
    [(Controls(emergency=True), 1, 4), (Controls(brake=1), 0.5, 6)],
)
def test_the_simulated_train_stops_about_where_its_data_says(controls, mps2, build_up_s):
    train = Dynamics(VEHICLE, Terrain([]), 0, 1, 30)
    while train.speed_mps:
        train.step(0.05, controls)
    ideal_m = 30 * build_up_s + 30**2 / (2 * mps2)
    assert 0.95 * ideal_m < train.front_m < ideal_m  # a little less, for the running resistance


def test_the_simulated_train_rolls_down_a_gradient():
    train = Dynamics(VEHICLE, Terrain([Gradient(0, 9000, 20)]), 5000, 1, 0)
    for _ in range(100):
        train.step(0.1, Controls())
    assert train.speed_mps == pytest.approx(-10 * (9.81 * 0.02 / 1.06 - 0.008), abs=0.01)
