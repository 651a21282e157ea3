"""Warnings about a route that loads: its layout against the standards and a train's braking."""

from cabunit.core.braking.stopping_distance import stopping_distance_m
from cabunit.core.braking.train import Train
from cabunit.formats.routes.geojson import swap_doubt
from cabunit.formats.routes.layout.rules import check_layout
from cabunit.formats.routes.profile import Profile
from cabunit.formats.routes.report import Report
from cabunit.formats.routes.turns import turn_warnings
from cabunit.route.model import Approach, Direction, Practice, Route, Signal

_TOLERANCE_M = 100.0  # both standards speak in whole kilometres


def advise(route: Route, report: Report, train: Train) -> None:
    if doubt := swap_doubt(route.track.vertices):
        report.warnings.append(f"{report.origin(route.track)}: {doubt}")
    report.warnings += [f"{report.origin(route.track)}: {turn}" for turn in turn_warnings(route)]
    profile = Profile(route)

    def room_needed(from_m: float, to_m: float, direction: Direction) -> tuple[float, str]:
        speed_mps = profile.speed_mps(from_m, direction, train.max_speed_mps)
        needed_m = stopping_distance_m(
            train, speed_mps, profile.mean_permille(from_m, to_m, direction)
        )
        return needed_m, f"needs {needed_m:,.0f} m to stop from {route.units.speed_text(speed_mps)}"

    for approach in route.approaches:
        _check_practice(approach, report)
        room_m = abs(approach.mli_m - approach.zone_end_m)
        needed_m, need = room_needed(approach.zone_end_m, approach.mli_m, approach.direction)
        if needed_m > room_m:
            cause = f"the zone is too near its MLI: it ends {room_m:,.0f} m out, and the train"
            report.warn(approach, f"{cause} {need}")
    for signal in route.signals:
        if room_m := _first_telegram_m(signal):
            first_m = signal.along_m - signal.direction * room_m
            needed_m, need = room_needed(first_m, signal.along_m, signal.direction)
            if needed_m > room_m:
                cause = f"first read {room_m:,.0f} m out and at danger until then, but the train"
                report.warn(signal, f"{cause} {need}")
    _check_names_apart(route, report)
    check_layout(route, report, train)


def _first_telegram_m(signal: Signal) -> float:
    return max((*signal.beacons_m, signal.loop_m or 0.0))


def _check_practice(approach: Approach, report: Report) -> None:
    start_m = abs(approach.points_m - approach.zone_start_m)
    end_m = abs(approach.points_m - approach.zone_end_m)
    length = "the zone is {} km long", start_m - end_m
    if approach.practice is Practice.ANPR_749:
        source, clause = "ANPR 749", ""
        rules = [("the zone starts {} km from the points", start_m, 5, 8), (*length, 2, 2)]
    else:
        source, clause = "ESS-08-02", " (ESS-08-02 4.7.4)"
        rules = [("the zone ends {} km from the points", end_m, 2, 2), (*length, 3, 6)]
    for text, value_m, low_km, high_km in rules:
        if not low_km * 1000 - _TOLERANCE_M <= value_m <= high_km * 1000 + _TOLERANCE_M:
            asked = f"{low_km} to {high_km}" if high_km > low_km else low_km
            report.warn(
                approach, f"{text.format(f'{value_m / 1000:.2f}')}; {source} has {asked} km{clause}"
            )


def _check_names_apart(route: Route, report: Report) -> None:
    """A status file names a device without saying which kind it is."""
    taken = {approach.name.casefold(): "loop" for approach in route.approaches}
    for kind, devices in (
        ("signal", route.signals),
        ("crossing", route.crossings),
        ("set of points", route.points),
        ("line indicator", route.indicators),
    ):
        for device in devices:
            if (other := taken.setdefault(device.name.casefold(), kind)) != kind:
                report.warn(device, f"a {other} has the same name")
