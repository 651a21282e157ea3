"""Hand-made inputs, for testing one part of the core with no simulator."""

from functools import cache

from support.lines import UP

from cabunit.core.braking.train import DecelerationStep, GivenBrake, Train
from cabunit.core.link.messages import Answer, Poll, Reply
from cabunit.core.position.model import Motion, Place
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.situation import Situation, Whereabouts
from cabunit.core.supervision.targets import Front

# 1 m/s² after 2 s (emergency) or 3 s (service), up to 40 m/s.
BRAKE = GivenBrake((DecelerationStep(400, 1, 1),), 2, 3, 1, 1)
TRAIN = Train("t", 200, 144, given_brake=BRAKE, traction_cut_off_s=0)
HORIZON_M = 8000
TICK = 1 / 64  # exact in binary, so that a limit and its neighbour can both be hit

line_of = cache(Line)


def moving(speed_mps, error_mps=0, mps2=0):
    return None if speed_mps is None else Motion(speed_mps, error_mps, mps2, speed_mps == 0)


def place(along_m, way=UP, bound_m=0, trusted=True, lon_lat=(0, 0)):
    return Place(along_m, along_m - bound_m, along_m + bound_m, way, trusted, *lon_lat)


def where(route, along_m, way=UP, bound_m=0, length_m=200, fitted=True, proved=True, **fix):
    x_m = way * along_m
    front = Front(way, x_m, x_m - bound_m, x_m + bound_m)
    antenna = place(along_m, way, bound_m, **fix)
    return Whereabouts(front, antenna, line_of(route, way), HORIZON_M, length_m, fitted, proved)


def situation(route, now_s, along_m, speed_mps=10, error_mps=0, **options):
    """A place or speed of None is not known."""
    found = () if along_m is None else (where(route, along_m, **options),)
    return Situation(now_s, moving(speed_mps, error_mps), found)


def reply(device, asked_s, *statuses, question=None, refusal=None, late=False):
    return Reply(device, question or Poll(), asked_s, Answer(statuses, refusal), late)
