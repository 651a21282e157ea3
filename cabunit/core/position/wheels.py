"""The wheel sensor's record: its calibration against GPS, and how far it can be believed."""

import math

from cabunit.core.position.gauges import Dispute, Gauge, MeasuredSpeed, could_follow
from cabunit.core.position.limits import TOP_ACCELERATION_MPS2, WHEEL_STALE_S
from cabunit.core.position.model import Motion

_INTERVAL_S = 0.2
SPEED_ERROR = 0.02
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
        self._compared_s = -math.inf
        self._unseen_m = 0.0  # run by GPS while the wheels stood
        self._doubted_mps = 0.0  # the highest speed at which the present doubt was seen
        self._judge()

    def _judge(self) -> None:
        suspect = self._before_step is not None or self.fault.raised
        self.sound = self.doubt < _MOST_DOUBT and not suspect
        # Or contradicted by no more than a receiver's wander at a stand.
        self.believed = self.sound or (self._doubted_mps < _CRAWL_MPS and not suspect)
        self.gauge.relative_error = SPEED_ERROR + min(self.doubt, _MOST_DOUBT)

    @property
    def record(self) -> tuple[float, bool]:
        """Its calibration, coarse so that it changes seldom, and whether it is distrusted."""
        return round(self._scale * 50) / 50, not self.believed

    def recall(self, scale: float, distrusted: bool) -> None:
        self._scale = min(max(scale, 1 - _MOST_WEAR), 1 + _MOST_WEAR)
        self.fault.raised = distrusted
        self._judge()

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
        if gauge.steady:
            self._feel_jolt(now_s - before[0], velocity_mps)
        else:
            self._step(now_s, before)
        if not self._before_step:
            self._acceleration_mps2 = gauge.trend.acceleration_mps2
        self._reading_mps, self.velocity_mps = velocity_mps, velocity_mps * self._scale
        return True

    def _step(self, now_s: float, before: tuple[float, float]) -> None:
        earlier, speed_mps, self._change_mps = self._before_step, self.gauge.speed_mps, 0.0
        if earlier and now_s - earlier[0] < _SLIDE_S and could_follow(*earlier, now_s, speed_mps):
            self._before_step = None
            expected_mps = earlier[1] + self._acceleration_mps2 * (now_s - earlier[0])
            self._raise_doubt(abs(speed_mps - expected_mps))
        else:
            self._before_step = earlier or before
            self._judge()

    def _feel_jolt(self, interval_s: float, velocity_mps: float) -> None:
        """A step too small to be impossible may still be the sensor's, and not the train's."""
        change_mps = velocity_mps - self._reading_mps
        jolt_mps, self._change_mps = abs(change_mps - self._change_mps), change_mps
        self._roughness_mps *= 0.99
        if jolt_mps <= self._roughness_mps:
            return
        usual_mps = _LEAST_JOLT_MPS + 2 * self._roughness_mps
        self._roughness_mps = min(jolt_mps, usual_mps / 2)
        if jolt_mps > usual_mps and abs(change_mps) > usual_mps and interval_s < WHEEL_STALE_S:
            stoppable_mps = TOP_ACCELERATION_MPS2 * interval_s + _LEAST_JOLT_MPS
            if abs(self._reading_mps) > stoppable_mps:
                self._raise_doubt(jolt_mps)

    def _raise_doubt(self, miss_mps: float) -> None:
        self._doubted_mps = math.inf
        self.doubt += miss_mps / max(self.gauge.speed_mps, 0.01)
        self._judge()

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
        right = at_speed and miss_mps <= _PROVED * true_mps
        self.fault.observe(now_s, wrong=wrong, right=right)
        self._watch_crawl(true_mps if true_mps > noise_mps else 0.0, elapsed_s)
        left_mps = abs(gauge.speed_mps - true_mps)
        if left_mps > (_CRAWL_MPS if gps.standing else noise_mps):
            self._doubted_mps = max(self._doubted_mps, true_mps, gauge.speed_mps)
            self.doubt = left_mps / max(gauge.speed_mps, 0.01)
        elif at_speed:
            self._doubted_mps, self.doubt = 0.0, max(left_mps / true_mps - SPEED_ERROR, 0.0)
        elif self._doubted_mps < _CRAWL_MPS:
            self._doubted_mps = self.doubt = 0.0
        elif true_mps > noise_mps:
            self.doubt = min(self.doubt, noise_mps / true_mps)
        if at_speed and not wrong:
            self._before_step = None
            if noise_mps < _PROVED * true_mps:
                self._calibrate(reading_mps, true_mps, elapsed_s)
        self._judge()

    def _calibrate(self, reading_mps: float, true_mps: float, elapsed_s: float) -> None:
        """Slowly enough that no change of scale looks like a step in the speed."""
        scale = min(max(true_mps / max(reading_mps, 0.1), 1 - _MOST_WEAR), 1 + _MOST_WEAR)
        change, most = (scale - self._scale) * elapsed_s / _CALIBRATION_S, 0.2 / true_mps
        self._scale += min(max(change, -most), most)

    def _watch_crawl(self, true_mps: float, elapsed_s: float) -> None:
        """A dead sensor never differs by much from a train that creeps."""
        if self.gauge.standing and true_mps:
            self._unseen_m += min(true_mps, 2 * _CRAWL_MPS) * elapsed_s
            self.fault.raised |= self._unseen_m > _CRAWL_M
        else:
            self._unseen_m = 0.0
