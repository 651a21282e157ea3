"""Fault codes. docs/atp.md gives each one's cause and the driver's action."""

from enum import StrEnum


class Fault(StrEnum):
    BEACON_MISSED = "E01"
    POSITION_LOST = "E02"
    SPEED_UNKNOWN = "E03"
    LOCO_LINK_LOST = "E04"
    SPEEDS_DISAGREE = "E05"
    SELF_TEST_FAILED = "F01"
    BRAKE_OUTPUT_FAILED = "F02"
    EQUIPMENT_FAILED = "F03"
