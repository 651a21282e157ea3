"""Open loop: a train stops, sets back and changes ends at will, while its sensors fail together."""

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


def _faults(draw, count, seconds):
    """Each one's kind, start, end and size."""
    starts = [(kind, draw.uniform(10, 0.7 * seconds)) for kind in draw.sample(KINDS, count)]
    return [(k, at_s, at_s + 2 * seconds ** draw.random(), _size(draw, k)) for k, at_s in starts]


class Train:
    def __init__(self, draw):
        self.draw, self.facing, self.length_m = draw, draw.choice((-1, 1)), draw.uniform(40, 1800)
        self.along_m, self.mps2 = 50_000.0, 0.0
        self.velocity_mps = self.wanted_mps = self.facing * draw.uniform(5, 45)
        self.until_s, self.rate_mps2 = 15.0, 0.5
        self.changed_s = -math.inf

    def step(self, t_s):
        """Returns whether the driver has just changed ends."""
        draw = self.draw
        changes = t_s > self.until_s and abs(self.velocity_mps) < 0.01 and draw.random() < 0.5
        if changes:
            self.along_m, self.facing = self.along_m - self.facing * self.length_m, -self.facing
            self.until_s, self.changed_s = t_s + 10, t_s
        elif t_s > self.until_s:
            self.wanted_mps = self.facing * draw.choice((0, 0, -5, 2, draw.uniform(5, 45)))
            self.until_s, self.rate_mps2 = t_s + draw.uniform(20, 90), draw.uniform(0.3, 1.2)
        aim_mps2 = (self.wanted_mps - self.velocity_mps) / 2
        aim_mps2 = min(max(aim_mps2, -self.rate_mps2), self.rate_mps2)
        self.mps2 += min(max(aim_mps2 - self.mps2, -0.2), 0.2)
        self.along_m += (self.velocity_mps + self.mps2 * STEP_S / 2) * STEP_S
        self.velocity_mps += self.mps2 * STEP_S
        return changes


def journey(seed, fault_count, seconds=240):
    """Yields (time, train, faults in force, position)."""
    draw = random.Random(seed)
    train, faults = Train(draw), _faults(draw, fault_count, seconds)
    has_wheels, wear = draw.random() < 0.75, draw.uniform(0.97, 1.03)
    locator = Locator(STRAIGHT)
    locator.use_train(train.length_m)
    wander, sigma_m, place = 0j, draw.uniform(0.5, 2.5), None
    for tick in range(round(seconds / STEP_S)):
        t_s = tick * STEP_S
        if train.step(t_s):
            locator.doubt_facing()
        now = {kind: (t_s - a_s, size) for kind, a_s, b_s, size in faults if a_s <= t_s < b_s}
        if tick % 4 == 0:
            wander = 0.975 * wander + 0.22 * sigma_m * complex(draw.gauss(), draw.gauss())
            error_m = wander.real + now.get("jump", (0, 0))[1] + math.prod(now.get("drift", (0,)))
            if "frozen" not in now:
                place = train.along_m + error_m, wander.imag
            if "loss" not in now:
                velocity_mps = train.velocity_mps + draw.gauss(0, 0.04)
                locator.add_fix(t_s, fix_at(t_s, *place, velocity_mps))
        if has_wheels:
            factor = now["wheel"][1] if "wheel" in now else wear
            locator.add_wheel_speed(t_s, round(train.facing * factor * train.velocity_mps, 3))
        yield t_s, train, now, locator.position(t_s)


def witnessed(moments):
    """Up to the first fault that begins where no other sensor could show it."""
    before, blind_s, wheels_unchecked, wheels_out = {}, -math.inf, False, False
    seen_s = 0.0
    for moment in moments:
        t_s, train, now, position = moment
        changed, before = now.keys() ^ before.keys(), now
        if now.keys() & {"loss", "frozen"}:
            blind_s = t_s
        elif t_s - blind_s > 4:
            seen_s = t_s
        blind, slow = t_s - blind_s < 4, abs(train.velocity_mps) < 5
        wheels_unchecked = (wheels_unchecked or "wheel" in changed) and slow
        wheels_out = blind and (wheels_out or position.wheel_mps is None)
        begun = now.keys() & changed
        ends_unchecked = t_s - train.changed_s < 4 and (begun or "frozen" in now)
        if (blind and wheels_unchecked) or ends_unchecked:
            return
        if (wheels_out or train.changed_s > seen_s) and begun - {"loss", "wheel"}:
            return
        if t_s - train.changed_s > 4:  # the fixes take three seconds to confirm the move
            yield moment


@pytest.mark.parametrize("seed", range(60))
def test_the_true_place_and_speed_lie_within_what_is_given(seed):
    for t_s, train, _, position in witnessed(journey(seed, 1 + seed % 3)):
        place, motion = position.place, position.motion
        assert t_s < 2 or place.min_m <= train.along_m <= place.max_m, t_s
        if motion:  # the train has had a second to gain on the last reading
            assert abs(train.velocity_mps) <= motion.speed_mps + motion.error_mps + 1.5, t_s


@pytest.mark.parametrize("seed", range(10))
def test_sound_sensors_are_never_blamed(seed):
    for _, _, _, position in journey(seed, 0):
        assert not position.speed_conflict
        assert not position.set_aside
