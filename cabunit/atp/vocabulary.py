"""The words that supervision shares with the screen, the events and the locomotive."""

from enum import StrEnum


class Mode(StrEnum):
    SELF_TEST = "self_test"
    DATA_ENTRY = "data_entry"
    FULL_SUPERVISION = "full_supervision"
    PARTIAL_SUPERVISION = "partial_supervision"
    SHUNT = "shunt"
    PASS_STOP_SIGNAL = "pass_stop_signal"
    TEMPORARY_ISOLATION = "temporary_isolation"
    RECOVERABLE_FAULT = "recoverable_fault"
    NON_RECOVERABLE_FAULT = "non_recoverable_fault"
    COMPLETE_ISOLATION = "complete_isolation"


class Status(StrEnum):
    NORMAL = "normal"
    INDICATION = "indication"
    OVERSPEED = "overspeed"
    WARNING = "warning"
    INTERVENTION = "intervention"


class Brake(StrEnum):
    NONE = "none"
    SERVICE = "service"
    EMERGENCY = "emergency"
