"""The cab's sounds, made from sine waves and mixed on demand."""

import threading

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 22_050
Samples = NDArray[np.float32]


def _note(pitch_hz: float, length_s: float, level: float, decay_per_s: float = 0) -> Samples:
    time_s = np.arange(round(length_s * RATE_HZ)) / RATE_HZ
    phase = 2 * np.pi * pitch_hz * time_s
    wave = 0.8 * np.sin(phase) + 0.2 * np.sin(2 * phase)  # the overtone carries over engine noise
    edges = np.minimum(1, np.minimum(time_s, length_s - time_s) / 0.004)  # no pop at either end
    return np.asarray(level * wave * edges * np.exp(-decay_per_s * time_s), dtype=np.float32)


SOUNDS = {
    "click": _note(1800, 0.025, 0.3, decay_per_s=120),
    "chime": np.concatenate([_note(880, 0.12, 0.8, 5), _note(1175, 0.3, 0.8, 8)]),
    "alarm": np.concatenate([_note(1400, 0.18, 0.95), _note(1050, 0.18, 0.95)]),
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

    def read(self, frames: int) -> Samples:
        mixed = np.zeros(frames, np.float32)
        with self._lock:
            for name, start in list(self._played.items()):
                sound = SOUNDS[name]
                if name == "alarm":
                    part = sound.take(np.arange(start, start + frames), mode="wrap")
                    self._played[name] = (start + frames) % len(sound)
                else:
                    part = sound[start : start + frames]
                    self._played[name] += frames
                    if len(part) < frames:
                        del self._played[name]
                mixed[: len(part)] += part
        return np.asarray(np.clip(mixed * self.gain, -1, 1), dtype=np.float32)
