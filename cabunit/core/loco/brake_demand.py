"""The brake that the unit demands of the locomotive."""

from enum import StrEnum


class Brake(StrEnum):
    NONE = "none"
    SERVICE = "service"
    EMERGENCY = "emergency"
