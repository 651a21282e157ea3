"""A measured figure beside its target, and what every benchmark is given."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct

from cabunit.live.display import has_display
from cabunit.live.remote import module_environment

_NOT_INHERITED = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED", "NOTIFY_SOCKET")


class BenchError(Exception):
    """What was to be measured did not happen, so there is no figure."""


class Figure(Struct, frozen=True):
    what: str
    value: float
    unit: str
    at_least: float | None = None
    under: float | None = None
    note: str = ""

    @property
    def met(self) -> bool | None:
        """None where there is no target."""
        if self.at_least is not None:
            return self.value >= self.at_least
        return None if self.under is None else self.value < self.under


@dataclass(frozen=True)
class Workshop:
    folder: Path  # temporary
    progress: Callable[[float], object] = lambda _: None  # given the share done, from 0 to 1
    scale: float = 1.0  # of each benchmark's usual length

    def environment(self) -> dict[str, str]:
        """For a child that must leave the user's settings, recordings and unit alone."""
        kept = {k: v for k, v in module_environment().items() if k not in _NOT_INHERITED}
        for name in ("CONFIG", "DATA", "STATE", "CACHE"):
            kept[f"XDG_{name}_HOME"] = str(self.folder / name.lower())
        if os.environ.get("PYTHONDONTWRITEBYTECODE"):  # an installed unit has its bytecode
            kept["PYTHONPYCACHEPREFIX"] = str(self.folder.parent / "bytecode")
        if not has_display():
            kept["QT_QPA_PLATFORM"] = "offscreen"
        return {**kept, "QT_QUICK_BACKEND": "software"}


def percentile(values: Sequence[float], pct: float) -> float:
    """By nearest rank, so the 99th of fewer than a hundred is the worst."""
    return sorted(values)[math.ceil(len(values) * pct / 100) - 1]


def delay_figure(what: str, delays_s: Sequence[float], under_ms: float) -> Figure:
    if not delays_s:
        raise BenchError(f"{what}: it never happened")
    note = f"{len(delays_s)} samples, median {percentile(delays_s, 50) * 1000:.1f} ms"
    return Figure(f"{what}, p99", percentile(delays_s, 99) * 1000, "ms", under=under_ms, note=note)
