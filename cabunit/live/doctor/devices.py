"""Checks of the ports and what is on them. Nothing sent here can move points or free a brake."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cabunit.core.inputs import GpsBytes, Input, LocoBytes, RadioBytes
from cabunit.core.link.auth import Signer
from cabunit.core.link.cab import CabLink
from cabunit.core.link.messages import CONTROL, Device, Kind, Poll, Request
from cabunit.core.loco.protocol import LineReader
from cabunit.core.position.model import Fix
from cabunit.core.position.nmea import NmeaReader
from cabunit.files.disk import exists
from cabunit.live.clock import now_s
from cabunit.live.doctor.finding import Finding, Verdict
from cabunit.live.ports.exclusive import holders, is_pseudo_terminal, listed
from cabunit.live.ports.listeners import LOCO_BAUD
from cabunit.live.ports.naming import PortBusyError, PortError, PortName, PortTakenError
from cabunit.live.ports.port import LivePort
from cabunit.route.model import Route
from cabunit.route.track import GEOD

_STEP_S = 0.1
_STOP_IT = "stop the program that has it: a running unit, gpsd, ModemManager or a terminal"
_ASKED = 3  # of the nearest devices


def check_permission(name: PortName) -> Finding | None:
    """Only a device file that exists has any."""
    path = name.address
    if name.is_url or not exists(path):
        return None
    if os.access(path, os.R_OK | os.W_OK):
        return Finding("permissions", Verdict.OK, f"{path} may be read and written")
    remedy = "give this user read and write access to it"
    if sys.platform == "linux":
        with suppress(KeyError):
            if (group := Path(path).group()) != "root":
                remedy = f"sudo usermod -aG {group} $USER, then log in again"
    return Finding("permissions", Verdict.FAIL, f"{path} is closed to this user", remedy)


def check_port(role: str, port: LivePort) -> Finding:
    """Opens it, and leaves it open if it can."""
    try:
        port.open()
    except PortError as error:
        remedy = "plug it in, and compare its name with `cabunit ports`"
        if isinstance(error, PortTakenError):
            remedy = "stop the running unit first"
        elif isinstance(error, PortBusyError):
            remedy = _STOP_IT
        elif port.name.is_url:
            remedy = "check the address, and that the server is running"
        return Finding(f"{role} port", Verdict.FAIL, f"{port.name.address}: {error}", remedy)
    port.start()
    device = port.name.device  # whoever made a pseudo-terminal has it open too, and does no harm
    if not (port.name.is_url or is_pseudo_terminal(device)) and (others := holders(device)):
        detail = f"{port.name.address} is open, but also in {listed(others)}"
        return Finding(f"{role} port", Verdict.WARN, detail, _STOP_IT)
    return Finding(f"{role} port", Verdict.OK, f"{port.name.address} is open")


def _steps(port: LivePort, wait_s: float) -> Iterator[tuple[float, list[Input]]]:
    inbox, until_s = port.listener.inbox, now_s() + wait_s
    while now_s() < until_s:
        inbox.wait(_STEP_S)
        yield inbox.take()


def _joined(inputs: list[Input]) -> bytes:
    return b"".join(i.data for i in inputs if isinstance(i, GpsBytes | RadioBytes | LocoBytes))


def await_fix(port: LivePort, wait_s: float) -> tuple[Finding, Fix | None]:
    reader, heard = NmeaReader(), False
    for at_s, inputs in _steps(port, wait_s):
        data = _joined(inputs)
        heard |= bool(data)
        for _, fix in reader.feed(at_s, data):
            rate = "" if port.name.is_url else f" at {port.listener.baud} baud"
            return Finding("fix", Verdict.OK, f"{fix.lat:.5f}, {fix.lon:.5f}{rate}"), fix
    if port.listener.problem:
        detail, remedy = port.listener.problem, "name one of those after gpsd://HOST:PORT/"
    elif port.name.is_gpsd and not reader.sentences:
        detail, remedy = "gpsd gives no fix", "check its device with `gpspipe -r`, and the antenna"
    elif reader.sentences:
        detail = "the receiver is talking, but has no fix"
        remedy = "give the antenna a clear view of the sky; a cold start takes minutes"
    elif heard:
        detail = "bytes come, but no NMEA"
        remedy = "check the baud rate, and set the receiver to send NMEA"
    else:
        detail, remedy = "the port is silent", "check the receiver's power and cable"
    return Finding("fix", Verdict.FAIL, detail, remedy), None


def check_radio(
    port: LivePort, signer: Signer, route: Route, fix: Fix | None, wait_s: float
) -> Finding:
    """Asks for status only, under an address of its own."""
    settings, heard = route.settings, False
    address, nonce = secrets.randbits(16), secrets.randbits(64)
    link = CabLink(signer, address, nonce, settings.radio_bit_rate, settings.radio_key_up_s)
    wants = [Request(device, Poll(), wait_s) for device in (CONTROL, *_nearest(route, fix))]
    for at_s, inputs in _steps(port, wait_s):
        heard |= bool(inputs)
        for reply in link.receive(at_s, _joined(inputs)):
            return Finding("radio", Verdict.OK, f"{reply.device.name} answered")
        if sent := link.transmit(at_s, wants):
            port.send(at_s, sent.frame)
    if port.blocked:
        return Finding("radio", Verdict.FAIL, "the port will not send", "check the modem's cable")
    detail = "bytes come, but no good answer" if heard else "no answer; there may be none in range"
    remedy = f"check the modem, its baud rate ({port.listener.baud}), and that both ends have a key"
    return Finding("radio", Verdict.WARN, detail, f"{remedy} in common")


def _nearest(route: Route, fix: Fix | None) -> list[Device]:
    places = [
        *((row.points_m, Device(Kind.LOOP, row.name)) for row in route.approaches),
        *((row.along_m, Device(Kind.SIGNAL, row.name)) for row in route.signals),
        *((row.along_m, Device(Kind.CROSSING, row.name)) for row in route.crossings),
    ]
    if fix:
        places.sort(key=lambda place: _distance_m(route, place[0], fix))
    return list(dict.fromkeys(device for _, device in places))[:_ASKED]


def _distance_m(route: Route, along_m: float, fix: Fix) -> float:
    lon, lat, _ = route.track.point_at(along_m)
    return float(GEOD.inv(lon, lat, fix.lon, fix.lat)[2])


def check_locomotive(port: LivePort, wait_s: float) -> Finding:
    """Only listens: a heartbeat would release the brakes."""
    reader, heard = LineReader(), False
    for _, inputs in _steps(port, wait_s):
        heard |= bool(inputs)
        for report in reader.reports(_joined(inputs)):
            if report.fault:
                remedy = "have the interface and its relays repaired"
                return Finding("locomotive", Verdict.FAIL, "it reports a fault", remedy)
            wheel = "no wheel speed" if report.wheel_mps is None else "wheel speed given"
            detail = f"selector in {report.selector.name.lower()}, {wheel}"
            return Finding("locomotive", Verdict.OK, detail)
    detail = "bytes come, but no good report" if heard else "the port is silent"
    remedy = f"check the interface's power, cable and baud rate (usually {LOCO_BAUD})"
    return Finding("locomotive", Verdict.FAIL, detail, remedy)
