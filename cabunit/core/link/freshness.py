"""What both ends share to tell new messages from old with no agreed clocks."""

from enum import StrEnum

ANSWER_LIFE_S = 8.0  # from the question, on the cab's clock
BAD_NEWS_LIFE_S = 120.0  # likewise, for the part of an answer that can only restrict
FRESH_S = 20.0  # for how long good news of points counts. Bad news counts until there is other news
COMMAND_LIFE_S = 10.0  # from the command's stamp, on the device's clock
CHALLENGE_LIFE_S = 300.0
CLOCK_DRIFT = 0.001  # the most by which the cab's clock may outrun a device's

_MASK = (1 << 64) - 1


class Rejection(StrEnum):
    """Why a frame was not acted on."""

    MALFORMED = "malformed"
    NOT_AUTHENTIC = "not_authentic"  # damaged, forged, or signed with a key we do not hold
    STALE = "stale"  # too late, or from before a restart
    OUT_OF_ORDER = "out_of_order"  # repeated, or older than one already taken


def scatter(number: int) -> int:
    """The SplitMix64 output function: neighbouring numbers land far apart in 64 bits."""
    number = (number + 0x9E3779B97F4A7C15) & _MASK
    number = ((number ^ number >> 30) * 0xBF58476D1CE4E5B9) & _MASK
    number = ((number ^ number >> 27) * 0x94D049BB133111EB) & _MASK
    return number ^ number >> 31


def ahead_by(count: int, other: int, modulus: int) -> int:
    """How far one wrapping count is ahead of another; negative when behind."""
    return (count - other + modulus // 2) % modulus - modulus // 2
