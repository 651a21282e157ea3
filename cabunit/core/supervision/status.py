"""The supervision status, which colours the dial (SUBSET-026 3.13.10)."""

from enum import StrEnum


class Status(StrEnum):
    NORMAL = "normal"
    INDICATION = "indication"
    OVERSPEED = "overspeed"
    WARNING = "warning"
    INTERVENTION = "intervention"
