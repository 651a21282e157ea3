import json

import pytest

from cabunit.campaign.trial import Trial, run_trial
from cabunit.cli.main import main
from cabunit.route.model import Gradient
from cabunit.sim.physics import Controls, Dynamics, Terrain, Vehicle


def campaign(capsys, *words):
    status = main(["campaign", "--json", "--jobs", "1", *words])
    return status, json.loads(capsys.readouterr().out)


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
    assert (status, totals["overruns"] >= 3) == (1, True)


@pytest.mark.parametrize(
    ("seed", "index"),
    [
        pytest.param(20261220, 2646, id="as the brake releases"),
        pytest.param(78, 115328, id="in a GPS outage"),
        pytest.param(79, 303072, id="in an outage that began while braking"),
        pytest.param(79, 104744, id="under an equal limit"),
    ],
)
def test_a_powerful_train_at_full_power_just_before_a_limit_does_not_overrun(seed, index):
    outcome = run_trial(seed, 1.0, index)
    assert (outcome.overrun, outcome.intervened) == ("", True)


def test_a_run_depends_on_its_seed_alone():
    assert run_trial(7, 1.0, 3) == run_trial(7, 1.0, 3) != run_trial(8, 1.0, 3)


def test_the_layouts_cover_every_kind_of_hazard():
    kinds = {hazard.kind for index in range(60) for hazard in Trial(1, index).layout.hazards}
    assert kinds == {
        "line speed",
        "temporary restriction",
        "signal",
        "turnout",
        "buffer stop",
        "crossing approach",
        "crossing island",
        "points",
    }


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
