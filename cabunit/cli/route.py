"""`cabunit route`: check, make, export or draw a route."""

import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from cabunit.cli.common import ROUTE_HELP
from cabunit.core.braking.train import Train
from cabunit.errors import InputError
from cabunit.files.disk import is_file, write_atomically, write_folder
from cabunit.files.text import shown
from cabunit.formats.progress import with_bar
from cabunit.formats.routes.advice import advise
from cabunit.formats.routes.drawing.page import route_html, route_svg
from cabunit.formats.routes.export import export_geojson
from cabunit.formats.routes.geojson import compass_text
from cabunit.formats.routes.load import inspect_route, load_route, route_from_sources
from cabunit.formats.routes.report import Report, listed
from cabunit.formats.routes.summary import counted, summary
from cabunit.formats.routes.turns import turn_warnings
from cabunit.formats.trains import load_train
from cabunit.units import Units


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    check = actions.add_parser("check", help="list every problem; exit 2 if the route is unusable")
    check.add_argument("route", help=ROUTE_HELP)
    check.add_argument("--train", help="judge stopping distances for it (default: demo_train)")
    check.set_defaults(action=_check)

    new = actions.add_parser("new", help="make a route folder from a map file or a GPS log")
    # Before Python 3.13 argparse takes a southern point such as -30.6,130.4 for a flag.
    new._negative_number_matcher = re.compile(r"-\.?\d")
    new.add_argument(
        "source",
        help="GeoJSON, Shapefile, GeoPackage, OpenStreetMap, KML, GPX, GTFS, a list of points, "
        "or a GPS log",
    )
    new.add_argument("folder", help="the folder to make")
    new.add_argument("--name", help="the route's name (default: the folder's)")
    new.add_argument("--units", choices=[units.value for units in Units], help="for speeds")
    new.add_argument("--from", dest="start", type=_spot, metavar="LAT,LON", help="start here")
    new.add_argument("--to", dest="finish", type=_spot, metavar="LAT,LON", help="end here")
    new.add_argument(
        "--via", type=_spot, action="append", metavar="LAT,LON", help="pass here; may be repeated"
    )
    new.add_argument(
        "--where",
        type=_choice,
        action="append",
        metavar="KEY=VALUE",
        help="use only such lines: by any attribute, or by layer, relation or shape_id",
    )
    new.add_argument("--speed-field", metavar="KEY", help="the attribute that holds line speed")
    new.add_argument("--crs", help="of coordinates that are not degrees, such as EPSG:27700")
    new.add_argument("--swap", action="store_true", help="the file has latitude or northing first")
    new.add_argument("--reverse", action="store_true", help="count km from the other end")
    new.set_defaults(action=_new)

    for name, action, text in (
        ("export", _export, "write GeoJSON for a GIS"),
        ("show", _show, "draw a map and a line diagram, as SVG or HTML"),
    ):
        writer = actions.add_parser(name, help=text)
        writer.add_argument("route", help=ROUTE_HELP)
        writer.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
        writer.add_argument("--force", action="store_true", help="replace FILE if it exists")
        writer.set_defaults(action=action)


def run(args: argparse.Namespace) -> int:
    args.action(args)
    return 0


def _spot(text: str) -> tuple[float, float]:
    try:
        lat, lon = map(float, text.replace(",", " ").split())
    except ValueError:
        raise argparse.ArgumentTypeError("give degrees, as in 48.208,15.624") from None
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise argparse.ArgumentTypeError("give latitude first, then longitude, in degrees")
    return lon, lat


def _choice(text: str) -> tuple[str, list[str]]:
    key, _, values = text.partition("=")
    if not key.strip() or not values.strip():
        raise argparse.ArgumentTypeError(
            "give an attribute and its values, as in railway=rail,tram"
        )
    return key.strip().lower(), [value.strip() for value in values.split(",")]


def _warn(messages: list[str]) -> None:
    for message in listed(messages):
        print(f"warning: {message}", file=sys.stderr)


def _check(args: argparse.Namespace) -> None:
    report = Report()
    route = inspect_route(args.route, report)
    if route is not None:
        train = load_train(args.train) if args.train else _demo_train(route.demo_train, report)
        advise(route, report, train)
    _warn(report.warnings)
    warnings = counted(len(set(report.warnings)), "warning")
    if route is None or report.errors:
        errors = counted(len(set(report.errors)), "error")
        lines = [f"error: {error}" for error in listed(report.errors)]
        raise InputError("\n".join([f"{args.route} is not usable: {errors}, {warnings}", *lines]))
    print(f"{route.name}: {summary(route)}")
    if report.papers:
        print("Not read: " + ", ".join(map(shown, report.papers)))
    print(f"Usable, with {warnings}.")


def _demo_train(name: str, report: Report) -> Train:
    try:
        return load_train(name)
    except InputError as error:
        report.warnings.append(f"route.toml: demo_train: {error}")
        return load_train("freight")


def _samples(path: str) -> Iterator[tuple[float, float, float]]:
    from cabunit.formats.logs.read import read_fixes
    from cabunit.formats.routes.from_log import moving_samples

    return moving_samples(with_bar(read_fixes(path), " fixes"))


def _new(args: argparse.Namespace) -> None:
    from cabunit.formats.routes.importing.new import Wishes, new_route

    if (args.start is None) != (args.finish is None):
        raise InputError("--from and --to go together")
    if args.via and args.start is None:
        raise InputError("--via needs --from and --to")
    name = "".join(filter(str.isprintable, args.name or Path(args.folder).resolve().name))[:200]
    spots = (args.start, *(args.via or ()), args.finish) if args.start else ()
    choices: dict[str, list[str]] = {}
    for key, values in args.where or ():
        choices.setdefault(key, []).extend(values)
    units = args.units and Units(args.units)
    wishes = Wishes(
        name, units, args.crs, args.swap, args.reverse, spots, choices, args.speed_field
    )
    notes: list[str] = []
    files = new_route(args.source, wishes, _samples, notes)
    route = route_from_sources(files)
    write_folder(args.folder, files)
    _warn([f"{args.source}: {note}" for note in notes + turn_warnings(route)])
    first, last = (compass_text(*route.track.vertices[index]) for index in (0, -1))
    print(f"{route.name}: {summary(route)}\nKm 0 is at {first}; the line ends at {last}.")


def _write(args: argparse.Namespace, data: bytes) -> None:
    if args.output in (None, "-"):
        sys.stdout.buffer.write(data)
    elif is_file(args.output) and not args.force:
        raise InputError(f"{args.output}: already exists; --force replaces it")
    else:
        write_atomically(args.output, data, overwrite=args.force)


def _export(args: argparse.Namespace) -> None:
    _write(args, export_geojson(load_route(args.route)))


def _show(args: argparse.Namespace) -> None:
    if args.output is None and sys.stdout.isatty():
        raise InputError("name a file to draw in, as in -o route.html")
    draw = {"": route_svg, ".svg": route_svg, ".html": route_html, ".htm": route_html}
    suffix = Path(args.output or "").suffix.lower()
    if suffix not in draw:
        raise InputError(f"{args.output}: the drawing can be .svg or .html")
    _write(args, draw[suffix](load_route(args.route)).encode())
