"""What the screen holds of its own (page, zoom, keypad, preferences), and all that it shows."""

import sys

from msgspec.structs import replace

from cabunit.core.gestures import GUARDED
from cabunit.core.inputs import Button, EnterOrder, EnterTrain
from cabunit.core.screen.state import CabState, OrdersView
from cabunit.core.supervision.modes import Mode
from cabunit.errors import InputError
from cabunit.live.settings.preferences import (
    STEPS,
    load_preferences,
    preferences_path,
    save_preferences,
)
from cabunit.qt.dial_view import dial_view, face_view, supervision_view
from cabunit.qt.entry_form import EntryForm
from cabunit.qt.order_form import OrderForm
from cabunit.qt.order_view import call_of, order_view
from cabunit.qt.planning_view import USUAL_ZOOM, ZOOMS, planning_view, scale_view
from cabunit.qt.text_views import checks_view, header_view, icaps_view, menu_view
from cabunit.units import Units

PAGE_IDLE_S = 30.0  # a forgotten page gives the planning strip back
_STEPPERS = {
    "brightness_up": ("brightness", 1),
    "brightness_down": ("brightness", -1),
    "volume_up": ("volume", 1),
    "volume_down": ("volume", -1),
}
_CLOSERS = ("order", "close_page", "zoom_in", "zoom_out")
_NO_ORDERS = OrdersView()


def _in_hand(orders: OrdersView) -> object:
    return orders.order and (orders.order.number, orders.order.state, orders.order.limit_text)


def _has_draft(orders: OrdersView) -> bool:
    return orders.offer is not None and not orders.offer.checked


class Presenter:
    def __init__(self) -> None:
        self.state = CabState(Units.KMH, Mode.SELF_TEST, "")
        self._zoom = USUAL_ZOOM
        self._opened = ""
        self._touched_s = 0.0
        self._form = EntryForm()
        self._order_form = OrderForm()
        self._put_aside: object = None  # the call whose order page the driver closed
        self._path = preferences_path()
        self._notice = ""
        self.preferences, problem = load_preferences(self._path)
        if problem:
            self._report("Screen settings could not be read. The usual ones are in use.", problem)

    def _report(self, notice: str, detail: str) -> None:
        if notice != self._notice:
            print(f"cabunit: {detail}", file=sys.stderr)
        self._notice = notice

    def follow(self, now_s: float, state: CabState) -> None:
        # An order may be dictated slowly, and its keypad goes when the train moves.
        idle = now_s - self._touched_s > PAGE_IDLE_S and self._opened != "written"
        if state.mode is not self.state.mode or idle:
            self._opened = ""
        before, self.state = self._orders, state
        self._form.follow(state.data_entry, state.units)
        self._follow_orders(before)

    @property
    def _orders(self) -> OrdersView:
        return self.state.orders or _NO_ORDERS

    def _follow_orders(self, before: OrdersView) -> None:
        orders = self._orders
        self._order_form.follow(orders)
        renewed = _in_hand(orders) != _in_hand(before)
        if renewed:
            self._order_form.clear()
        if self._opened == "order" and (renewed or self.state.orders is None):
            self._opened = ""
        entered = _has_draft(orders) and not _has_draft(before)
        if self._opened == "written" and (entered or not orders.choices):
            self._opened = ""
        if call_of(self.state) != self._put_aside:
            self._put_aside = None

    @property
    def page(self) -> str:
        """What covers the planning strip, if anything."""
        state = self.state
        if self._opened:
            return self._opened
        if state.data_entry is not None:
            return "data_entry"
        if state.mode is Mode.SELF_TEST:
            return "self_test"
        failed = any(check.vital and not check.passed for check in state.checks)
        if failed and state.mode is Mode.NON_RECOVERABLE_FAULT:
            return "checks"
        return "" if call_of(state) in (None, self._put_aside) else "order"

    def tap(self, now_s: float, name: str) -> EnterTrain | EnterOrder | None:
        self._touched_s, page = now_s, self.page
        closes = name in _CLOSERS or (name == "menu" and self._opened)  # which then reads CLOSE
        if page == "order" and closes:
            self._put_aside = call_of(self.state)
        if name == "menu":
            self._opened = "" if self._opened else name
        elif name == "order" and self.state.orders:
            self._opened = "" if page == name else name
        elif name == "written_order" and name not in self._disabled():
            self._opened = "written" if self._orders.choices else ""
            return EnterOrder()  # discards the last entry
        elif name in ("alerts", "checks"):
            self._opened = "" if self._opened == name else name
        elif name == "close_page":
            self._opened = ""
        elif name in ("zoom_in", "zoom_out"):
            self._opened = ""
            self._zoom = min(ZOOMS - 1, max(0, self._zoom + (1 if name == "zoom_out" else -1)))
        elif name == "day_night":
            self._prefer(night=not self.preferences.night)
        elif name in _STEPPERS:
            setting, step = _STEPPERS[name]
            self._prefer(**{setting: min(STEPS, max(1, getattr(self.preferences, setting) + step))})
        elif page == "data_entry":
            return self._form.tap(name)
        elif page == "written":
            return self._order_form.tap(name)
        return None

    def _prefer(self, **changes: object) -> None:
        self.preferences = replace(self.preferences, **changes)
        try:
            save_preferences(self._path, self.preferences)
        except InputError as error:
            self._report("Screen settings could not be saved.", str(error))
        else:
            self._notice = ""

    def _disabled(self) -> list[str]:
        names: list[str] = [button for button in Button if button not in self.state.enabled]
        for name, (setting, step) in _STEPPERS.items():
            if not 1 <= getattr(self.preferences, setting) + step <= STEPS:
                names.append(name)
        if not (self._orders.choices or _has_draft(self._orders)):
            names.append("written_order")
        return names + ["zoom_in"] * (self._zoom == 0) + ["zoom_out"] * (self._zoom == ZOOMS - 1)

    def views(self, plan_rows: float, holds: dict[str, float]) -> dict[str, object]:
        """Each part of the screen, under the name that ui/Cab/Cab.qml gives it."""
        state = self.state
        return {
            "header": header_view(state),
            "face": face_view(state.dial_max, state.units),
            "dial": dial_view(state),
            "supervision": supervision_view(state),
            "scale": scale_view(self._zoom, state.units),
            "plan": planning_view(state, self._zoom, plan_rows),
            "icaps": icaps_view(state.icaps, state.alerts),
            "alerts": state.alerts,
            "checks": checks_view(state.checks),
            "entry": self._form.view(),
            "order": order_view(state),
            "written": self._order_form.view(),
            "menu": menu_view(state, self.preferences, self._notice),
            "buttons": {
                "guarded": sorted(GUARDED),
                "disabled": self._disabled(),
                "holds": holds,
                "mode": state.mode,
                "pageOpen": bool(self._opened),
                "hasLoops": state.has_loops,
            },
        }
