"""What positioning assumes of any train and any receiver."""

TOP_SPEED_MPS = 350 / 3.6
TOP_ACCELERATION_MPS2 = 1.5

LOST_S = 2.8  # inside 3 s, yet longer than the interval of a receiver that reports every 2 s
WHEEL_STALE_S = 1.0
WHEEL_ERROR = 0.05  # of the distance run: the odometry accuracy of SUBSET-041
