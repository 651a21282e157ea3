"""How far out a fix may be: by its own account, and by the scatter of the positions."""

import math

from cabunit.core.position.model import Fix

_SIGMAS = 3.0
_METRES_PER_HDOP = 2.0
_GOOD_HDOP = 2.5  # no accuracy in metres is logged as low as this
_POOR_HDOP = 5.0
_NEAR_LINE_M = 40.0
_CLEAN_S = 3.0
_CLEAN_WITH_REAL_HDOP_S = 60.0
_MOST_CLEAN_M = 100.0


class Quality:
    """Phones log their accuracy in metres as HDOP, and some receivers a constant 99.9."""

    def __init__(self) -> None:
        self.hdop_set_aside = False
        self._real_hdop = False  # it has been seen to be good
        self._clean_since_s = math.inf

    def error_m(self, now_s: float, fix: Fix, scatter_m: float, offset_m: float) -> float:
        """`offset_m` is from the line, and infinite where the fixes have just broken."""
        hdop, seen_m = fix.hdop, _SIGMAS * scatter_m
        if fix.sigma_m or not hdop:
            return max(seen_m, _SIGMAS * (fix.sigma_m or 0.0))
        claimed_m = _SIGMAS * _METRES_PER_HDOP * hdop
        clean = hdop >= _GOOD_HDOP and seen_m < claimed_m / 2 and offset_m < _NEAR_LINE_M
        self._clean_since_s = min(self._clean_since_s, now_s) if clean else math.inf
        if hdop < _GOOD_HDOP:
            self._real_hdop, self.hdop_set_aside = True, False
        elif hdop > _POOR_HDOP:
            needed_s = _CLEAN_WITH_REAL_HDOP_S if self._real_hdop else _CLEAN_S
            self.hdop_set_aside |= now_s - self._clean_since_s >= needed_s
            if self.hdop_set_aside:  # read as metres, so that worse still never means narrower
                as_metres = min(hdop, _MOST_CLEAN_M) if clean else hdop
                claimed_m = max(_SIGMAS * _METRES_PER_HDOP * _POOR_HDOP, as_metres)
        return max(seen_m, claimed_m)
