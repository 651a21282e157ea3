"""The clock of a live run. It cannot be set, and every process on the machine reads the same."""

import sys
import time

if sys.platform == "linux":

    def now_s() -> float:
        """Unlike `time.monotonic` it runs during a suspend, so what was known before is old."""
        return time.clock_gettime(time.CLOCK_BOOTTIME)

elif sys.platform == "darwin":

    def now_s() -> float:
        return time.clock_gettime(time.CLOCK_MONOTONIC)

else:
    now_s = time.monotonic
