"""A journey from stop to stop. It needs only speeds, so it serves a log with no limits."""

from collections.abc import Iterator, Sequence
from itertools import groupby, takewhile

from msgspec import Struct

from cabunit.core.screen.instruments import Reading
from cabunit.training.clock import clock_text
from cabunit.training.debrief.evidence import Evidence, duration_text

_MOVING_MPS = 1.0
_STOP_S = 5.0  # a shorter stand may be the receiver's noise
_WINDOW_S = 10.0  # over which a deceleration is taken, to smooth that noise
_BRAKING_MPS2 = 0.08  # more than a train loses by coasting on the level
_GAP_S = 10.0


class Braking(Struct, frozen=True):
    from_mps: float
    distance_m: float
    mean_mps2: float


class Leg(Struct, frozen=True):
    end: Reading
    distance_m: float
    duration_s: float
    top: Reading
    hardest_mps2: float
    hardest: Reading
    braking: Braking | None  # into the stop that ends it
    stood_s: float | None  # None if the recording ends first


def legs_of(seen: Evidence) -> list[Leg]:
    known = [index for index, each in enumerate(seen.trace) if each.speed_mps is not None]
    legs, first = [], 0
    for standing, group in groupby(enumerate(known), lambda p: not seen.trace[p[1]].speed_mps):
        (start, start_index), *rest = group
        end, end_index = rest[-1] if rest else (start, start_index)
        stood_s = seen.trace[end_index].now_s - seen.trace[start_index].now_s
        if standing and (stood_s >= _STOP_S or end == len(known) - 1 or not start):
            legs.append(_leg(seen, known[first : start + 1], stood_s))
            first = end
    legs.append(_leg(seen, known[first:], None))
    return [leg for leg in legs if leg]


def _leg(seen: Evidence, indices: Sequence[int], stood_s: float | None) -> Leg | None:
    readings = [seen.trace[index] for index in indices]
    top = max(readings, key=_speed_mps, default=None)
    if top is None or _speed_mps(top) <= _MOVING_MPS:
        return None
    slowing = list(_slowing_mps2(readings))
    hardest = max(range(len(readings)), key=slowing.__getitem__)
    return Leg(
        readings[-1],
        seen.run_m[indices[-1]] - seen.run_m[indices[0]],
        readings[-1].now_s - readings[0].now_s,
        top,
        slowing[hardest],
        readings[hardest],
        None if stood_s is None else _braking(seen, indices, slowing),
        stood_s,
    )


def _speed_mps(reading: Reading) -> float:
    return reading.speed_mps or 0.0


def _slowing_mps2(readings: Sequence[Reading]) -> Iterator[float]:
    """At each reading, over the window that ends there."""
    first = 0
    for reading in readings:
        while reading.now_s - readings[first + 1].now_s >= _WINDOW_S:
            first += 1
        span_s = reading.now_s - readings[first].now_s
        lost_mps = _speed_mps(readings[first]) - _speed_mps(reading)
        yield lost_mps / span_s if span_s >= _WINDOW_S else 0.0


def _braking(seen: Evidence, indices: Sequence[int], slowing: Sequence[float]) -> Braking | None:
    began = len(indices) - 1
    while began and (
        slowing[began] > _BRAKING_MPS2 or _speed_mps(seen.trace[indices[began]]) < _MOVING_MPS
    ):
        began -= 1
    # The window lags, so the brake went on a little earlier than it shows.
    since_s = seen.trace[indices[began]].now_s - _WINDOW_S / 2
    earlier = takewhile(lambda n: seen.trace[indices[n]].now_s >= since_s, range(began, -1, -1))
    began = max(earlier, key=lambda n: _speed_mps(seen.trace[indices[n]]))
    start, end = seen.trace[indices[began]], seen.trace[indices[-1]]
    if end.now_s - start.now_s < 1:
        return None
    distance_m = seen.run_m[indices[-1]] - seen.run_m[indices[began]]
    return Braking(_speed_mps(start), distance_m, _speed_mps(start) / (end.now_s - start.now_s))


def braking_text(seen: Evidence, braking: Braking | None) -> str:
    if braking is None:
        return ""
    return (
        f"From {seen.speed_text(braking.from_mps)} in {braking.distance_m:,.0f} m,"
        f" {braking.mean_mps2:.2f} m/s² on average"
    )


def highlights(seen: Evidence, legs: Sequence[Leg]) -> Iterator[tuple[str, str]]:
    """Each as a title and its detail."""
    if not legs:
        return
    moving_s = sum(leg.duration_s for leg in legs)
    stops = [leg.stood_s for leg in legs if leg.stood_s is not None]
    top = max((leg.top for leg in legs), key=_speed_mps)
    mean_mps = sum(leg.distance_m for leg in legs) / max(moving_s, 1.0)
    yield (
        f"{len(stops)} stop{'s' * (len(stops) != 1)} in {seen.distance_text(seen.run_m[-1])}",
        f"Moving for {duration_text(moving_s)}, at {seen.speed_text(mean_mps)} on average"
        + (f", and standing for {duration_text(sum(stops))}." if stops else "."),
    )
    yield f"Top speed {seen.speed_text(top.speed_mps)}", f"{_moment(seen, top)}."
    hardest = max(legs, key=lambda leg: leg.hardest_mps2)
    if hardest.hardest_mps2 > _BRAKING_MPS2:
        down_to = seen.speed_text(hardest.hardest.speed_mps)
        yield (
            f"Hardest braking {hardest.hardest_mps2:.2f} m/s²",
            f"{_moment(seen, hardest.hardest)}, over {_WINDOW_S:g} s and down to {down_to}.",
        )
    gaps = [(s.end.now_s - s.start.now_s, s.start) for s in seen.spells("gps", "state", ("lost",))]
    if long := [gap for gap in gaps if gap[0] >= _GAP_S]:
        longest_s, at = max(long, key=lambda gap: gap[0])
        yield (
            f"GPS was lost {'once' if len(long) == 1 else f'{len(long)} times'}",
            f"{_moment(seen, at)}, for {duration_text(longest_s)} at the longest.",
        )


def _moment(seen: Evidence, at: Reading) -> str:
    return ", ".join(filter(None, (f"At {clock_text(at.t)}", seen.place_text(at.along_m))))
