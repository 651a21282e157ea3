"""The drawing of a loop. Places are fractions of its width, with the train running rightwards."""

from cabunit.core.screen.state import LoopView
from cabunit.qt.figures import View

_ENTRY, _FAR = 0.3, 0.85
_WORDS = {"main": "MAIN", "loop": "LOOP", "failed": "FAILED", "unknown": "?"}


def loop_picture(loop: LoopView) -> View:
    """The train is to the loop's scale, and cut off at the edges."""

    def at(distance_m: float) -> float:
        share = _ENTRY + (_FAR - _ENTRY) * distance_m / max(loop.length_m, 1.0)
        return round(min(1.0, max(0.0, share)), 3)

    return {
        "name": loop.name,
        "entry": {"at": _ENTRY, "lie": loop.entry_lie, "text": _WORDS[loop.entry_lie]},
        "far": {"at": _FAR, "lie": loop.far_lie, "text": _WORDS[loop.far_lie]},
        "front": at(loop.front_m),
        "rear": at(loop.rear_m),
        "track": loop.track,
    }
