"""Open loop: a train that stops and sets back at will, while its sensors fail in combination."""

import math
import random

import pytest
from support.position import STRAIGHT, fix_at

from cabunit.core.position.locator import Locator

STEP_S = 0.25
KINDS = ("loss", "jump", "drift", "wheel", "frozen")


def _size(draw, kind):
    if kind == "wheel":
        return draw.choice([0.0, draw.uniform(0, 2), draw.uniform(0.85, 1.15)])
    low, high = (10, 10_000) if kind == "jump" else (0.2, 50)
    return draw.choice((-1, 1)) * low * (high / low) ** draw.random()


def journey(seed, seconds=240):
    """Yields (time, true place, true velocity, faults in force, position)."""
    draw = random.Random(seed)
    faults = []
    for kind in draw.sample(KINDS, draw.choice((1, 2, 2, 3))):
        from_s = draw.uniform(10, seconds * 0.7)
        faults.append((kind, from_s, from_s + 2 * 200 ** draw.random(), _size(draw, kind)))
    has_wheels, wear, facing = draw.random() < 0.75, draw.uniform(0.97, 1.03), draw.choice((-1, 1))
    locator, along_m, velocity_mps = Locator(STRAIGHT), 50_000.0, facing * draw.uniform(5, 45)
    wanted_mps, until_s, rate_mps2, mps2 = velocity_mps, 15.0, 0.5, 0.0
    wander, sigma_m, fix = 0j, draw.uniform(0.5, 2), None
    for tick in range(round(seconds / STEP_S)):
        t_s = tick * STEP_S
        if t_s > until_s:
            wanted_mps = facing * draw.choice((0, 0, -5, 2, draw.uniform(5, 45)))
            until_s, rate_mps2 = t_s + draw.uniform(20, 90), draw.uniform(0.3, 1.2)
        aim_mps2 = min(max((wanted_mps - velocity_mps) / 2, -rate_mps2), rate_mps2)
        mps2 += min(max(aim_mps2 - mps2, -0.2), 0.2)
        along_m += (velocity_mps + mps2 * STEP_S / 2) * STEP_S
        velocity_mps += mps2 * STEP_S
        now = {kind: (t_s - a_s, size) for kind, a_s, b_s, size in faults if a_s <= t_s < b_s}
        if tick % 4 == 0 and "loss" not in now:
            wander = 0.975 * wander + 0.22 * sigma_m * complex(draw.gauss(), draw.gauss())
            error_m = wander.real + now.get("jump", (0, 0))[1] + math.prod(now.get("drift", (0,)))
            reported_mps = math.copysign(velocity_mps + draw.gauss(0, 0.04), velocity_mps)
            if "frozen" not in now or fix is None:
                fix = along_m + error_m, wander.imag
            locator.add_fix(t_s, fix_at(t_s, *fix, reported_mps))
        if has_wheels:
            factor = now["wheel"][1] if "wheel" in now else wear
            locator.add_wheel_speed(t_s, round(facing * factor * velocity_mps, 3))
        yield t_s, along_m, velocity_mps, now, locator.position(t_s)


def _checked(seed):
    """A journey, up to the start of any fault that no sensor was there to see."""
    before, unseen_s = {}, -math.inf
    for moment in journey(seed):
        t_s, _, velocity_mps, now, _ = moment
        if now.keys() & {"loss", "frozen"}:
            unseen_s = t_s
        changed = now.keys() ^ before.keys()
        if t_s - unseen_s < 4 and changed & {"jump", "drift"} & now.keys():
            return
        if t_s - unseen_s < 4 and "wheel" in now and abs(velocity_mps) < 3:
            return
        before = now
        yield moment


@pytest.mark.parametrize("seed", range(60))
def test_the_true_place_and_speed_lie_within_what_is_given(seed):
    for t_s, along_m, velocity_mps, _, position in _checked(seed):
        place, motion = position.place, position.motion
        assert t_s < 2 or place.min_m <= along_m <= place.max_m, t_s
        if motion:  # the train has had a second to gain on the last reading
            assert abs(velocity_mps) <= motion.speed_mps + motion.error_mps + 1.5, t_s
