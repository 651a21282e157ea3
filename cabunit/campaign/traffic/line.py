"""A short random line of five locations, as the files of a route folder. Places are `along_m`."""

from collections import defaultdict
from random import Random
from typing import Literal

from cabunit.campaign.layouts import route_files
from cabunit.campaign.trains import between
from cabunit.route.signs import LocationKind

NAMES = ("ASH", "BOX", "CEDAR", "DEAL", "ELM")
MIDDLE = 2  # where the trains meet
_FIRST_M, _LAST_M = 4_000.0, 34_000.0
_POST_M = 60.0  # from the points
_INNER = (LocationKind.CROSSING, LocationKind.SIDING, LocationKind.BLOCK)
_OUTER = (LocationKind.TERMINAL, LocationKind.INTERFACE, LocationKind.BLOCK)


def km(along_m: float) -> float:
    return round(along_m / 1000, 3)


def direction(way: int) -> Literal["increasing", "decreasing"]:
    return "increasing" if way > 0 else "decreasing"


class Line:
    """Far closer than the standard allows, so that a minute's run holds a conflict."""

    def __init__(
        self,
        dice: Random,
        middle: LocationKind,
        room_m: float,
        section_m: float,
        permille: float,
        release_s: int,
    ) -> None:
        """Each loop and siding has `room_m` to stand in. No section is under `section_m`."""
        self._dice, self._room_m, self._release_s = dice, room_m, release_s
        self._rows: dict[str, list[tuple[object, ...]]] = defaultdict(list)
        self._section_m = round(section_m + dice.uniform(0, 100))
        kinds = [dice.choice(_OUTER), dice.choice(_INNER), middle]
        kinds += [dice.choice(_INNER), dice.choice(_OUTER)]
        at_m = _FIRST_M
        for name, kind in zip(NAMES, kinds, strict=True):
            at_m = self._location(name, kind, at_m) + self._section_m
        self._rows["speeds"].append((0, km(_LAST_M), dice.choice((60, 80, 115))))
        for from_m in range(round(_FIRST_M) - 2000, round(at_m), 800) if permille else ():
            slope = between(dice, -permille, permille)
            self._rows["gradients"].append((km(from_m), km(from_m + 800), slope))

    def files(self) -> dict[str, bytes]:
        return route_files('name = "traffic"\n', self._rows)

    def _sign(self, name: str, sign: str, at_m: float, way: int) -> None:
        self._rows["signs"].append((name, sign, km(at_m), direction(way)))

    def _location(self, name: str, kind: LocationKind, low_m: float) -> float:
        """Returns where it ends."""
        if kind is LocationKind.CROSSING:
            high_m = self._loop(name, low_m)
        elif kind is LocationKind.BLOCK:
            high_m = low_m + self._dice.randint(60, 150)
        else:
            high_m = low_m + round(self._room_m) + self._dice.randint(120, 200)
        outwards = -1 if name == NAMES[0] else 1
        edge_m = high_m if outwards > 0 else low_m
        if kind is LocationKind.TERMINAL:
            self._sign(name, "stop", edge_m - outwards * 10, outwards)
        elif kind is LocationKind.INTERFACE:
            self._sign(name, "end_tow", edge_m, outwards)
            self._sign(name, "begin_tow", edge_m, -outwards)
        elif kind is LocationKind.SIDING:
            middle_km, points = km((low_m + high_m) / 2), f"{name} SIDING"
            self._rows["points"].append((points, middle_km, "increasing", "siding", "hand"))
            self._rows["indicators"].append(
                (f"{name} A", "mechanical_point", middle_km, points, "")
            )
        for way, at_m in ((1, low_m), (-1, high_m)):
            self._sign(name, "yard_limit", at_m, way)
            if kind in (LocationKind.CROSSING, LocationKind.SIDING):
                self._sign(name, "shunt_limit", at_m + way * 15, -way)
        return high_m

    def _loop(self, name: str, low_m: float) -> float:
        dice = self._dice
        throat_m = dice.randint(40, 70)  # from the yard limit to the points
        high_m = low_m + 2 * (throat_m + _POST_M) + round(self._room_m)
        practice = dice.choice(("anpr-749", "ess-08-02"))
        shared = practice, self._release_s, dice.choice((25, 35, 50, 50))
        for end, way, yard_m in (("WEST", 1, low_m), ("EAST", -1, high_m)):
            inside_m = throat_m, throat_m - 15, -self._section_m, throat_m - 20
            places = (km(yard_m + way * each) for each in inside_m)
            self._rows["loops"].append((name, end, *places, *shared))
            self._sign(name, "clearance_post", yard_m + way * (throat_m + _POST_M), -way)
        return high_m
