"""The gauge of a train that its driver holds back on a fall."""

import pytest
from support.lines import UP, line
from support.situations import TRAIN, moving

from cabunit.core.supervision.line import Line
from cabunit.core.supervision.monitor import monitor
from cabunit.core.supervision.monitor.monitor import Ceiling, Monitor
from cabunit.core.supervision.targets import Front, Stop
from cabunit.route.model import Gradient

FALL_MPS2 = 9.81 * 0.03 / 1.02
SPEED_MPS = 20


def verdict(short_m, mps2):
    route = line(gradients=(Gradient(0, 60_000, -30),))
    x_m, stop = 5000 - short_m, Stop(5000, 5000, "buffers")
    return Monitor(TRAIN, route.settings, [Line(route, UP)]).update(
        0, moving(SPEED_MPS, mps2=mps2), Front(UP, x_m, x_m, x_m), Ceiling(40, "maximum"), [stop]
    )


@pytest.mark.parametrize("short_m", [700, 900])
def test_it_invites_no_more_speed_than_a_release_would_leave(short_m):
    held, let_run = verdict(short_m, 0), verdict(short_m, FALL_MPS2)
    assert held.permitted_mps == pytest.approx(let_run.permitted_mps, abs=0.1)
    assert SPEED_MPS < held.permitted_mps < 40


def test_it_comes_down_to_the_needle_but_never_makes_an_overspeed(monkeypatch):
    places_m = range(400, 700, 10)
    shown = [verdict(short_m, 0) for short_m in places_m]
    monkeypatch.setattr(monitor, "if_let_run", lambda marks, *_: marks)
    plain = [verdict(short_m, 0) for short_m in places_m]
    assert any(each.permitted_mps == SPEED_MPS for each in shown)
    for one, other in zip(shown, plain, strict=True):
        assert (one.status, one.brake) == (other.status, other.brake)
        assert (one.permitted_mps < SPEED_MPS) == (other.permitted_mps < SPEED_MPS)
