"""`cabunit fixes`: a log's valid fixes as CSV, with the unit's own estimate if given a route."""

import argparse
import sys
from collections.abc import Iterator

from cabunit.core.position.locator import Locator
from cabunit.core.position.model import Fix, Position
from cabunit.core.position.stamps import iso_time
from cabunit.formats.logs.read import Log
from cabunit.formats.progress import with_bar
from cabunit.formats.routes.load import load_route

_FIX_HEADER = "time,lat,lon,speed_mps,track_deg"
_ESTIMATE_HEADER = ",along_m,min_m,max_m,est_speed_mps"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", help="an NMEA, GPX, KML or CSV log")
    parser.add_argument(
        "--route", metavar="R", help="add the estimated place and speed along this route"
    )


def run(args: argparse.Namespace) -> int:
    locator = Locator(load_route(args.route).track) if args.route else None
    log = Log(args.log)
    rows = _rows(log, locator)
    first = next(rows, None)  # so that a file which is no log leaves stdout empty
    print(_FIX_HEADER + (_ESTIMATE_HEADER if locator else ""))
    count = 0
    if first is not None:
        print(first)
        count = 1
        for row in with_bar(rows, " fixes", prints=True):
            print(row)
            count += 1
    sys.stdout.flush()  # rows that could not be written must not be counted
    print(
        f"{log.name}: fixes {count}, epochs without a fix {log.invalid}, "
        f"lines skipped {log.skipped}",
        file=sys.stderr,
    )
    return 0


def _rows(log: Log, locator: Locator | None) -> Iterator[str]:
    for t_s, fix in log.fixes():
        row = _fix_cells(fix)
        if locator:
            locator.add_fix(t_s, fix)
            row += _estimate_cells(locator.position(t_s))
        yield row


def _fix_cells(fix: Fix) -> str:
    speed = "" if fix.speed_mps is None else f"{fix.speed_mps:.3f}"
    track = "" if fix.track_deg is None else f"{fix.track_deg:.3f}"
    return f"{iso_time(fix.day, fix.time_of_day_s)},{fix.lat:.9f},{fix.lon:.9f},{speed},{track}"


def _estimate_cells(position: Position) -> str:
    place, motion = position.place, position.motion
    if place is None or motion is None:
        return ",,,,"
    return f",{place.along_m:.2f},{place.min_m:.2f},{place.max_m:.2f},{motion.speed_mps:.3f}"
