"""What a controller must see to, worked out from a train's record and its last report."""

from cabunit.control.accounts import Account, outside, release_refused, speaks_of_held
from cabunit.control.refusals import Reason
from cabunit.core.link.orders import OrderState, Report
from cabunit.route.signs import Territory

SILENT_S = 120.0  # no order is issued on an older position

TEXTS = {
    "route_version": "its cab has a different version of the route",
    "outside_order": "it is outside its order",
    "no_order": "it is moving with no order",
    "astray": "it has run over points that lay against its order",
    "unrecorded": "it has been running on an order that is not in the journal",
    "written": "its cab holds a written order that control did not issue",
    "order_lost": "its cab no longer has its order",
    "unable": "it cannot keep to the order on offer",
    Reason.REAR_FOUL.value: "track not freed: its rear may be foul",
    Reason.POINTS.value: "track not freed: points behind it are not accounted for",
    "silent": f"it has not reported for {SILENT_S:.0f} s",
}


def alarms_of(territory: Territory, account: Account, report: Report) -> list[str]:
    if report.route_version != territory.version:
        return ["route_version"]
    seen, held, refused = report.sighting, account.held, release_refused(account, report)
    moving = seen is not None and not seen.standing
    in_territory = seen is not None and territory.touches(*seen.extent(account.facing))
    in_effect = report.state is OrderState.IN_EFFECT
    unknown = report.number > (held.number if held else 0) and not report.written
    found = {
        "outside_order": bool(seen and held and outside(territory, account, seen)),
        "no_order": moving and in_territory and not in_effect,
        "astray": account.astray or report.astray,
        "unrecorded": unknown and (in_effect or moving) and in_territory,
        "written": account.written is not None,
        "order_lost": account.live is not None and not speaks_of_held(account, report),
        # A cab that has yet to find its train can keep to nothing, and that is no news.
        "unable": report.unable and account.pending is not None and seen is not None,
    }
    return [
        *(key for key, raised in found.items() if raised),
        *([refused.value] if refused else []),
    ]
