"""What a protection gives the screen to draw."""

from collections.abc import Sequence

from msgspec import Struct

from cabunit.core.inputs import Button
from cabunit.core.screen.state import Feature, IcapsView, OrdersView
from cabunit.core.supervision.targets import Limit

RANGE_M = 32000.0  # of the planning strip


class Drawing(Struct, frozen=True):
    features: Sequence[Feature] = ()  # measured from the safe front, as the target distance is
    limits: Sequence[Limit] = ()  # beyond those being supervised
    panel: IcapsView | None = None
    buttons: Sequence[Button] = ()  # that it would act on now
    orders: OrdersView | None = None
