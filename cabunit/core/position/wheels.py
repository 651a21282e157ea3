"""The wheel sensor's record: its calibration against GPS, and how far it can be believed."""

import math

from cabunit.core.position.gauges import Dispute, Gauge, MeasuredSpeed, could_follow
from cabunit.core.position.limits import TOP_ACCELERATION_MPS2, WHEEL_STALE_S
from cabunit.core.position.model import Motion

_INTERVAL_S = 0.2
_SPEED_ERROR = 0.02
_MOST_DOUBT = 0.25  # beyond this share a reading bounds nothing
_SLIDE_S = 5.0  # the longest slip or slide that the wheels can end by themselves
_LEAST_JOLT_MPS = 0.12
_PROVING_MPS = 3.0
_PROVED = 0.05  # agreement, as a share of the speed
_CALIBRATION_S = 5.0
_MOST_WEAR = 0.15
_GPS_LAG_S = 0.25
_CRAWL_MPS = 1.0  # a receiver at a stand can read this much
_CRAWL_M = 15.0  # but not for this far


class Wheels:
    def __init__(self) -> None:
        self.gauge = MeasuredSpeed(stops_mps=0.03, starts_mps=0.06)  # calibrated
        self.velocity_mps = 0.0  # the same, positive the way the cab faces
        self.doubt = 0.0  # the share by which it has been seen to be out, beyond calibration
        self.fault = Dispute()
        self._scale = 1.0
        self._reading_mps = self._change_mps = self._roughness_mps = 0.0
        self._before_step: tuple[float, float] | None = None
        self._acceleration_mps2 = 0.0  # before any step
        self._set_doubt(0.0)
        self._compared_s = -math.inf
        self._unseen_m = 0.0  # run by GPS while the wheels stood
        self._doubted_mps = 0.0  # the highest speed at which the present doubt was seen

    @property
    def sound(self) -> bool:
        return self.doubt < _MOST_DOUBT and not (self._before_step or self.fault.raised)

    @property
    def believed(self) -> bool:
        """Sound, or contradicted by no more than a receiver's wander at a stand."""
        slight = self.doubt < _MOST_DOUBT or self._doubted_mps < _CRAWL_MPS
        return slight and not (self._before_step or self.fault.raised)

    def fresh(self, now_s: float) -> bool:
        return now_s - self.gauge.at_s < WHEEL_STALE_S

    def motion(self, now_s: float) -> Motion | None:
        return self.gauge.motion(now_s, _INTERVAL_S)

    def add(self, now_s: float, velocity_mps: float) -> bool:
        """After a step the wheel is sliding or dead, until it steps back or GPS agrees."""
        gauge, speed_mps = self.gauge, abs(velocity_mps) * self._scale
        before = gauge.at_s, gauge.speed_mps
        if not gauge.add(now_s, now_s, speed_mps):
            return False
        earlier = self._before_step
        if gauge.steady:
            self._feel_jolt(now_s - before[0], velocity_mps)
        elif earlier and now_s - earlier[0] < _SLIDE_S and could_follow(*earlier, now_s, speed_mps):
            self._before_step, self._change_mps = None, 0.0
            expected_mps = earlier[1] + self._acceleration_mps2 * (now_s - earlier[0])
            self._raise_doubt(abs(speed_mps - expected_mps), speed_mps)
        else:
            self._before_step, self._change_mps = earlier or before, 0.0
        if not self._before_step:
            self._acceleration_mps2 = gauge.trend.acceleration_mps2
        self._reading_mps, self.velocity_mps = velocity_mps, velocity_mps * self._scale
        return True

    def _feel_jolt(self, interval_s: float, velocity_mps: float) -> None:
        """A step too small to be impossible may still be the sensor's, and not the train's."""
        change_mps = velocity_mps - self._reading_mps
        jolt_mps, self._change_mps = abs(change_mps - self._change_mps), change_mps
        usual_mps = _LEAST_JOLT_MPS + 2 * self._roughness_mps
        self._roughness_mps = max(0.99 * self._roughness_mps, min(jolt_mps, usual_mps / 2))
        if min(jolt_mps, abs(change_mps)) > usual_mps and interval_s < WHEEL_STALE_S:
            could_stop = (
                abs(self._reading_mps) <= TOP_ACCELERATION_MPS2 * interval_s + _LEAST_JOLT_MPS
            )
            if not could_stop:
                self._raise_doubt(jolt_mps, abs(velocity_mps))

    def _raise_doubt(self, miss_mps: float, speed_mps: float) -> None:
        self._doubted_mps = math.inf
        self._set_doubt(self.doubt + miss_mps / max(speed_mps, 0.01))

    def _set_doubt(self, doubt: float) -> None:
        self.doubt = doubt
        self.gauge.relative_error = _SPEED_ERROR + min(doubt, _MOST_DOUBT)

    def compare(self, now_s: float, gps: Gauge, noise_mps: float) -> None:
        """Against a speed from GPS that has just been read, and is good to `noise_mps`."""
        elapsed_s, self._compared_s = min(now_s - self._compared_s, 2.0), now_s
        gauge, true_mps = self.gauge, 0.0 if gps.standing else gps.speed_mps
        late_mps = abs(gauge.trend.acceleration_mps2)  # GPS speed may come up to a second late
        reading_mps = abs(self._reading_mps)
        miss_mps = abs(reading_mps - true_mps)
        wrong = miss_mps > 0.7 + 2 * gps.error_mps + _PROVED * true_mps + late_mps
        noise_mps += max(_GPS_LAG_S * late_mps, min(abs(self._change_mps), 0.4))
        at_speed = true_mps >= _PROVING_MPS
        right = at_speed and not wrong and miss_mps <= _PROVED * true_mps + noise_mps
        self.fault.observe(now_s, wrong=wrong, right=right)
        self._watch_crawl(true_mps if true_mps > noise_mps else 0.0, elapsed_s)
        left_mps = abs(gauge.speed_mps - true_mps)
        if left_mps > (_CRAWL_MPS if gps.standing else noise_mps):
            self._doubted_mps = max(self._doubted_mps, true_mps, gauge.speed_mps)
            self._set_doubt(left_mps / max(gauge.speed_mps, 0.01))
        elif at_speed or self._doubted_mps < _CRAWL_MPS:
            self._doubted_mps = 0.0
            self._set_doubt(0.0)
        elif true_mps > noise_mps:
            self._set_doubt(min(self.doubt, noise_mps / true_mps))
        if at_speed and not wrong:
            self._before_step = None
            if noise_mps < _PROVED * true_mps:
                scale = min(max(true_mps / max(reading_mps, 0.1), 1 - _MOST_WEAR), 1 + _MOST_WEAR)
                # Slowly enough that no change of scale looks like a step in the speed.
                most = 0.2 / true_mps
                change = (scale - self._scale) * elapsed_s / _CALIBRATION_S
                self._scale += min(max(change, -most), most)

    def _watch_crawl(self, true_mps: float, elapsed_s: float) -> None:
        """A dead sensor never differs by much from a train that creeps."""
        if self.gauge.standing and true_mps:
            self._unseen_m += min(true_mps, 2 * _CRAWL_MPS) * elapsed_s
            self.fault.raised |= self._unseen_m > _CRAWL_M
        else:
            self._unseen_m = 0.0
