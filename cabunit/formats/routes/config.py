"""route.toml."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from cabunit.files.text import shown, unicode_encoding
from cabunit.files.toml import check_toml
from cabunit.formats.routes.report import Report
from cabunit.route.model import Settings
from cabunit.units import MPH, Units

VERSION = 1
_MAX_CREEP_MPS = 40 * MPH
_SPEEDS = {
    "release_speed": "release_mps",
    "shunt_speed": "shunt_mps",
    "pass_signal_speed": "pass_signal_mps",
}


class Config(Struct, frozen=True):
    """A setting that is None takes the default of `Settings`. Speeds are in `units`."""

    version: Annotated[int, Meta(ge=1)] = VERSION
    name: Annotated[str, Meta(max_length=200)] = ""
    units: Units | None = None
    miles: Literal["decimal", "chains"] | None = None
    encoding: str | None = None
    illustrative: bool = False
    demo_train: str = "freight"
    demo_start_km: float | None = None

    confirm_from_s: Annotated[float, Meta(ge=0, le=60)] | None = None
    confirm_until_s: Annotated[float, Meta(ge=1, le=120)] | None = None
    zone_half_width_m: Annotated[float, Meta(ge=5, le=400)] | None = None
    margins: Literal["subset-026", "3-6-mph"] | None = None
    release_speed: Annotated[float, Meta(ge=0)] | None = None
    shunt_speed: Annotated[float, Meta(gt=0)] | None = None
    pass_signal_speed: Annotated[float, Meta(gt=0)] | None = None
    pass_signal_s: Annotated[float, Meta(ge=10, le=600)] | None = None
    pass_signal_m: Annotated[float, Meta(ge=10, le=2000)] | None = None
    partial_supervision: Literal["known", "wr1"] | None = None
    unheard_mli: Literal["advise", "stop"] | None = None
    roll_away_m: Annotated[float, Meta(ge=0.5, le=50)] | None = None
    position_bound_m: Annotated[float, Meta(ge=20, le=2000)] | None = None
    telegram_age_s: Annotated[float, Meta(ge=2, le=300)] | None = None
    control_poll_s: Annotated[float, Meta(ge=0, le=3600)] | None = None
    crossing_warning_s: Annotated[float, Meta(ge=20, le=180)] | None = None
    crossing_status_age_s: Annotated[float, Meta(ge=5, le=150)] | None = None
    crossing_gates_down_s: Annotated[float, Meta(ge=5, le=60)] | None = None
    radio_bit_rate: Annotated[int, Meta(ge=300, le=1_000_000)] | None = None
    radio_key_up_s: Annotated[float, Meta(ge=0, le=2)] | None = None


def read_config(data: bytes, name: str, report: Report) -> Config:
    """Keys that are wrong are reported and left out, so that the tables can still be checked."""
    values, problems = check_toml(data, name, Config, version=VERSION)
    report.errors += problems
    config = msgspec.convert(values, Config)
    if not config.name.isascii() and unicode_encoding(data) is None:
        report.assume(f"{name}: read as Western European text; save it as UTF-8")
    try:
        b"\xe9\xe9".decode(config.encoding or "ascii", "replace")
    except (LookupError, ValueError):
        report.errors.append(
            f"{name}: encoding {shown(str(config.encoding))} is not known; one example is 'cp1250'"
        )
        return msgspec.structs.replace(config, encoding=None)
    return config


def settings_of(config: Config, name: str, report: Report) -> Settings:
    units = config.units or Units.KMH
    given = {key: v for key, v in msgspec.structs.asdict(config).items() if v is not None}
    for key in _SPEEDS.keys() & given.keys():
        given[_SPEEDS[key]] = units.to_mps(given[key])
        if given[_SPEEDS[key]] > _MAX_CREEP_MPS:
            report.errors.append(f"{name}: {key} is above {units.speed_text(_MAX_CREEP_MPS)}")
    settings = Settings(**{key: given[key] for key in Settings.__struct_fields__ if key in given})
    if settings.confirm_from_s >= settings.confirm_until_s:
        report.errors.append(
            f"{name}: confirm_from_s ({settings.confirm_from_s:g}) must be less than "
            f"confirm_until_s ({settings.confirm_until_s:g})"
        )
    return settings
