"""The cab's screen as plain values. Every field is promised for good."""

from dataclasses import dataclass

from cabunit.core.screen.state import CabState, OrdersView


@dataclass(frozen=True, kw_only=True)
class Screen:
    """Speeds are in the route's units. None is what the screen shows as not known or absent."""

    mode: str
    status: str
    brake: str
    place: str
    speed: float | None
    permitted_speed: float | None
    release_speed: float | None
    target_speed: float | None
    target_distance_m: float | None
    target_cause: str | None
    code: str
    icaps: str
    icaps_hint: str
    alerts: tuple[str, ...]
    alarm: bool
    buttons: frozenset[str]
    order: str = ""
    offer: str = ""
    rear: str = ""


def screen_of(state: CabState) -> Screen:
    def shown(speed_mps: float | None) -> float | None:
        return None if speed_mps is None else round(state.units.from_mps(speed_mps), 1)

    target, orders = state.target, state.orders or OrdersView()
    order = orders.order if orders.order and orders.order.state == "in_effect" else None
    return Screen(
        mode=state.mode.value,
        status=state.status.value,
        brake=state.brake.value,
        place=state.place_text,
        speed=shown(state.speed_mps),
        permitted_speed=shown(state.permitted_mps),
        release_speed=shown(state.release_mps),
        target_speed=shown(target.speed_mps) if target else None,
        target_distance_m=round(target.distance_m, 1) if target else None,
        target_cause=target.cause if target else None,
        code=state.main_window,
        icaps=state.icaps.text,
        icaps_hint=state.icaps.hint,
        alerts=tuple(alert.text for alert in state.alerts),
        alarm=state.alarm,
        buttons=frozenset(button.value for button in state.enabled),
        order=order.limit_text if order else "",
        offer=orders.offer.limit_text if orders.offer else "",
        rear=orders.rear,
    )
