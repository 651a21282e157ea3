"""Which restrictions a device announces, and how they are made to fit one frame."""

from collections.abc import Iterable
from itertools import pairwise

from cabunit.core.link.codec import MAX_RESTRICTIONS
from cabunit.core.link.messages import Restriction
from cabunit.route.model import Signal

REACH_M = 8000.0


def beyond(signal: Signal, restrictions: Iterable[Restriction]) -> list[Restriction]:
    from_m, to_m = sorted((signal.along_m, signal.along_m + signal.direction * REACH_M))
    return [each for each in restrictions if each.to_m >= from_m and each.from_m <= to_m]


def fitted(restrictions: Iterable[Restriction]) -> list[Restriction]:
    """Join the closest neighbours at the lower speed until they fit, so that none is left out.

    An emergency restriction is unsupervised, so it is never joined to one with a speed.
    """
    ordered = sorted(restrictions, key=lambda each: (each.speed_mps is None, each.from_m))
    while len(ordered) > MAX_RESTRICTIONS:
        _, at = min(
            (second.from_m - first.to_m, index)
            for index, (first, second) in enumerate(pairwise(ordered))
            if (first.speed_mps is None) == (second.speed_mps is None)
        )
        pair = ordered[at : at + 2]
        speed_mps = min(
            (each.speed_mps for each in pair if each.speed_mps is not None), default=None
        )
        ordered[at : at + 2] = [
            Restriction(pair[0].from_m, max(each.to_m for each in pair), speed_mps)
        ]
    return ordered
