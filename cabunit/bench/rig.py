"""A receiver at 10 Hz, a locomotive and a wayside, at the far ends of three pseudo-terminals."""

import os
import select
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from cabunit.bench.figure import BenchError, Workshop
from cabunit.bench.line import CRUISE_MPS, START_M, Fitted, write_route
from cabunit.core.loco.protocol import Demand, LineReader, Selector
from cabunit.formats.routes.load import load_route
from cabunit.live.clock import now_s
from cabunit.live.settings.keys import load_signer, new_key, write_keys
from cabunit.sim.antenna import Antenna
from cabunit.sim.locomotive import Locomotive
from cabunit.sim.wayside import Wayside

_FIX_S = 0.1
_SETTLE_S = 3.0  # for the unit to find the train and take up Full Supervision
_PATIENCE_S = 60.0
_ROLES = ("gps", "radio", "loco")


class Rig:
    def __init__(self, shop: Workshop, fitted: Fitted, settings: str = "") -> None:
        if sys.platform != "linux":
            raise BenchError("this benchmark needs Linux")
        import tty

        self.route, self.keys = shop.folder / "route", shop.folder / "keys"
        self._antenna = Antenna(write_route(self.route, fitted, settings=settings), 0, _FIX_S)
        write_keys(self.keys, [new_key()], overwrite=False)
        self.wayside = Wayside(load_route(str(self.route)), load_signer(self.keys), 0)
        self.along_m, self.speed_mps = START_M, CRUISE_MPS
        self.written: list[tuple[float, bytes]] = []  # fixes and statuses, timed just before
        self.demands: list[tuple[float, Demand]] = []  # timed just after they were read
        self._locomotive, self._reader = Locomotive(), LineReader()
        self._locomotive.wheel_factor = None
        self._ends = {role: os.openpty() for role in _ROLES}
        for ours, theirs in self._ends.values():
            tty.setraw(theirs)
            os.set_blocking(ours, False)
        self._began_s, self._epoch = now_s(), 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for ends in self._ends.values():
            for end in ends:
                os.close(end)

    def command(self) -> list[object]:
        """The words after `cabunit`."""
        ports = [f"--{role}={os.ttyname(theirs)}" for role, (_, theirs) in self._ends.items()]
        return ["run", "--route", self.route, "--train", "passenger", "--keys", self.keys, *ports]

    def await_release(self, alive: Callable[[], bool]) -> None:
        """Until the unit has tested its brakes and let the train run."""
        deadline_s = now_s() + _PATIENCE_S
        while not self.demands or self.demands[-1][1].outputs:
            if now_s() > deadline_s or not alive():
                raise BenchError("the unit never released the brakes")
            self.run(_FIX_S)
        self.run(_SETTLE_S)

    def run(self, for_s: float) -> None:
        until_s = now_s() + for_s
        listened = [self._ends["radio"][0], self._ends["loco"][0]]
        while (at_s := now_s()) < until_s:
            due_s = self._began_s + (self._epoch + 1) * _FIX_S
            select.select(listened, [], [], max(min(due_s, until_s) - at_s, 0))
            self._answer_loco()
            trains = [(self.along_m, self.along_m - 230)]
            self._send("radio", self.wayside.step(now_s(), self._read("radio"), trains))
            if now_s() >= due_s:
                self._send_fix()

    def _answer_loco(self) -> None:
        if data := self._read("loco"):
            at_s = now_s()
            self.demands += [(at_s, demand) for demand in self._reader.demands(data)]
            self._locomotive.hear(at_s, data)
            self._write("loco", self._locomotive.report(Selector.FORWARD, self.speed_mps))

    def _send_fix(self) -> None:
        epoch = max(int((now_s() - self._began_s) / _FIX_S), self._epoch + 1)
        self.along_m += self.speed_mps * (epoch - self._epoch) * _FIX_S
        self._epoch = epoch
        self._send("gps", self._antenna.sentences(epoch * _FIX_S, self.along_m, self.speed_mps))

    def _send(self, role: str, data: bytes) -> None:
        if data:
            self.written.append((now_s(), data))
            self._write(role, data)

    def _write(self, role: str, data: bytes) -> None:
        with suppress(BlockingIOError):  # the unit is not reading yet
            os.write(self._ends[role][0], data)

    def _read(self, role: str) -> bytes:
        with suppress(BlockingIOError):
            return os.read(self._ends[role][0], 65536)
        return b""
