"""Long invented routes, and a train's log along them."""

import math
from enum import StrEnum
from pathlib import Path

import msgspec
import numpy as np

from cabunit.route.track import Track, metres_per_degree
from cabunit.sim.antenna import Antenna
from cabunit.units import KMH

START_M = 1000.0
CRUISE_MPS = 100 * KMH
FIRST_LIMIT_MPS = 110 * KMH
FIRST_LIMIT_KM = 60  # long enough for any benchmark in real time
_VERTICES = 100_000
_LAT = -30.0


class Fitted(StrEnum):
    """All have speed limits, gradients, and a crossing loop every 40 km beyond the first limit."""

    PLAIN = "plain line"
    SIGNALS = "a signal every 2 km"
    CROSSINGS = "a crossing every 2 km"


def write_route(folder: Path, fitted: Fitted, length_km: int = 2000, settings: str = "") -> Track:
    """A winding line of 100,000 vertices, a little longer than `length_km`."""
    east_m = np.linspace(0, length_km * 1000, _VERTICES)
    lons = 40 + east_m / metres_per_degree(_LAT)[0]
    vertices = np.column_stack((lons, _LAT + np.sin(east_m / 18_000) / 50)).round(7)
    folder.mkdir(parents=True)
    line = {"type": "LineString", "coordinates": vertices.tolist()}
    (folder / "track.geojson").write_bytes(msgspec.json.encode(line))
    (folder / "route.toml").write_text(f'name = "Bench"\nillustrative = true\n{settings}\n')
    for name, rows in _tables(fitted, length_km).items():
        (folder / f"{name}.csv").write_text("\n".join(rows))
    return Track(vertices)


def _tables(fitted: Fitted, length_km: int) -> dict[str, list[str]]:
    tens = range(0, length_km, 10)
    tables = {
        "speeds": [
            "from_km,to_km,speed",
            f"0,{FIRST_LIMIT_KM},{FIRST_LIMIT_MPS / KMH:.0f}",
            *(f"{km},{km + 10},{110 + km % 30}" for km in tens if km >= FIRST_LIMIT_KM),
        ],
        "gradients": ["from_km,to_km,permille", *(f"{km},{km + 10},{km % 7 - 3}" for km in tens)],
        "loops": [
            "name,end,points_km,mli_km,zone_start_km,zone_end_km",
            *(
                f"L{km},{end},{km + way},{km + way * 1.02},{km + way * 8},{km + way * 6}"
                for km in range(FIRST_LIMIT_KM + 20, length_km - 10, 40)
                for end, way in (("WEST", -1), ("EAST", 1))
            ),
        ],
    }
    places_km = [km + 0.5 for km in range(4, length_km - 2, 2)]
    if fitted is Fitted.SIGNALS:
        tables["signals"] = ["name,km,direction"]
        tables["signals"] += [f"S{math.floor(km)},{km},increasing" for km in places_km]
    elif fitted is Fitted.CROSSINGS:
        tables["crossings"] = ["name,km,approach_m,island_m"]
        tables["crossings"] += [f"X{math.floor(km)},{km},900,20" for km in places_km]
    return tables


def write_log(path: Path, track: Track, seconds: int) -> None:
    """GGA and RMC once a second, with a receiver's noise."""
    antenna = Antenna(track, seed=0)
    with path.open("wb") as file:
        for now_s in range(seconds + 1):
            file.write(antenna.sentences(now_s, START_M + CRUISE_MPS * now_s, CRUISE_MPS))
