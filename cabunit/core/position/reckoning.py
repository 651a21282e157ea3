"""Dead reckoning along the track from the last known place."""

from msgspec import Struct

from cabunit.core.position.limits import TOP_ACCELERATION_MPS2, TOP_SPEED_MPS

_TOP_SPEED_S = TOP_SPEED_MPS / TOP_ACCELERATION_MPS2


class Reckoning(Struct, frozen=True):
    at_s: float
    along_m: float
    min_m: float
    max_m: float
    velocity_mps: float  # towards rising along_m
    error_mps: float

    def at(self, now_s: float) -> tuple[float, float, float]:
        """The place and its bounds, for a train that may have powered or braked ever since."""
        age_s = now_s - self.at_s
        if age_s <= 0:
            return self.along_m, self.min_m, self.max_m
        run_m = self.velocity_mps * age_s
        changing_s = age_s if age_s < _TOP_SPEED_S else _TOP_SPEED_S
        doubt_m = self.error_mps * age_s
        doubt_m += TOP_ACCELERATION_MPS2 * changing_s * (age_s - changing_s / 2)
        return self.along_m + run_m, self.min_m + run_m - doubt_m, self.max_m + run_m + doubt_m

    def rolled(self, now_s: float, speed_mps: float, sign: int, error: float) -> "Reckoning":
        """Advanced by the wheels' mean speed, whose `error` is a share of it.

        `sign` is 0 if their sense on the line is unknown.
        """
        distance_m = speed_mps * max(now_s - self.at_s, 0.0)
        run_m = sign * distance_m
        doubt_m = abs(distance_m) * (error + (not sign))
        return Reckoning(
            now_s,
            self.along_m + run_m,
            self.min_m + run_m - doubt_m,
            self.max_m + run_m + doubt_m,
            sign * speed_mps,
            abs(speed_mps) * (error + (not sign)),
        )
