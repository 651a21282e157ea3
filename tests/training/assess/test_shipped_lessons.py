"""Every shipped lesson tells a good driver from a bad one, and from one who does nothing."""

import pytest

from cabunit.sim.plant import Levers
from cabunit.training.assess.run import LessonRun
from cabunit.training.scenario.load import load_scenario, shipped_scenarios


def result_once_settled(run, *, gives_up=True):
    """What is broken stays broken, and a driver with no script who has long stood stays there."""
    patience_s = max(run.scenario.file.end.standing_s or 0, 15)
    while not run.finished and not (gives_up and run.examiner.scene.stood_s > patience_s):
        run.step()
        if run.now_s % 2 == 0 and any(g.standing == "failed" for g in run.examiner.result().grades):
            break
    return run.examiner.result()


@pytest.mark.parametrize("name", shipped_scenarios())
def test_the_model_passes_and_the_reckless_and_the_idle_fail(name):
    scenario = load_scenario(name)
    model = result_once_settled(LessonRun(scenario, "model"), gives_up=False)
    assert (model.failed, model.passed) == ([], True)
    assert result_once_settled(LessonRun(scenario, "reckless")).passed is False
    idle = LessonRun(scenario, "manual")
    idle.plant.work(Levers(-1.0, emergency=True))
    assert result_once_settled(idle).passed is False
