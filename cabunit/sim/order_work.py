"""What a scripted driver does about train orders, going by the cab's screen."""

from math import inf

from cabunit.core.inputs import Button
from cabunit.core.protections.orders.protection import Orders
from cabunit.core.unit import CabUnit
from cabunit.route.signs import Goal

_LOOK_S = 1.0
_SETTLED_S = 5.0  # at a stand, before the driver calls it an arrival
_START_S = 90.0  # a train that has not moved by then is as near its limit as it will go


class OrderWork:
    """Accepts every offer and gives track back. When shunting is over is for a script to say."""

    def __init__(self) -> None:
        self._due: Button | None = None
        self._look_s = -inf
        self._arrived_s = inf
        self._number: int | None = None

    def button_due(self, now_s: float, unit: CabUnit) -> Button | None:
        if now_s >= self._look_s and unit.setup.route.territory:
            self._look_s, self._due = now_s + _LOOK_S, self._look(now_s, unit)
        return self._due

    def _look(self, now_s: float, unit: CabUnit) -> Button | None:
        drawn = unit.protection(Orders).drawing(unit.situation)
        if Button.ACCEPT_ORDER in drawn.buttons:
            return Button.ACCEPT_ORDER
        order = drawn.orders.order if drawn.orders else None
        if order is None or drawn.orders is None or order.track == Goal.SHUNT:
            return None
        if order.number != self._number:
            self._number, self._arrived_s = order.number, now_s + _START_S
        if moving := not unit.situation.standing:
            self._arrived_s = now_s + _SETTLED_S
        # An order that leads out of the territory is fulfilled on the move.
        ready = moving or now_s >= self._arrived_s or not drawn.orders.fulfils
        return Button.TRAIN_COMPLETE if ready and Button.TRAIN_COMPLETE in drawn.buttons else None


def may_accept(unit: CabUnit) -> bool:
    return Button.ACCEPT_ORDER in unit.protection(Orders).drawing(unit.situation).buttons


def may_take(loop: str, unit: CabUnit) -> bool:
    """A loop in train order territory is taken only on an order."""
    territory = unit.setup.route.territory
    for index, location in enumerate(territory.locations if territory else ()):
        if location.loop == loop:
            order = unit.protection(Orders).book.live
            return order is not None and index in order.loops
    return True
