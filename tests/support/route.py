"""Small routes along the equator, where a degree of longitude is a known length."""

import io
import json
import math
import zipfile
from pathlib import Path

from cabunit.cli.main import main

M_PER_DEGREE = 6_378_137 * math.pi / 180  # on the equator, by the definition of WGS84
SAMPLE = Path(__file__).resolve().parents[1] / "samples" / "route-v1"
LOOPS = "name,end,points_km,mli_km,zone_start_km,zone_end_km\n"
SPEEDS = "from_km,to_km,speed\n"
SIGNALS = "name,km,direction\n"


def lon_at(km):
    return 10 + km * 1000 / M_PER_DEGREE


def line_json(coordinates, **members):
    return json.dumps({"type": "LineString", "coordinates": coordinates, **members})


def make_folder(parent, toml='units = "km/h"', length_km=40, **tables):
    """A straight line. Each keyword is a table's text, or that of zones.geojson."""
    folder = parent / "line"
    folder.mkdir(exist_ok=True)
    (folder / "track.geojson").write_text(line_json([[10, 0], [lon_at(length_km), 0]]))
    (folder / "route.toml").write_text(toml, encoding="utf-8")
    for name, content in tables.items():
        data = content if isinstance(content, bytes) else content.encode()
        (folder / (f"{name}.geojson" if name == "zones" else f"{name}.csv")).write_bytes(data)
    return str(folder)


def route_command(capsys, *words):
    """Exit status, standard output and standard error of `cabunit route ...`."""
    status = main(["route", *map(str, words)])
    return status, *capsys.readouterr()


def at(east_m, north_m=0.0):
    """Longitude and latitude. On the equator a degree north is 110,574 m."""
    return [lon_at(east_m / 1000), north_m / 110_574.276]


def typed(east_m, north_m=0.0):
    """As --from takes it."""
    return "{1:.7f},{0:.7f}".format(*at(east_m, north_m))


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()
