"""How each kind of indicator looks from a cab (ESS-08-02 2.3 and 2.4)."""

from msgspec import Struct

from cabunit.core.link.messages import Showing
from cabunit.route.indicators import IndicatorKind, LineIndicator

MECHANICAL_SIGHTING_M = 300.0  # our own figure, which also serves a dwarf indicator
SIGHTING_M = {IndicatorKind.MAIN_LINE: 800.0, IndicatorKind.LIGHT: 2500.0}


class Aspect(Struct, frozen=True):
    """Only what the lamps show. Why they show it cannot be seen from a cab."""

    words: str
    colour: str
    flashing: bool = False
    white_lights: int = 0  # in a slanting row
    lamps: int = 1


RED, _YELLOW, _GREEN = Aspect("Red", "red"), Aspect("Yellow", "yellow"), Aspect("Green", "green")
_MAIN_LINE = {
    Showing.PROCEED: Aspect("Pulsating white", "white", flashing=True),
    Showing.CAUTION: _YELLOW,
    Showing.TURNOUT: Aspect("Red with angled white lights", "red", white_lights=3),
    Showing.STOP: RED,
}
_ASPECTS = {
    IndicatorKind.MECHANICAL_POINT: {
        Showing.PROCEED: Aspect("Set and locked", "white"),
        Showing.STOP: Aspect("Not set and locked", "red"),
    },
    IndicatorKind.MECHANICAL_SETTING: {
        Showing.PROCEED: _GREEN,
        Showing.TURNOUT: _YELLOW,
        Showing.STOP: Aspect("Part turned", "dark"),
    },
    IndicatorKind.ELECTRICAL_SETTING: {
        Showing.PROCEED: Aspect("White arrow for the main line", "white"),
        Showing.TURNOUT: Aspect("White arrow for the turnout", "white", white_lights=3),
        Showing.STOP: Aspect("Two red lights", "red"),
    },
    IndicatorKind.MAIN_LINE: _MAIN_LINE,
    IndicatorKind.REPEATER: _MAIN_LINE,
    IndicatorKind.LIGHT: {
        Showing.PROCEED: _GREEN,
        Showing.CAUTION: _YELLOW,
        Showing.TURNOUT: Aspect("Flashing yellow", "yellow", flashing=True),
        Showing.STOP: RED,
    },
}


def lamps_of(indicator: LineIndicator, showing: Showing) -> Aspect:
    if showing is Showing.DARK:
        return Aspect("No light", "dark")
    by_hand = indicator.kind is IndicatorKind.MECHANICAL_SETTING
    if by_hand and showing is Showing.TURNOUT and not indicator.points[0].branch:
        return RED
    return _ASPECTS[indicator.kind][showing]


def sighting_m(indicator: LineIndicator) -> float:
    if indicator.sighting_m is not None:
        return indicator.sighting_m
    repeater = indicator.kind is IndicatorKind.REPEATER
    kind = IndicatorKind.MAIN_LINE if repeater else indicator.kind
    return SIGHTING_M.get(kind, MECHANICAL_SIGHTING_M)
