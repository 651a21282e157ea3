"""Acceleration from noisy speeds: exactly zero unless it stands clear of the noise."""

import math
from collections import deque

from cabunit.core.position.limits import TOP_ACCELERATION_MPS2

_SAMPLE_S = 0.9  # faster readings are averaged, so the cost does not depend on their rate
_SHORT, _LONG = 4, 9  # samples
_SIGMAS = 4.5
_LEAST_MPS2 = 0.04
_FIRST_NOISE_MPS = 0.1
_LEAST_NOISE_MPS = 0.03
_SURE_MPS2 = 0.27  # over the short window this is believed, however noisy the speeds have been


class Trend:
    def __init__(self) -> None:
        self.acceleration_mps2 = 0.0
        self.reading_noise_mps = 0.0  # of one reading; 0 until there have been enough to tell
        self._noise_mps = _FIRST_NOISE_MPS
        self._samples: deque[tuple[float, float]] = deque(maxlen=_LONG)
        self._noise_samples = 4
        self._sum_s = self._sum_mps = 0.0
        self._count = 0
        self._sampled_s = -math.inf

    def clear(self) -> None:
        self.acceleration_mps2 = self._sum_s = self._sum_mps = 0.0
        self._count = 0
        self._samples.clear()

    def add(self, at_s: float, speed_mps: float, least_noise_mps: float = 0.0) -> None:
        self._sum_s += at_s
        self._sum_mps += speed_mps
        self._count += 1
        if at_s - self._sampled_s < _SAMPLE_S:
            return
        self._samples.append((self._sum_s / self._count, self._sum_mps / self._count))
        self._sum_s = self._sum_mps = 0.0
        averaged, self._count, self._sampled_s = self._count, 0, at_s
        if len(self._samples) >= 3:
            slope = self._slope(max(self._noise_mps, least_noise_mps))
            if abs(slope) > TOP_ACCELERATION_MPS2:
                slope = math.copysign(TOP_ACCELERATION_MPS2, slope)
            self.acceleration_mps2 = slope
            self._measure_noise()
            if self._noise_samples > 30:
                self.reading_noise_mps = self._noise_mps * math.sqrt(averaged)

    def _slope(self, noise_mps: float) -> float:
        """The long window is smooth and sees gentle changes; the short one sees them start."""
        samples = list(self._samples)
        (short, short_gain), (long, long_gain) = _fit(samples[-_SHORT:]), _fit(samples)
        short_sigma = noise_mps * short_gain
        clear_mps2 = _SIGMAS * short_sigma
        if len(self._samples) >= _SHORT and noise_mps < 2 * _FIRST_NOISE_MPS:
            clear_mps2 = min(clear_mps2, _SURE_MPS2)
        if abs(short - long) > 3 * short_sigma:
            going_on = short * self.acceleration_mps2 > 0 and abs(short) > clear_mps2 / 2
            return short if going_on or abs(short) > max(clear_mps2, _LEAST_MPS2) else 0.0
        if abs(short) > max(clear_mps2, _LEAST_MPS2) and abs(short - long) > 2 * short_sigma:
            return short
        return long if abs(long) > max(_SIGMAS * noise_mps * long_gain, _LEAST_MPS2) else 0.0

    def _measure_noise(self) -> None:
        (t0, v0), (t1, v1), (t2, v2) = self._samples[-3], self._samples[-2], self._samples[-1]
        off_line_mps = v1 - (v0 + (v2 - v0) * (t1 - t0) / (t2 - t0))
        variance = self._noise_mps**2
        self._noise_samples = min(self._noise_samples + 1, 40)
        variance += (
            min(off_line_mps * off_line_mps / 1.5, 9 * variance) - variance
        ) / self._noise_samples
        self._noise_mps = max(math.sqrt(variance), _LEAST_NOISE_MPS)


def _fit(samples: list[tuple[float, float]]) -> tuple[float, float]:
    """The least-squares slope, and its deviation for a noise of 1 m/s."""
    last_s, count = samples[-1][0], len(samples)
    t = v = tt = tv = 0.0
    for at_s, speed_mps in samples:
        age_s = at_s - last_s
        t += age_s
        v += speed_mps
        tt += age_s * age_s
        tv += age_s * speed_mps
    spread = tt - t * t / count
    return (tv - t * v / count) / spread, 1 / math.sqrt(spread)
