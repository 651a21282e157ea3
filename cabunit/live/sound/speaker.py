"""The sound device, in its own thread so that a slow or absent one never holds up the cab."""

import ctypes
import threading
from collections.abc import Generator
from contextlib import suppress
from functools import cache

from cabunit.core.inputs import Check
from cabunit.live.sound.tones import RATE_HZ, Mixer

_BUFFER_MS = 40
_RETRY_S = 5.0
_STALL_S = 1.0
_OPEN_WAIT_S = 0.4  # well inside the screen's watchdog time


@cache
def _quieten_alsa() -> object:
    """Without a sound card ALSA prints thirty lines. The check says it in one."""
    handler = ctypes.CFUNCTYPE(None)(lambda: None)
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler(handler)
    return handler  # cached, because ALSA keeps calling it


class Speaker:
    """Plays a mixer, and opens the device again if it is lost."""

    def __init__(self, mixer: Mixer) -> None:
        self._mixer = mixer
        self._problem = "the sound device is slow to open"
        self._reads = 0
        self._waited = self._tested = False
        self._tried = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="sound", daemon=True)

    def start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    def check(self) -> Check:
        self.start()
        if not self._tried.wait(0 if self._waited else _OPEN_WAIT_S):
            self._waited = True
        if not self._problem and not self._tested:
            self._mixer.play("chime")
        self._tested = not self._problem
        return Check("Sound", not self._problem, self._problem or "test tone played")

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(_STALL_S)

    def _stream(self) -> Generator[bytes, int, None]:
        frames = yield b""
        while True:
            self._reads += 1
            frames = yield self._mixer.read(frames).tobytes()

    def _run(self) -> None:
        while not self._closing.is_set():
            self._problem = self._play()
            self._tried.set()
            self._closing.wait(_RETRY_S)

    def _play(self) -> str:
        """Play until closed or the device fails; then say why there is no sound."""
        try:
            import miniaudio
        except ImportError:
            return "the miniaudio package did not load"
        _quieten_alsa()
        # The null backend plays to nowhere, and would pass the check.
        backends = [b for b in miniaudio.Backend if b.name not in ("NULL", "CUSTOM")]
        try:
            with miniaudio.PlaybackDevice(
                miniaudio.SampleFormat.FLOAT32,
                nchannels=1,
                sample_rate=RATE_HZ,
                buffersize_msec=_BUFFER_MS,
                backends=backends,
                app_name="cabunit",
            ) as device:
                stream = self._stream()
                next(stream)
                device.start(stream)
                self._problem = ""
                self._tried.set()
                seen = self._reads
                while not self._closing.wait(_STALL_S) and self._reads != seen:
                    seen = self._reads
        except miniaudio.MiniaudioError:
            return "no sound device: alarms are silent"
        return "the sound device has stopped"
