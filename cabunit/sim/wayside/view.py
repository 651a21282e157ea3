"""What the wayside sees of trains, and what a trainer sees of the wayside."""

from collections.abc import Sequence

from msgspec import Struct

from cabunit.core.link.messages import Kind
from cabunit.route.model import Direction

Trains = Sequence[tuple[float, float]]  # each one's front and rear, as along_m


class DeviceView(Struct, frozen=True):
    """A device as it really is, whatever any cab believes. A loop has one for each end."""

    name: str  # as `set_state` takes it
    kind: Kind
    along_m: float | None  # of a loop, its indicator; control has none
    direction: Direction | None
    state: str  # an Indicator, an Aspect, or ok, no_hsok or unhealthy
    words: str
    silent: bool = False
    points: str | None = None  # normal, reverse, moving or failed
    release_left_s: float | None = None
    door_open: bool = False
    lights: tuple[str, ...] = ()  # lit in the control box
    warning_s: float | None = None  # for how long a crossing's lights and gates have been working
    yellow: bool = False  # a loop's indicator is at `main`, but the train may have to stop beyond

    @property
    def warning(self) -> bool:
        return self.warning_s is not None
