"""How a run's `Setup` is stored, and made again."""

import zlib
from dataclasses import replace
from datetime import datetime
from typing import Any

import msgspec
from msgspec.structs import asdict, fields

from cabunit import __version__
from cabunit.core.unit import Setup
from cabunit.errors import InputError
from cabunit.formats.routes.load import route_from_sources
from cabunit.record.format import ROUTE, SETUP, encode
from cabunit.record.header import HEADER, Header, Sitting
from cabunit.record.reader import Recording
from cabunit.route.model import Route, Settings


def setup_files(
    setup: Setup,
    started: datetime,
    scenario: str,
    sitting: Sitting | None = None,
    *,
    simulated: bool,
) -> list[tuple[str, bytes]]:
    route, sitting = setup.route, sitting or Sitting()
    header = Header(
        release=__version__,
        started=f"{started:%Y-%m-%dT%H:%M:%SZ}",
        simulated=simulated,
        route=route.name,
        illustrative=route.illustrative,
        units=route.units,
        posts=route.posts.posts,
        settings=msgspec.to_builtins(route.settings, enc_hook=float),
        trains=tuple(msgspec.to_builtins(train, enc_hook=float) for train in setup.trains),
        confirmed=setup.confirmed,
        has_loco=setup.has_loco,
        scenario=scenario,
        trainee=sitting.trainee,
        lesson=msgspec.to_builtins(sitting.lesson or {}),
    )
    # MessagePack, since JSON has no infinity.
    rest = encode({name: value for name, value in asdict(setup).items() if name != "route"})
    return [
        (HEADER, msgspec.json.encode(header, enc_hook=float)),
        (SETUP, rest),
        *((ROUTE + name, zlib.compress(data, 1)) for name, data in route.sources.items()),
    ]


def as_simulated(files: list[tuple[str, bytes]]) -> list[tuple[str, bytes]]:
    header = msgspec.json.decode(dict(files)[HEADER]) | {"simulated": True}
    return [(name, msgspec.json.encode(header) if name == HEADER else data) for name, data in files]


def stored_setup(recording: Recording) -> Setup:
    """A field that the recording lacks takes its default. Raises if today's unit refuses any."""
    codec: Any = msgspec.json if recording.version == 1 else msgspec.msgpack
    data = recording.file(HEADER if recording.version == 1 else SETUP)
    stored = codec.decode(data, type=dict[str, msgspec.Raw])
    rest = {
        field.name: codec.decode(stored[field.name], type=field.type)
        for field in fields(Setup)
        if field.name in stored and field.name != "route"
    }
    settings = msgspec.convert(recording.header.settings, Settings)
    return Setup(replace(route_from_sources(recording.route_sources()), settings=settings), **rest)


def route_to_draw(recording: Recording) -> Route:
    """As much of it as can be read, even if today's checks would not let it be driven."""
    try:
        return route_from_sources(recording.route_sources(), drivable=False)
    except InputError as error:
        raise InputError(f"{recording.path}: its route cannot be drawn: {error}") from None
