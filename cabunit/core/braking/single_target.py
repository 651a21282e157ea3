"""The limits for one target on a constant gradient, with no errors, acceleration or traction."""

from msgspec.structs import replace

from cabunit.core.braking.decelerations import brakes_of
from cabunit.core.braking.gradient_profile import constant_slope
from cabunit.core.braking.margins import margins_at
from cabunit.core.braking.supervision_limits import EndOfAuthority, Guarded, steady
from cabunit.core.braking.train import Train


class SingleTarget:
    def __init__(self, train: Train, target_mps: float, gradient_permille: float) -> None:
        train = replace(train, traction_cut_off_s=0.0)
        brakes, slope = brakes_of(train), constant_slope(gradient_permille, train)
        self._guarded = Guarded(train, brakes, slope, 0.0, target_mps, margins_at(target_mps))
        self._end = None if target_mps else EndOfAuthority(train, brakes, slope, 0.0)
        kto = brakes.kto if target_mps else 1.0
        if brakes.table:  # its build-up is inside its distances
            kto = 0.0
        self.times_s = {"t_be_s": brakes.emergency_s * kto, "t_bs_s": brakes.service_s * kto}

    def distances_m(self, speed_mps: float) -> dict[str, float]:
        """Before the target; infinite where the brake cannot hold the gradient."""
        limits = self._guarded.limits(steady(speed_mps))
        found = {
            "ebd_m": limits.curve_m,
            "ebi_m": limits.emergency_m,
            "sbi2_m": limits.service_m,
            "w_m": limits.warning_m,
            "p_m": limits.permitted_m,
            "i_m": limits.indication_m,
        }
        if self._end is None:
            return found
        end = self._end.limits(steady(speed_mps))
        return found | {
            "sbd_m": end.curve_m,
            "sbi1_m": end.service_m,
            "w_eoa_m": end.warning_m,
            "p_eoa_m": end.permitted_m,
            "i_eoa_m": end.indication_m,
        }
