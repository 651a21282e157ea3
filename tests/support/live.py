"""A test bench of real processes and pseudo-terminals around `cabunit run`."""

import json
import os
import select
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

from cabunit.core.loco.protocol import LineReader, Selector
from cabunit.sim.locomotive import Locomotive
from cabunit.sim.receiver import nmea_epoch

termios = pytest.importorskip("termios", reason="needs pseudo-terminals")
tty = pytest.importorskip("tty")

PATIENCE_S = 30
METRES_A_DEGREE = 111_319.49  # of longitude on the equator, where the route lies
CABUNIT = (sys.executable, "-m", "cabunit")


def until(condition, what="", pause=time.sleep):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"never happened: {what() if callable(what) else what}"
        pause(0.01)
    return result


def write_route(folder):
    """20 km due east at 80 km/h, with a zone from 1 to 3 km and a second press from 1 s."""
    folder.mkdir(parents=True)
    line = {"type": "LineString", "coordinates": [[10, 0], [10 + 20_000 / METRES_A_DEGREE, 0]]}
    (folder / "track.geojson").write_text(json.dumps(line))
    (folder / "route.toml").write_text('name = "Bench"\nconfirm_from_s = 1\nconfirm_until_s = 30\n')
    (folder / "speeds.csv").write_text("from_km,to_km,speed\n0,20,80\n")
    (folder / "loops.csv").write_text(
        "name,end,points_km,mli_km,zone_start_km,zone_end_km\nCOOK,WEST,8.02,8,1,3\n"
    )
    return folder


def sentences(along_m, speed_mps, at_s):
    return nmea_epoch(10 + along_m / METRES_A_DEGREE, 0, speed_mps, 90, 1_780_000_000 + at_s)


class Cable:
    """A pseudo-terminal behind a stable name, as a udev rule gives an adapter."""

    def __init__(self, path):
        self.path = str(path)
        self.master = self.slave = None
        self._lock = threading.Lock()
        self.plug()

    def plug(self):
        with self._lock:
            self.master, self.slave = os.openpty()
            tty.setraw(self.slave)
            os.set_blocking(self.master, False)
            Path(self.path).symlink_to(os.ttyname(self.slave))

    def unplug(self):
        with self._lock:
            if self.master is not None:
                Path(self.path).unlink()
                os.close(self.master)
                os.close(self.slave)
                self.master = None

    def block(self, blocked):
        """Flow control: the unit's writes go nowhere."""
        termios.tcflow(self.slave, termios.TCOOFF if blocked else termios.TCOON)

    def is_at(self, baud):
        return termios.tcgetattr(self.slave)[4] == getattr(termios, f"B{baud}")

    def read(self):
        with self._lock, suppress(BlockingIOError):
            return b"" if self.master is None else os.read(self.master, 65536)
        return b""

    def write(self, data):
        with self._lock, suppress(BlockingIOError):
            return 0 if self.master is None or not data else os.write(self.master, data)
        return 0


class Program:
    """A `cabunit` process, with what it has printed so far."""

    def __init__(
        self, *words, command=CABUNIT, env=None, stdout=subprocess.PIPE, stdin=subprocess.DEVNULL
    ):
        self.process = subprocess.Popen(
            [*command, *map(str, words)],
            stdin=stdin,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            env={**os.environ, **(env or {})},
        )
        self.lines, self.messages = [], []
        pipes = ((self.process.stdout, self.lines), (self.process.stderr, self.messages))
        self._readers = [threading.Thread(target=_collect, args=pair) for pair in pipes if pair[0]]
        for reader in self._readers:
            reader.start()

    def __str__(self):
        return "".join(self.lines[-30:] + self.messages)

    def events(self, event, **fields):
        wanted = {"event": event, **fields}.items()
        return [found for found in map(json.loads, self.lines[:]) if wanted <= found.items()]

    def expect(self, event, times=1, **fields):
        until(
            lambda: len(self.events(event, **fields)) >= times, lambda: f"{event} {fields}\n{self}"
        )
        return self.events(event, **fields)[times - 1]

    def expect_message(self, text, times=1):
        until(lambda: "".join(self.messages).count(text) >= times, lambda: f"{text}\n{self}")

    def core_pid(self):
        pid = self.process.pid
        return int(until(Path(f"/proc/{pid}/task/{pid}/children").read_text).split()[0])

    def wait(self):
        status = self.process.wait(PATIENCE_S)
        for reader in self._readers:
            reader.join(PATIENCE_S)
        return status

    def terminate(self):
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        return self.wait()


def _collect(pipe, lines):
    with pipe:
        for line in pipe:
            lines.append(line)


class Bench:
    """A receiver at 10 Hz, a locomotive, and a radio path to the wayside's port."""

    def __init__(self, folder):
        self.folder = folder
        self.route = write_route(folder / "bench")
        self.keys = folder / "keys"
        self.keys.write_text(f"cabunit keys 1\n{'5a' * 32}\n")
        self.keys.chmod(0o600)
        self.gps, self.radio, self.loco, self.lineside = self._cables = [
            Cable(folder / name) for name in ("gps", "radio", "loco", "lineside")
        ]
        self.locomotive = Locomotive()
        self.along_m, self.speed_mps, self.wanted_mps = 1100.0, 15.0, None
        self.receiver = self.gps.write  # given each epoch's sentences
        self.demands = []  # (time, outputs) of every heartbeat
        self.transmitted = b""
        self.programs = []
        self.epoch = 0
        self._closing = False
        self._thread = threading.Thread(target=self._work)
        self._thread.start()

    def __str__(self):
        return "\n".join(map(str, self.programs))

    def start(self, *words, **options):
        self.programs.append(Program(*words, **options))
        return self.programs[-1]

    def flags(self, *roles):
        ports = [
            word for role in ("gps", *roles) for word in (f"--{role}", getattr(self, role).path)
        ]
        return ["--route", self.route, "--train", "passenger", "--keys", self.keys, *ports]

    def run(self, *roles, window=False, extra=(), **options):
        headless = () if window else ("--headless",)
        return self.start("run", *self.flags(*roles), *headless, *extra, **options)

    def supervising(self, *roles, **options):
        unit = self.run(*roles, **options)
        unit.expect("mode", mode="full_supervision")
        return unit

    def wayside(self):
        words = ("--route", self.route, "--radio", self.lineside.path, "--keys", self.keys)
        wayside = self.start("wayside", *words, "--speed", 200)
        wayside.expect("ready")
        return wayside

    def beats(self, count):
        """Wait for so many more heartbeats: time as the unit has lived it."""
        wanted = len(self.demands) + count
        until(lambda: len(self.demands) >= wanted, lambda: f"heartbeats\n{self}")

    def press(self, bit):
        for self.locomotive.buttons in (bit, 0):
            self.beats(2)

    def released(self):
        self.beats(1)
        until(lambda: self.demands[-1][1] == 0, lambda: f"brake release\n{self}")

    def silence(self):
        until(lambda: time.monotonic() - self.demands[-1][0] > 1, "the heartbeat's end")

    def close(self):
        for program in self.programs:
            program.kill()
        self._closing = True
        self._thread.join()
        for cable in self._cables:
            cable.unplug()

    def _work(self):
        reader, began_s = LineReader(), time.monotonic()
        while not self._closing:
            with suppress(OSError):  # unplugged meanwhile
                select.select([end for c in self._cables if (end := c.master)], [], [], 0.02)
            now_s, demanded, asked = time.monotonic(), self.loco.read(), self.radio.read()
            self.gps.read()
            self.transmitted += asked
            self.lineside.write(asked)
            self.radio.write(self.lineside.read())
            self.demands += [(now_s, demand.outputs) for demand in reader.demands(demanded)]
            self.locomotive.hear(now_s, demanded)
            due = int((now_s - began_s) * 10)
            if demanded or due > self.epoch:
                self.loco.write(self.locomotive.report(Selector.FORWARD, self.speed_mps))
            if due > self.epoch:
                self._move((due - self.epoch) / 10)
                self.epoch = due
                with suppress(OSError):  # a socket whose other end has gone
                    self.receiver(sentences(self.along_m, self.speed_mps, self.epoch / 10))

    def _move(self, step_s):
        if self.wanted_mps is not None:
            self.speed_mps += max(-step_s, min(step_s, self.wanted_mps - self.speed_mps))
        self.along_m += self.speed_mps * step_s
