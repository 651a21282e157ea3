"""Receivers and journeys for the positioning tests. Geometry here is pyproj's, not the unit's."""

import math
import random
from functools import reduce
from operator import xor

import shapely
from pyproj import Geod

from cabunit.core.position.locator import Locator
from cabunit.core.position.model import Fix
from cabunit.core.position.nmea import NmeaReader
from cabunit.route.track import Track

WGS84 = Geod(ellps="WGS84")
GOOD = b"$GPRMC,101500.00,A,5127.5280,N,00058.3080,W,54.0,281.0,150626,,,A*7D\r\n"
PLACE = "5127.5280,N,00058.3080,W"
LAT, LON = 51.4588, -0.9718


def sentence(text):
    return f"${text}*{reduce(xor, text.encode()):02X}\r\n".encode()


def rmc(stamp="101500.00", status="A", mode="A", date="150626", talker="GP", place=PLACE):
    return sentence(f"{talker}RMC,{stamp},{status},{place},54.0,281.0,{date},,,{mode}")


def gga(stamp="101500.00", quality=1, satellites="08"):
    return sentence(f"GPGGA,{stamp},{PLACE},{quality},{satellites},1.2,45.0,M,47.0,M,,")


def fixes_in(data):
    reader = NmeaReader()
    return [fix for _, fix in reader.feed(0.0, data) + reader.flush()]


def ground(east_m, north_m):
    """Longitude and latitude on a plane whose x axis is the equator."""
    return WGS84.fwd(30 + math.degrees(east_m / WGS84.a), 0, 0, north_m)[:2]


def line(*points):
    return Track([ground(*point) for point in points])


STRAIGHT = line((0, 0), (20_000, 0), (100_000, 0))


def fix_at(t_s, east_m, north_m=0.0, velocity_mps=None, **fields):
    lon, lat = ground(east_m, north_m)
    if velocity_mps is not None:
        fields = {
            "speed_mps": abs(velocity_mps),
            "track_deg": 270 if velocity_mps < 0 else 90,
        } | fields
    return Fix(lat, lon, **{"time_of_day_s": (36_000 + t_s) % 86_400} | fields)


class Journey:
    """A train on the straight line, with a receiver and a wheel sensor that tests can upset."""

    def __init__(
        self, speed_mps=25.0, *, at_m=5000.0, interval_s=1.0, doppler=True, noise_m=0.0,
        noise_mps=0.0, wheel=None, seed=1,
    ):  # fmt: skip
        self.locator = Locator(STRAIGHT)
        self.along_m, self.velocity_mps = at_m, speed_mps
        self.doppler, self.noise_m, self.noise_mps = doppler, noise_m, noise_mps
        self.wheel = wheel  # its reading over the true velocity; negative when the cab faces back
        self.error = 0j
        self._random = random.Random(seed)
        self._ticks, self._ticks_a_fix = 0, round(interval_s * 10)
        self.t_s = 0.0

    def run(self, seconds, acceleration_mps2=0.0, *, sky=True, drift_mps=0j):
        """(true place, true velocity, position) at every tenth of a second."""
        seen = []
        for _ in range(round(seconds * 10)):
            self.t_s = self._ticks / 10
            if sky and self._ticks % self._ticks_a_fix == 0:
                self.locator.add_fix(self.t_s, self._fix())
            if self.wheel is not None:
                self.locator.add_wheel_speed(self.t_s, self.wheel * self.velocity_mps)
            seen.append((self.along_m, self.velocity_mps, self.locator.position(self.t_s)))
            self.along_m += self.velocity_mps / 10 + acceleration_mps2 / 200
            self.velocity_mps = round(self.velocity_mps + acceleration_mps2 / 10, 9)
            self.error += drift_mps / 10
            self._ticks += 1
        return seen

    def last(self, *args, **kwargs):
        return self.run(*args, **kwargs)[-1][2]

    def _fix(self):
        gauss = self._random.gauss
        east_m = self.along_m + self.error.real + gauss(0, self.noise_m)
        north_m = self.error.imag + gauss(0, self.noise_m)
        velocity_mps = self.velocity_mps + gauss(0, self.noise_mps) if self.doppler else None
        return fix_at(self.t_s, east_m, north_m, velocity_mps)


def outside(seen):
    """The moments at which a place was given whose bound missed the train."""
    return [
        (along_m, position.place)
        for along_m, _, position in seen
        if position.place and not position.place.min_m <= along_m <= position.place.max_m
    ]


def centreline(path):
    return shapely.get_coordinates(shapely.from_geojson(path.read_text()))
