"""The result of one check."""

from enum import StrEnum

from msgspec import Struct


class Verdict(StrEnum):
    OK = "ok"
    WARN = "warn"  # the unit can run, with less than it could have
    FAIL = "fail"


class Finding(Struct, frozen=True):
    check: str
    verdict: Verdict
    detail: str
    remedy: str = ""
