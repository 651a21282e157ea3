"""Every check in turn. One that needs what an earlier one found missing is left out."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack
from pathlib import Path

from cabunit.core.link.auth import Signer
from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.live.display import has_display
from cabunit.live.doctor import devices, machine
from cabunit.live.doctor.finding import Finding, Verdict
from cabunit.live.inbox import Inbox
from cabunit.live.memory import memory_folder
from cabunit.live.ports.listeners import listener_for
from cabunit.live.ports.port import LivePort
from cabunit.live.settings.config import Config
from cabunit.live.settings.keys import exposure, load_signer, read_keys
from cabunit.record.retention import default_folder
from cabunit.route.model import Route, Settings

_WITHOUT = {
    "gps": (Verdict.FAIL, "none is chosen"),
    "radio": (Verdict.WARN, "none is chosen: no points, signals or crossings"),
    "loco": (Verdict.WARN, "none is chosen: the unit only advises"),
}


def how_to_set(key: str, path: Path | None) -> str:
    """The set-up screen is offered only where it can open, which a kiosk's console is not."""
    if path is None:
        return f"give --{key}"
    return f"set `{key}` in {path}" + (", or run `cabunit run --setup`" if has_display() else "")


def examine(config: Config, path: Path | None, wait_s: float) -> Iterator[Finding]:
    """`path` is the configuration file, if one counts. Each device has `wait_s` to answer."""
    route = yield from _route(config, path)
    yield _train(config)
    yield from examine_machine()
    signer = yield from _keys(config)
    with ExitStack() as opened:
        ports = yield from _ports(config, path, route.settings if route else Settings(), opened)
        fix = None
        if "gps" in ports:
            finding, fix = devices.await_fix(ports["gps"], wait_s)
            yield finding
        if "radio" in ports and signer and route:
            yield devices.check_radio(ports["radio"], signer, route, fix, wait_s)
        if "loco" in ports:
            yield devices.check_locomotive(ports["loco"], wait_s)


def examine_machine() -> Iterator[Finding]:
    """The checks that need no setting."""
    yield machine.check_display()
    yield machine.check_sound()
    yield machine.check_disk([default_folder(), memory_folder()])


def _route(config: Config, path: Path | None) -> Generator[Finding, None, Route | None]:
    if not config.route:
        yield Finding("route", Verdict.FAIL, "none is chosen", how_to_set("route", path))
        return None
    try:
        route = load_route(config.route)
    except InputError as error:
        remedy = f"mend what `cabunit route check {config.route}` lists"
        yield Finding("route", Verdict.FAIL, str(error).splitlines()[0], remedy)
        return None
    if route.illustrative:
        detail = f"{route.name} is illustrative"
        yield Finding("route", Verdict.WARN, detail, "use the railway's own survey on a real train")
    else:
        yield Finding("route", Verdict.OK, f"{route.name}, {route.track.length_m / 1000:.1f} km")
    return route


def _train(config: Config) -> Finding:
    try:
        name = load_train(config.train).name if config.train else "entered by the driver"
    except InputError as error:
        return Finding("train", Verdict.FAIL, str(error), "mend the file, or choose another")
    return Finding("train", Verdict.OK, name)


def _keys(config: Config) -> Generator[Finding, None, Signer | None]:
    try:
        keys = read_keys(config.keys_path)
    except InputError as error:
        if config.radio:
            remedy = "copy the railway's key file there, for this user to read"
            yield Finding("keys", Verdict.FAIL, str(error), remedy)
        else:
            yield Finding("keys", Verdict.OK, "none are needed without a radio")
        return None
    if warning := exposure(config.keys_path):
        yield Finding(
            "keys", Verdict.WARN, warning, "then replace the key, if anyone could copy it"
        )
    else:
        yield Finding("keys", Verdict.OK, f"{len(keys)} held; {keys[0].id} signs")
    return load_signer(config.keys_path)


def _ports(
    config: Config, path: Path | None, settings: Settings, opened: ExitStack
) -> Generator[Finding, None, dict[str, LivePort]]:
    names, ports = config.ports(), {}
    for role, without in _WITHOUT.items():
        if (name := names.get(role)) is None:
            yield Finding(f"{role} port", *without, how_to_set(role, path))
            continue
        if permission := devices.check_permission(name):
            yield permission
            if permission.verdict is Verdict.FAIL:
                continue
        try:
            port = LivePort(name, listener_for(role, name, Inbox(), settings.radio_bit_rate))
        except InputError as error:
            yield Finding(f"{role} port", Verdict.FAIL, str(error), "raise the rate at both ends")
            continue
        opened.callback(port.close)
        finding = devices.check_port(role, port)
        yield finding
        if finding.verdict is not Verdict.FAIL:
            ports[role] = port
    return ports
