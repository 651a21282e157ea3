"""What a map's attributes say about which trains may use a track, and which way."""

import re
from typing import NamedTuple

from cabunit.formats.routes.importing.shapes import Tags, attribute

KINDS = {
    **dict.fromkeys(("rail", "preserved"), "rail"),
    "narrow_gauge": "narrow_gauge",
    **dict.fromkeys(("light_rail", "subway", "tram"), "urban"),
}
# A metre of track counts as this many, so that a path avoids it where it can.
_SIDING_COST = 4.0
_WRONG_WAY_COST = 3.0
_URBAN_COST = 4.0
_SAME_GAUGE_MM = 15  # 1520 and 1524 are one network


class Stock(NamedTuple):
    """What a train is built for. It cannot change on the way."""

    family: str
    gauge_mm: int | None

    def fits(self, track: "Stock") -> bool:
        if self.gauge_mm is None or track.gauge_mm is None:
            return self.family == track.family
        same_gauge = abs(self.gauge_mm - track.gauge_mm) <= _SAME_GAUGE_MM
        return same_gauge and (self.family == "urban") == (track.family == "urban")


def kind_of(tags: Tags) -> str:
    """Shapefiles made from OpenStreetMap call it fclass."""
    return str(tags.get("railway") or tags.get("fclass") or "")


def stock_of(tags: Tags) -> frozenset[Stock]:
    """Dual gauge takes two kinds of train."""
    family = KINDS.get(kind_of(tags), "rail")
    gauges = re.findall(r"\b\d{3,4}\b", attribute(tags, "gauge"))[:4]
    return frozenset(Stock(family, int(mm)) for mm in gauges) or frozenset([Stock(family, None)])


def is_siding(tags: Tags) -> bool:
    return bool(tags.get("service"))


def is_wrong_way(tags: Tags, forwards: bool) -> bool:
    usual = tags.get("railway:preferred_direction")
    if usual is None:
        usual = {"yes": "forward", "-1": "backward"}.get(str(tags.get("oneway")))
    return bool(usual == ("backward" if forwards else "forward"))


def cost_per_m(tags: Tags, forwards: bool) -> float:
    cost = _SIDING_COST if is_siding(tags) else 1.0
    if KINDS.get(kind_of(tags)) == "urban":
        cost *= _URBAN_COST
    return cost * _WRONG_WAY_COST if is_wrong_way(tags, forwards) else cost


ElementEnd = tuple[str, bool]  # a netelement's id; and whether it is its last vertex or its first


def permitted_moves(netrelations: list[Tags]) -> set[tuple[ElementEnd, ElementEnd]]:
    """From one element's end into another's. Where relations disagree, the move is forbidden."""
    said: dict[tuple[ElementEnd, ElementEnd], bool] = {}
    for tags in netrelations:
        a, b = (
            (attribute(tags, f"netelement{side}"), attribute(tags, f"positionOn{side}") == "1")
            for side in "AB"
        )
        navigability = attribute(tags, "navigability").lower()
        for move, word in (((a, b), "ab"), ((b, a), "ba")):
            said[move] = said.get(move, True) and navigability in (word, "both")
    return {move for move, permitted in said.items() if permitted}
