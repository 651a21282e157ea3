"""`cabunit wayside`: the other end of the radio, on a serial port."""

import argparse
import json
import os
import secrets
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from threading import Event

import serial

from cabunit.errors import InputError
from cabunit.io.keys import exposure, load_signer
from cabunit.io.status_file import read_status_file
from cabunit.io.typed import typed_lines
from cabunit.route.load import load_route
from cabunit.sim.wayside import Wayside
from cabunit.sim.wayside.console import Console

_STEP_S = 0.02
_REOPEN_S = 1.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Prints JSON Lines. Standard input takes lines such as `COOK WEST door_open`, "
        "`trains FRONT_M REAR_M` and `restrictions FROM_M TO_M SPEED`."
    )
    add = parser.add_argument
    add("--route", required=True, metavar="R", help="a shipped route, a folder or a centreline")
    add("--radio", required=True, metavar="PORT", help="a device or a pyserial URL")
    add("--keys", type=Path, metavar="FILE", help="default: the file that `cabunit keys` makes")
    add("--status", type=Path, metavar="FILE", help="CSV t,device,state")
    add(
        "--speed", type=float, default=1.0, metavar="N", help="run the loops' timers N times faster"
    )


def run(args: argparse.Namespace) -> int:
    if not 0 < args.speed <= 1000:
        raise InputError("--speed must be above 0 and at most 1000")
    route = load_route(args.route)
    script = read_status_file(args.status, route) if args.status else []
    wayside = Wayside(route, load_signer(args.keys), secrets.randbits(64), args.speed)
    if warning := exposure(args.keys):
        _say(f"warning: {warning}")
    radio = _Radio(args.radio, route.settings.radio_bit_rate)
    stop = Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    _print(0.0, {"event": "ready", "route": route.name})
    try:
        _serve(Console(route, wayside, script), radio, stop)
    finally:
        radio.close()
    return 0


def _serve(console: Console, radio: "_Radio", stop: Event) -> None:
    lines = typed_lines()
    start_s = time.monotonic()
    while not stop.is_set():
        data = radio.read()
        now_s = time.monotonic() - start_s
        if not lines.empty():  # one a step, so that each takes effect before the next
            try:
                console.obey(lines.get())
            except InputError as error:
                _say(f"standard input: {error}")
        answers, events = console.step(now_s, data)
        radio.write(answers)
        for event in events:
            _print(now_s, event)


class _Radio:
    """The interlocking carries on while its port is lost, and the port is opened again."""

    def __init__(self, name: str, bit_rate: int) -> None:
        self._name = name
        self._bit_rate = bit_rate
        self._retry_s = 0.0
        try:
            self._port: serial.Serial | None = self._open()
        except (OSError, ValueError) as error:
            cause = (
                os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
            )
            raise InputError(f"{name}: cannot open the radio port: {cause}") from None

    def read(self) -> bytes:
        """Takes one step of time."""
        time.sleep(_STEP_S)
        if self._port is None:
            self._reopen()
            return b""
        try:
            return self._port.read(4096)
        except OSError as error:
            self._lose(error)
            return b""

    def write(self, data: bytes) -> None:
        if data and self._port is not None:
            try:
                self._port.write(data)
            except OSError as error:
                self._lose(error)

    def close(self) -> None:
        if self._port is not None:
            with suppress(OSError):
                self._port.close()
            self._port = None

    def _open(self) -> serial.Serial:
        return serial.serial_for_url(self._name, self._bit_rate, timeout=0, write_timeout=1)

    def _lose(self, error: OSError) -> None:
        _say(f"{self._name}: radio port lost ({error}); trying again")
        self.close()

    def _reopen(self) -> None:
        if time.monotonic() >= self._retry_s:
            self._retry_s = time.monotonic() + _REOPEN_S
            with suppress(OSError):
                self._port = self._open()
                _say(f"{self._name}: radio port open again")


def _print(now_s: float, event: dict[str, object]) -> None:
    print(json.dumps({"t": round(now_s, 2), **event}), flush=True)


def _say(text: str) -> None:
    print(f"cabunit: {text}", file=sys.stderr, flush=True)
