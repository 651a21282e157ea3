"""The local controls that a trainee can walk to from the cab."""

from collections.abc import Iterable

from cabunit.core.link.messages import Kind
from cabunit.route.model import Route
from cabunit.sim.truth import Truth
from cabunit.sim.wayside.view import DeviceView

REACH_M = 250.0  # our own figure


def box_in_reach(route: Route, devices: Iterable[DeviceView], true: Truth) -> DeviceView | None:
    """The nearest, at a stand: a loop end's, from its MLI to its points, or a crossing's."""
    if true.speed_mps:
        return None
    places = {
        (Kind.LOOP, f"{each.name} {each.end}"): sorted((each.mli_m, each.points_m))
        for each in route.approaches
    } | {
        (Kind.INDICATOR, each.name): [each.along_m, each.along_m]
        for each in route.indicators
        if each.road and each.direction == true.facing
    }
    walks = [
        (max(span[0] - true.front_m, true.front_m - span[1], 0.0), device)
        for device in devices
        if (span := places.get((device.kind, device.name)))
    ]
    walk_m, nearest = min(walks, key=lambda walk: walk[0], default=(0.0, None))
    return nearest if walk_m <= REACH_M else None


def box_controls(box: DeviceView) -> dict[str, str]:
    """The words on each control that is to hand, by the state that it sets (ESS-08-02 4.7.3.1)."""
    if box.kind is Kind.INDICATOR:
        return {"press_clear": "Clear", "press_cancel": "Cancel"}
    if not box.door_open:
        return {"door_open": "Open the box"}
    buttons = {f"press_{word.lower()}": word for word in ("Normal", "Reverse", "Cancel")}
    return buttons | {"door_closed": "Close the box"}
