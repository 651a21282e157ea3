"""The configuration file, from which plain `cabunit run` starts."""

import os
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace
from platformdirs import user_config_path

from cabunit.errors import InputError
from cabunit.files.disk import read_bytes, reason, set_aside, write_atomically
from cabunit.files.text import decode
from cabunit.files.toml import MAX_TOML_BYTES, read_toml
from cabunit.live.ports.naming import PortName, parse_port

PORTS = {"gps": "GPS", "radio": "Radio", "loco": "Locomotive"}
# The tests move it, so that they never start an installed unit's ports.
SYSTEM_PATH = Path(os.environ.get("_CABUNIT_SYSTEM_FOLDER", "/etc/cabunit"), "cabunit.toml")


class Config(Struct, frozen=True):
    """Empty text means none."""

    version: Annotated[int, Meta(ge=1)] = 1
    route: str = ""
    train: str = ""
    gps: str = ""
    radio: str = ""
    loco: str = ""
    keys: str = ""
    address: Annotated[int, Meta(ge=0, le=0xFFFF)] | None = None
    full_screen: bool = False
    setup_at_start: bool = False

    @property
    def keys_path(self) -> Path | None:
        return Path(self.keys) if self.keys else None

    @property
    def missing(self) -> list[str]:
        return [key for key in ("route", "gps") if not getattr(self, key)]

    def ports(self) -> dict[str, PortName]:
        """By role. Raises for a set that could never work."""
        ports = {role: parse_port(text) for role in PORTS if (text := getattr(self, role))}
        roles: dict[str, str] = {}
        for role, name in ports.items():
            if name.is_gpsd and role != "gps":
                raise InputError(f"{name.address}: gpsd can only be the gps port, not {role}")
            if "\0" in name.address:
                raise InputError(f"the {role} port's name holds a null character")
            other = roles.setdefault(name.device, role)
            if other != role and not name.is_url:
                raise InputError(f"{name.address}: is given as both the {other} and {role} port")
        return ports


def user_path() -> Path:
    return user_config_path("cabunit", appauthor=False) / "cabunit.toml"


def find_config(given: Path | None) -> Path:
    """The user's own file outranks the machine's."""
    if given:
        return given
    use_system = not os.path.lexists(user_path()) and os.path.lexists(SYSTEM_PATH)
    return SYSTEM_PATH if use_system else user_path()


def read_config(path: Path) -> Config:
    config = read_toml(path, Config)
    try:
        config.ports()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return replace(
        config,
        route=_beside(path, config.route, may_be_shipped=True),
        train=_beside(path, config.train, may_be_shipped=True),
        keys=_beside(path, config.keys, may_be_shipped=False),
    )


def _beside(path: Path, text: str, *, may_be_shipped: bool) -> str:
    """A relative path starts from the file's folder, wherever the unit is started."""
    if not text:
        return ""
    full = path.absolute().parent / os.path.expanduser(text)  # noqa: PTH111 (Path's may raise)
    return text if may_be_shipped and text[0] != "~" and not os.path.lexists(full) else str(full)


def save_config(path: Path, config: Config) -> None:
    """Comments and unchanged lines are kept. A file that cannot be read is set aside."""
    import tomlkit  # slow to import, and seldom needed

    before, text = Config(), "version = 1\n"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            try:
                before = read_config(path)
                text = decode(read_bytes(path, MAX_TOML_BYTES), str(path))
            except InputError:
                set_aside(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {reason(error)}") from None
    document = tomlkit.parse(text)
    for key, value in asdict(config).items():
        if value is not None and value != getattr(before, key):
            document[key] = value
    write_atomically(path, tomlkit.dumps(document), overwrite=True)
