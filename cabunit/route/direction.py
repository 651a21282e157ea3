"""Apart from the rest of the model, so that the screen's process needs no geometry library."""

from enum import IntEnum


class Direction(IntEnum):
    """Travel with rising or falling `along_m`. Multiply a place by it to make 'ahead' larger."""

    INCREASING = 1
    DECREASING = -1

    @property
    def opposite(self) -> "Direction":
        return Direction.DECREASING if self > 0 else Direction.INCREASING
