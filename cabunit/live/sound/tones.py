"""The cab's sounds, made from sine waves and mixed on demand.

NumPy would do this in fewer lines, but nothing else in the screen's process needs it.
"""

import threading
from array import array
from itertools import cycle, islice
from math import exp, sin, tau

RATE_HZ = 22_050


def _note(pitch_hz: float, length_s: float, level: float, decay_per_s: float = 0) -> "array[float]":
    samples = array("f")
    for index in range(round(length_s * RATE_HZ)):
        time_s = index / RATE_HZ
        phase = tau * pitch_hz * time_s
        wave = 0.8 * sin(phase) + 0.2 * sin(2 * phase)  # the overtone carries over engine noise
        edges = min(1, time_s / 0.004, (length_s - time_s) / 0.004)  # no pop at either end
        samples.append(level * wave * edges * exp(-decay_per_s * time_s))
    return samples


SOUNDS = {
    "click": _note(1800, 0.025, 0.3, decay_per_s=120),
    "chime": _note(880, 0.12, 0.8, 5) + _note(1175, 0.3, 0.8, 8),
    "alarm": _note(1400, 0.18, 0.95) + _note(1050, 0.18, 0.95),
}


class Mixer:
    """The screen starts sounds, and the sound device's thread reads them."""

    def __init__(self) -> None:
        self.gain = 1.0
        self._lock = threading.Lock()
        self._played: dict[str, int] = {}  # how far each sound under way has come

    def play(self, name: str) -> None:
        with self._lock:
            self._played[name] = 0

    def set_alarm(self, sounding: bool) -> None:
        with self._lock:
            if sounding:
                self._played.setdefault("alarm", 0)
            else:
                self._played.pop("alarm", None)

    def read(self, frames: int) -> "array[float]":
        with self._lock:
            parts = [self._take(name, frames) for name in list(self._played)]
        if not parts:
            return _silence(frames)
        mixed = (self.gain * sum(samples) for samples in zip(*parts, strict=True))
        return array("f", [-1 if value < -1 else 1 if value > 1 else value for value in mixed])

    def _take(self, name: str, frames: int) -> "array[float]":
        sound, start = SOUNDS[name], self._played[name]
        part = sound[start : start + frames]
        short = frames - len(part)
        if name == "alarm":
            self._played[name] = (start + frames) % len(sound)
            return part + array("f", islice(cycle(sound), short))
        self._played[name] += frames
        if short:
            del self._played[name]
        return part + _silence(short)


def _silence(frames: int) -> "array[float]":
    return array("f", [0.0]) * frames
