"""Ways to defeat the unit by driving, or by a fault. Each file says what is right."""

from pathlib import Path

import pytest

from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.run import ScenarioRun

CASES = sorted(Path(__file__).with_name("cases").glob("*.toml"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_protection_holds(path):
    run = ScenarioRun(load_scenario(str(path)))
    while not run.finished:
        run.step()
    assert run.outcomes()
    assert run.failures() == []


def test_the_gauge_comes_down_before_a_train_short_of_air_is_braked_for_a_lower_limit():
    run = ScenarioRun(load_scenario(str(CASES[0].with_name("lower-limit-down-a-fall.toml"))))
    shown = []
    while (output := run.step().output).brake == "none" or len(shown) < 40:
        if (output.reading.speed_mps or 0) > 10:
            shown.append(output.reading.permitted_mps)
        assert not run.finished
    assert max(shown[-40:]) < output.reading.speed_mps + 0.5
