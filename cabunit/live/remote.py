"""The core's process, as the screen's process sees it. Nothing here waits for it but `close`."""

import os
import subprocess
import sys
from collections.abc import Callable
from threading import Thread

from cabunit.core.inputs import Input
from cabunit.live.clock import now_s
from cabunit.live.outlet import stream_outlet
from cabunit.live.plan import Plan
from cabunit.live.wire import Entered, Refused, Shown, Stop, messages, pack

_INPUTS_KEPT = 64
_STOP_S = 5.0


def module_command(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def module_environment() -> dict[str, str]:
    """With which a child finds the same modules as this process, however it was installed."""
    return {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}


class RemoteCore:
    def __init__(self, plan: Plan) -> None:
        self.newest: Shown | None = None
        self.refusal = ""  # why it could not start
        self.on_news: Callable[[], None] = lambda: None  # called on another thread
        self.process = subprocess.Popen(
            module_command("cabunit.live.core"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=module_environment(),
        )
        assert self.process.stdin
        assert self.process.stdout
        self._outlet = stream_outlet(self.process.stdin.fileno(), _INPUTS_KEPT)
        self._outlet.put(pack(plan))
        self._reader = Thread(target=self._read, args=(self.process.stdout.fileno(),), daemon=True)
        self._reader.start()

    def send(self, item: Input) -> None:
        self._outlet.put(pack(Entered(now_s(), item)))

    def close(self, *, cleanly: bool = True) -> bool:
        """Whether it ended as it should. Unless `cleanly`, the next start is as after a kill."""
        self._outlet.put(pack(Stop(cleanly)))
        with self.process:
            try:
                self.process.wait(_STOP_S)
            except subprocess.TimeoutExpired:
                self.process.kill()
            self._outlet.close()
            self._reader.join()
        return self.process.returncode == 0

    def _read(self, descriptor: int) -> None:
        for message in messages(descriptor):
            if isinstance(message, Shown):
                self.newest = message
            elif isinstance(message, Refused):
                self.refusal = message.reason
            self.on_news()
