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
